"""The ranking page."""

import numpy as np
from django.http import HttpRequest, HttpResponse

from apps.methods import report
from apps.methods.catalogue import METHODS
from apps.methods.scale import BEFORE
from apps.projects.models import Member
from apps.scoring.results import latest
from apps.web.pages import page, project_view
from apps.web.paging import paged


@project_view()
def ranking(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    method = METHODS.get(request.GET.get("method", "")) or METHODS[project.scoring.leading_method]
    outcome, state = latest(project, wait=1)
    context = {"method": method, "methods": METHODS.values(), "state": state}
    if outcome is None:
        return page(request, seat, "ranking/ranking.html", **context)
    shown = paged(request, outcome.stages[BEFORE].scores[method.key].order)
    rows = report.result_rows(outcome, BEFORE, np.asarray(shown.object_list))
    return page(
        request,
        seat,
        "ranking/ranking.html",
        outcome=outcome,
        shown=shown,
        rows=[{**row, "score": row["scores"][method.key]} for row in rows],
        lacking=report.unscored_reasons(outcome, method.key),
        warning=method.warning(outcome.settings),
        **context,
    )
