"""Inviting people by link, with no mail server."""

import secrets
from collections.abc import Mapping
from datetime import timedelta
from itertools import count

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.text import slugify

from apps.accounts.models import User
from apps.accounts.users import save_user
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.projects.access import own_role
from apps.projects.editing import Edit, find, lock
from apps.projects.fields import FACILITATOR, RATER, VIEWER
from apps.projects.models import Invitation, Member
from apps.projects.seats import make_own, new_seat
from apps.projects.team import team_of

DEFAULT_HOURS = 7 * 24


def open_invitations() -> QuerySet[Invitation]:
    valid = Invitation.objects.filter(ended=False, expires_at__gt=timezone.now())
    return valid.filter(project__archived=False).exclude(seat__removed=True).select_related("seat")


def code_of(invitation: Invitation) -> str:
    secret = salted_hmac("invitation", invitation.nonce, algorithm="sha256").hexdigest()[:24]
    return f"{invitation.pk}-{secret}"


def invitation_for(code: str) -> Invitation | None:
    number = code.partition("-")[0]
    known = number.isascii() and number.isdigit() and len(number) < 18
    invitation = open_invitations().filter(pk=number).first() if known else None
    return invitation if invitation and constant_time_compare(code, code_of(invitation)) else None


def invite(edit: Edit, values: Mapping[str, object]) -> Invitation:
    """A link that anyone may use makes raters or viewers only."""
    edit.require(FACILITATOR)
    unclaimed = team_of(edit.project).filter(user=None)
    checks: dict[str, inputs.Check] = {
        "role": inputs.one_of((RATER, VIEWER)),
        "hours": inputs.between(1, 90 * 24, "The number of hours"),
        "seat": inputs.or_none(lambda pk: find(unclaimed, pk, "seat without an account")),
    }
    chosen = inputs.checked(values, checks)
    expires_at = timezone.now() + timedelta(hours=chosen.pop("hours", DEFAULT_HOURS))
    invitation = edit.project.invitations.create(
        nonce=secrets.token_hex(16), expires_at=expires_at, **chosen
    )
    edit.log("create", invitation, new=f"until {timezone.localtime(expires_at):%Y-%m-%d %H:%M %Z}")
    return invitation


def revoke(edit: Edit, invitation: Invitation) -> None:
    edit.require(FACILITATOR, even_if_archived=True)
    if not invitation.ended:
        invitation.ended = True
        invitation.save(update_fields=["ended"])
        edit.log("revoke", invitation)


def free_username(name: str) -> str:
    stem = slugify(name, allow_unicode=True).replace("-", ".")[:100] or "member"
    candidates = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    return next(name for name in candidates if not User.objects.spelled_like(name).exists())


@transaction.atomic
def join(code: str, user: User) -> Member:
    """The user may be a draft, which is saved only if they get in."""
    if invitation := invitation_for(code):
        lock(invitation.project_id)
        invitation = invitation_for(code)
    if invitation is None:
        raise Invalid("This invitation has been used, has expired or was withdrawn.")
    project = invitation.project
    present = project.members.filter(user=user).first() if user.pk else None
    if present and present.removed and not present.lent:
        raise Invalid("You were removed from this team. Ask a facilitator to add you again.")
    if present and invitation.seat:
        raise Invalid("You have a seat in this project already, so this one is for someone else.")
    if present and own_role(present):
        return present
    if present:  # a group lent it
        make_own(present)
        present.role, present.removed = invitation.role, False
        present.save(update_fields=["role", "removed"])
    user = user if user.pk else save_user(user)
    if seat := invitation.seat:
        seat.project, seat.user = project, user
        seat.save(update_fields=["user"])
        project.invitations.filter(seat=seat).update(ended=True)
    edit = Edit(
        seat or present or new_seat(project, user, {"name": str(user), "role": invitation.role})
    )
    edit.log("join", edit.seat, new=f"{user.username}, {edit.seat.role}")
    edit.finish()
    return edit.seat
