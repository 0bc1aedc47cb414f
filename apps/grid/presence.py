"""Who has the worksheet open, and in which cell. It is no part of the record."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import timedelta
from typing import Any

from django.utils import timezone

from apps.grid.models import Presence
from apps.methods import inputs
from apps.projects.access import GUEST
from apps.projects.models import Member

# While a page is in sight, it or its stream reports every ten seconds.
GONE_AFTER = timedelta(seconds=25)
PAGES_OF_ONE = 10


def report(seat: Member, values: Mapping[str, object]) -> None:
    checks: dict[str, inputs.Check] = {
        "page": lambda value: inputs.text(value, 40),
        "row": inputs.or_none(lambda value: int(inputs.amount(value))),
        "column": lambda value: inputs.text(value, 50),
    }
    where = inputs.checked({"page": "", "row": None, "column": "", **values}, checks)
    if seat.pk == GUEST:
        return
    page, own = where.pop("page"), Presence.objects.filter(member=seat)
    if not own.filter(page=page).update(seen_at=timezone.now(), **where):
        oldest = own.order_by("-seen_at").values_list("pk", flat=True)[PAGES_OF_ONE - 1 :]
        own.filter(pk__in=list(oldest)).delete()
        new = Presence(project=seat.project, member=seat, page=page, **where)
        Presence.objects.bulk_create([new], ignore_conflicts=True)


def leave(seat: Member, page: object) -> None:
    Presence.objects.filter(member=seat, page=inputs.text(page, 40)).delete()


def renew(pages: Collection[tuple[int, str]]) -> None:
    """Each is a seat's id and its page. One with an open stream need not report."""
    known = Presence.objects.filter(member__in={seat for seat, _ in pages})
    if open_ := [
        pk for pk, *page in known.values_list("pk", "member", "page") if (*page,) in pages
    ]:
        Presence.objects.filter(pk__in=open_).update(seen_at=timezone.now())


def present_in(project_ids: Collection[int]) -> dict[int, list[dict[str, Any]]]:
    """By project: each member once, at the page that they used last."""
    here = Presence.objects.filter(
        project__in=project_ids, seen_at__gt=timezone.now() - GONE_AFTER, member__removed=False
    )
    found: dict[int, dict[int, dict[str, Any]]] = defaultdict(dict)
    for project, user, name, row, column in here.order_by("member", "seen_at", "pk").values_list(
        "project", "member__user", "member__name", "row", "column"
    ):
        found[project][user] = {"user": user, "name": name, "row": row, "column": column}
    return {project: list(pages.values()) for project, pages in found.items()}
