"""How critical is each item?"""

from typing import Any

from django.http import HttpRequest, HttpResponse

from apps.exchange import criticality_lines
from apps.exchange.charts.criticality_chart import criticality_matrix
from apps.methods import report
from apps.methods.arrays import optional
from apps.methods.scale import BEFORE
from apps.projects.models import Member
from apps.scoring.results import latest
from apps.web.charting import chart, width_of
from apps.web.pages import page, project_view
from apps.web.paging import paged
from apps.web.risk_grid import risk_grid


@project_view()
def criticality(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, state = latest(seat.project, wait=1)
    context: dict[str, Any] = {"state": state, "outcome": outcome, "words": criticality_lines}
    if outcome and outcome.labels.id:
        scores, named = outcome.stages[BEFORE].scores["criticality"], outcome.profile.severity.named
        places = {ref: place for place, ref in enumerate(outcome.labels.ref)}
        shown = paged(request, report.item_criticality(outcome))

        def mode(ref: str) -> dict[str, Any]:
            place = places[ref]
            return {
                "id": outcome.labels.id[place],
                "name": f"{ref} {outcome.labels.failure_mode[place]}",
                "value": optional(scores.value[place]),
            }

        context |= {
            "shown": shown,
            "items": [
                item | {"severity": named(item["severity"]), "modes": list(map(mode, item["refs"]))}
                for item in shown
            ],
            "matrix": risk_grid(outcome, BEFORE, with_refs=True),
            "notices": report.profile_warnings(outcome),
        }
    return page(request, seat, "ranking/criticality.html", **context)


@project_view()
def matrix(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, _ = latest(seat.project)
    if outcome is None:
        return chart(request, "")
    items = report.item_criticality(outcome)
    return chart(request, criticality_matrix(items, outcome.profile.factors[0], width_of(request)))
