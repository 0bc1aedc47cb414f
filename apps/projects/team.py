"""Adding, changing and removing a project's members."""

from collections.abc import Mapping
from itertools import count
from typing import Any

from django.db.models import QuerySet
from django.utils.text import slugify

from apps.accounts.models import User
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, MAX_MEMBERS, MEMBER_FIELDS, VIEWER
from apps.projects.models import Member, Project


def team_of(project: Project) -> QuerySet[Member]:
    return project.members.filter(removed=False)


def raters_of(project: Project) -> QuerySet[Member]:
    return team_of(project).exclude(role=VIEWER)


def new_seat(project: Project, user: User | None, values: Mapping[str, Any]) -> Member:
    keys = set(project.members.values_list("key", flat=True))
    if len(keys) >= MAX_MEMBERS:
        raise Invalid(f"A project has at most {MAX_MEMBERS} seats.")
    stem = user.username if user else slugify(values["name"], allow_unicode=True)[:150] or "seat"
    candidates = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    key = next(candidate for candidate in candidates if candidate not in keys)
    return Member.objects.create(project=project, user=user, key=key, **values)


def add_member(edit: Edit, values: Mapping[str, object]) -> Member:
    """With a `username`, that user gets the seat; without, a facilitator rates for it."""
    edit.require(FACILITATOR)
    fields = dict(values)
    with at("username"):
        username = inputs.label(fields.pop("username", ""))
    user = User.objects.named(username) if username else None
    if username and (user is None or not user.is_active):
        raise Invalid(f"There is no account named {quoted(username)}.", "username")
    if inputs.is_blank(fields.get("name")):
        fields["name"] = str(user or "")
    return seat_user(edit, user, inputs.checked(fields, MEMBER_FIELDS))


def seat_user(edit: Edit, user: User | None, values: Mapping[str, Any]) -> Member:
    """A user who was removed gets their old seat back, with its ratings."""
    member = edit.project.members.filter(user=user).first() if user else None
    if member is None:
        member = new_seat(edit.project, user, values)
        edit.log("create", member, new=f"{member.role}, weight {member.weight:g}")
    elif member.removed:
        edit.update(member, {"role": "rater", **values, "removed": False, "ratings_count": True})
    else:
        raise Invalid(f"{member} is in the team already.", "username")
    return member


def _keep_a_facilitator(edit: Edit, leaving: Member) -> None:
    others = team_of(edit.project).filter(role=FACILITATOR, user__is_active=True)
    if not others.exclude(pk=leaving.pk).exists():
        raise Invalid("A project always keeps a facilitator. Name another one first.", "role")


def update_member(edit: Edit, member: Member, values: Mapping[str, object]) -> None:
    edit.require(FACILITATOR)
    changed = inputs.checked(values, {**MEMBER_FIELDS, "ratings_count": inputs.flag})
    if changed.get("role", FACILITATOR) != FACILITATOR:
        _keep_a_facilitator(edit, member)
    if not member.removed and not changed.get("ratings_count", True):
        raise Invalid("Only a removed member's ratings can be left out.", "ratings_count")
    edit.update(member, changed)


def remove_member(edit: Edit, member: Member, keep_ratings: bool) -> None:
    edit.require(FACILITATOR, even_if_archived=True)
    _keep_a_facilitator(edit, member)
    edit.update(member, {"removed": True, "ratings_count": keep_ratings})
