"""Who has the worksheet open, and in which cell. It is no part of the record."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.utils import timezone

from apps.grid.models import Presence
from apps.methods import inputs
from apps.projects.access import GUEST
from apps.projects.models import Member, Project

# A page reports every ten seconds while it is in sight.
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


def present_in(project: Project) -> list[dict[str, Any]]:
    """Each member once, at the page that they used last."""
    here = Presence.objects.filter(
        project=project, seen_at__gt=timezone.now() - GONE_AFTER, member__removed=False
    )
    pages = here.order_by("member", "seen_at").values_list(
        "member__user", "member__name", "row", "column"
    )
    names = ("user", "name", "row", "column")
    return list({page[0]: dict(zip(names, page, strict=True)) for page in pages}.values())
