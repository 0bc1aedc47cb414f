"""Which method, and does it matter?"""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.exchange.charts.risk_charts import FLOW_ROWS, rank_flow
from apps.methods.agreement import moves, spearman
from apps.methods.arrays import indices
from apps.methods.catalogue import METHODS, Method, methods_in
from apps.methods.evaluation import Outcome
from apps.methods.scale import BEFORE
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member
from apps.projects.operations import update_settings
from apps.scoring.results import latest
from apps.web.charting import chart, width_of
from apps.web.method_picker import OTHERS, SUITED, offer, scorable
from apps.web.pages import page, project_edit, project_view
from apps.web.paging import paged, places_on
from apps.web.ranking.rows import shown_rows

HIGHLIGHTED = 3


@project_view()
def chooser(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, state = latest(seat.project, wait=1)
    settings = seat.project.scoring
    found = offer(settings, outcome)
    groups = {
        title: [
            (method, method.needs_of(settings), scorable(outcome, method.key)) for method in each
        ]
        for title, each in ((SUITED, found.suited), (OTHERS, found.others))
        if each
    }
    context = {
        "groups": groups,
        "unable": found.unable,
        "rows": len(outcome.labels.id) if outcome else 0,
    }
    return page(request, seat, "ranking/chooser.html", state=state, **context)


@project_edit(FACILITATOR)
def lead(request: HttpRequest, edit: Edit) -> HttpResponse:
    update_settings(edit, {"leading_method": request.POST.get("method")})
    leading = methods_in(edit.project.profile)[edit.project.scoring.leading_method]
    messages.success(request, f"{leading.name} now leads.")
    return redirect("ranking", edit.project.pk)


def _picked(request: HttpRequest, outcome: Outcome) -> list[Method]:
    """By default the leading method, beside the most unlike ones that the project can feed."""
    keys = [key for key in request.GET.getlist("m") if key in METHODS]
    if not keys:
        sets = (["rpn_c2"], ["grp_sod", "grp"], ["rpn_so", "grp_sod"])
        keys = [outcome.settings.leading_method, "rpn"]
        unlike = [method.key for method in offer(outcome.settings, outcome).suited]
        keys += next((each for each in sets if scorable(outcome, each[-1])), unlike)
    return [methods_in(outcome.profile)[key] for key in dict.fromkeys(keys)]


@project_view()
def comparison(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, state = latest(seat.project, wait=1)
    context: dict[str, Any] = {"state": state, "outcome": outcome}
    if outcome and outcome.labels.id:
        scored, picked = outcome.stages[BEFORE], _picked(request, outcome)
        base, *others = picked
        moved = moves(scored, base, others)
        movers = shown_rows(seat.project_id, outcome, base, indices([move.row for move in moved]))
        shown = paged(request, scored.scores[base.key].order)
        rows = shown_rows(seat.project_id, outcome, base, places_on(shown))
        context |= {
            "methods": list(dict.fromkeys(offer(outcome.settings, outcome).able + picked)),
            "picked": picked,
            "unable": [
                (m, m.needs_of(outcome.settings)) for m in picked if not scorable(outcome, m.key)
            ],
            "warning": next(
                filter(None, (method.warning(outcome.settings) for method in picked)), ""
            ),
            "moves": list(zip(moved, movers, strict=True)),
            "correlations": [
                (one, [spearman(scored, one, other) for other in picked]) for one in picked
            ],
            "shown": shown,
            "rows": [(row, [(m, row["scores"][m.key]) for m in picked]) for row in rows],
        }
    return page(request, seat, "ranking/comparison.html", **context)


@project_view()
def flow(request: HttpRequest, seat: Member) -> HttpResponse:
    outcome, _ = latest(seat.project)
    if outcome is None:
        return chart(request, "")
    scored, picked = outcome.stages[BEFORE], _picked(request, outcome)
    moving = [move.row for move in moves(scored, picked[0], picked[1:], HIGHLIGHTED)]
    each = FLOW_ROWS if len(scored.rows) <= 2 * FLOW_ROWS else max(FLOW_ROWS // len(picked), 3)
    tops = [row for method in picked for row in scored.scores[method.key].order[:each].tolist()]
    rows = shown_rows(
        seat.project_id, outcome, picked[0], indices(list(dict.fromkeys(tops + moving)))
    )
    able = [method for method in picked if scorable(outcome, method.key)]
    refs = {outcome.labels.ref[row] for row in moving}
    return chart(request, rank_flow(rows, able, refs, width_of(request)) if able else "")
