"""How sure are we, and is it complete?"""

from collections import Counter
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from apps.methods.catalogue import METHODS, methods_in
from apps.methods.certainty import Certainty
from apps.methods.scale import BEFORE
from apps.projects.models import Member
from apps.ratings.completeness import KINDS, findings
from apps.scoring.results import latest, latest_certainty
from apps.web.pages import page, project_view
from apps.web.paging import paged, places_on
from apps.web.ranking.rows import shown_rows

BAR = 200


def _with_bars(rows: list[dict[str, Any]], found: Certainty) -> int:
    """Adds each row's interval, with its place on the bar. Returns the bar's last rank."""
    for row in rows:
        row["interval"] = found.interval_of(row["id"])
    drawn = [row for row in rows if row["interval"] and row["score"].get("rank")]
    last = max([2, *(max(row["interval"].worst_rank, row["score"]["rank"]) for row in drawn)])

    def at(rank: int) -> int:
        return round(BAR * (np.log(rank) / np.log(last) if last > 100 else (rank - 1) / (last - 1)))

    for row in drawn:
        row["bar"] = (
            at(row["interval"].best_rank),
            at(row["interval"].worst_rank),
            at(row["score"]["rank"]),
        )
    return int(last)


@project_view()
def sure(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, state = latest(seat.project, wait=1)
    found, pending = latest_certainty(seat.project, wait=1)
    context: dict[str, Any] = {"state": state, "outcome": outcome, "pending": pending}
    if outcome and outcome.labels.id:
        shown = paged(request, outcome.stages[BEFORE].scores["rpn"].order)
        rows = shown_rows(seat.project_id, outcome, METHODS["rpn"], places_on(shown))
        context |= {
            "rows": rows,
            "shown": shown,
            "leading": methods_in(outcome.profile)[outcome.settings.leading_method],
        }
        if isinstance(found, Certainty):
            context |= {"last": _with_bars(rows, found), "changes": found.changes()}
        else:
            context["failure"] = found
    return page(request, seat, "ranking/sure.html", **context)


@project_view()
def complete(request: HttpRequest, seat: Member) -> HttpResponse:
    found, kind = findings(seat.project), request.GET.get("kind")
    counts = Counter(finding.kind for finding in found)
    return page(
        request,
        seat,
        "ranking/complete.html",
        shown=paged(request, [finding for finding in found if kind in (None, finding.kind)]),
        kinds=[(key, title, counts[key]) for key, title in KINDS.items() if counts[key]],
        total=len(found),
        has_rows=seat.project.causes.exists(),
    )
