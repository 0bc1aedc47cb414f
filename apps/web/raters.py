"""Whose ratings a user is entering: their own, or those of a seat without an account."""

from apps.projects.editing import find
from apps.projects.models import Member
from apps.projects.team import raters_of


def seats_to_rate_for(seat: Member) -> list[Member]:
    return list(raters_of(seat.project).filter(user=None)) if seat.may_facilitate else []


def chosen_seat(seat: Member, choice: object) -> Member:
    if choice in (None, "", "me", "agreed") or not seat.may_facilitate:
        return seat
    return find(raters_of(seat.project).filter(user=None), choice, "seat without an account")
