"""Making a seat, and lending one to someone whose role comes from a group."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.utils.text import slugify

from apps.accounts.models import User
from apps.methods.errors import Invalid
from apps.projects.access import own_role
from apps.projects.fields import MAX_MEMBERS, RATER
from apps.projects.models import Change, Member, Project

TOOK_A_SEAT = "seat"


def new_seat(project: Project, user: User | None, values: Mapping[str, Any]) -> Member:
    keys = set(project.members.values_list("key", flat=True))
    if len(keys) >= MAX_MEMBERS:
        raise Invalid(f"A project has at most {MAX_MEMBERS} seats.")
    stem = user.username if user else slugify(values["name"], allow_unicode=True)[:150] or "seat"
    candidates = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    key = next(candidate for candidate in candidates if candidate not in keys)
    return Member.objects.create(project=project, user=user, key=key, **values)


def needs_lending(seat: Member) -> bool:
    """Work has an author, so a first write takes a seat. Reading never does."""
    return seat.unseated and seat.has_role(RATER)


def lend(guest: Member) -> Member:
    """The log has this apart from the edit that caused it, which can then be undone as usual."""
    project, role = guest.project, guest.role
    if seat := project.members.filter(user=guest.user).first():
        seat.own_role = own_role(seat)
        seat.role, seat.lent, seat.removed = role, True, False
        seat.save(update_fields=["own_role", "role", "lent", "removed"])
    else:
        seat = new_seat(project, guest.user, {"name": guest.name, "role": role, "lent": True})
    Change.objects.create(
        project=project,
        revision=project.revision + 1,
        member=seat,
        actor=seat.name,
        verb=TOOK_A_SEAT,
        entity=seat.entity,
        entity_id=seat.pk,
        label=seat.name,
        new=role,
    )
    return seat


def make_own(seat: Member) -> None:
    """From now on, the seat and its role do not depend on any group."""
    seat.lent, seat.own_role = False, ""
    seat.save(update_fields=["lent", "own_role"])
