"""Puts logins, and each project's changes of access, into the site log."""

from collections.abc import Mapping
from typing import Any

from django.core.cache import cache
from django.http import HttpRequest

from apps.accounts import site_log
from apps.accounts.models import User
from apps.accounts.throttling import address_of
from apps.projects.editing import Edit
from apps.projects.models import Member

QUIET_FOR = 10  # seconds after a refusal in which the same one is not logged again
WAY = "fmea.way"  # in a request's META: how it logs in, if not by password


def logged_in(request: HttpRequest, user: User, **signal: object) -> None:
    way = request.META.get(WAY, "password")
    site_log.record(site_log.LOGIN, user, f"Logged in by {way}", address_of(request))


def logged_out(request: HttpRequest, user: User | None, **signal: object) -> None:
    if user:
        site_log.record(site_log.LOGIN, user, "Logged out", address_of(request))


def refused(request: HttpRequest, user: User | None, why: str) -> None:
    """Anyone can cause these, so they must not be able to flood the log."""
    address = address_of(request)
    if cache.add(f"refused-{address}-{user and user.pk}-{hash(why)}", True, QUIET_FOR):
        site_log.record(site_log.REFUSED, user or "", why, address)


def login_failed(
    credentials: Mapping[str, str], request: HttpRequest | None = None, **signal: object
) -> None:
    """A name that is nobody's is not kept: it may be a password in the wrong box."""
    user = User.objects.named(credentials.get("username") or "")
    if request:
        refused(request, user, "Password not accepted" if user else "Unknown username")


def _of_member(change: Mapping[str, Any], seat: Member) -> str:
    assert seat.user is not None
    who, verb, field = seat.user.username, change["verb"], change.get("field")
    if verb == "appoint":
        return f"Appointed {who} as facilitator"
    if verb == "join":
        return f"Joined by invitation as {seat.role}"
    if field == "removed" and change["new"]:
        return f"Removed {who}"
    if verb in ("create", "keep") or field == "removed":
        return f"Added {who} as {seat.role}"
    return f"Changed {who} from {change['old']} to {change['new']}" if field == "role" else ""


def _told(change: Mapping[str, Any], seats: Mapping[int, Member]) -> str:
    verb, label = change["verb"], change["label"]
    if change["entity"] == Member.entity:
        seat = seats.get(change["entity_id"])
        told = _of_member(change, seat) if seat else ""
        return f"{told}. {change['reason']}" if told and change["reason"] else told
    if change["entity"] == "invitation":
        return f"{'Made' if verb == 'create' else 'Revoked'} an invitation {label}"
    if verb == "file":
        new = change["new"]
        return f"Moved it to the folder {new}" if new else f"Took it out of {change['old']}"
    if verb == "grant":
        return f"Gave the group {label} the role of {change['new']}"
    return f"Took the role from the group {label}"


def access_changed(edit: Edit, **signal: object) -> None:
    entities = (Member.entity, "invitation", "group")
    changes = [c for c in edit.changes if c["entity"] in entities or c["verb"] == "file"]
    if not changes:
        return
    seats = edit.project.members.exclude(user=None).select_related("user").in_bulk()
    for told in dict.fromkeys(filter(None, (_told(change, seats) for change in changes))):
        edit.tell_site_log(told)
