"""Adding, changing and removing a project's members."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from apps.accounts.models import User
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.access import own_role
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, MEMBER_FIELDS, VIEWER
from apps.projects.models import Member, Project
from apps.projects.seats import make_own, new_seat


def team_of(project: Project) -> QuerySet[Member]:
    return project.members.filter(removed=False)


def raters_of(project: Project) -> QuerySet[Member]:
    """Those whom a session waits for."""
    return team_of(project).exclude(role=VIEWER).exclude(user__is_active=False)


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
    elif member.removed or not own_role(member):
        if member.lent:
            edit.log("keep", member, new=values.get("role", "rater"))
        make_own(member)
        edit.update(member, {"role": "rater", **values, "removed": False, "ratings_count": True})
    else:
        raise Invalid(f"{member} is in the team already.", "username")
    return member


def facilitators() -> QuerySet[Member]:
    """Those who lead in their own right. A group can be emptied at any time."""
    return Member.objects.filter(role=FACILITATOR, removed=False, lent=False, user__isnull=False)


def _keep_a_facilitator(edit: Edit, leaving: Member) -> None:
    leading = facilitators().filter(project=edit.project, user__is_active=True)
    if list(leading.values_list("pk", flat=True)) == [leaving.pk]:
        raise Invalid("A project always keeps a facilitator. Name another one first.", "role")


def update_member(edit: Edit, member: Member, values: Mapping[str, object]) -> None:
    edit.require(FACILITATOR)
    changed = inputs.checked(values, {**MEMBER_FIELDS, "ratings_count": inputs.flag})
    if changed.get("role", FACILITATOR) != FACILITATOR:
        _keep_a_facilitator(edit, member)
    if not member.removed and not changed.get("ratings_count", True):
        raise Invalid("Only a removed member's ratings can be left out.", "ratings_count")
    decided = {"role": member.role, "ratings_count": member.ratings_count}
    if member.lent and any(changed.get(f, kept) != kept for f, kept in decided.items()):
        make_own(member)
    edit.update(member, changed)


def remove_member(edit: Edit, member: Member, keep_ratings: bool) -> None:
    edit.require(FACILITATOR, even_if_archived=True)
    _keep_a_facilitator(edit, member)
    make_own(member)
    edit.update(member, {"removed": True, "ratings_count": keep_ratings})
