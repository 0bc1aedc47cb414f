"""The action plan: the ranked rows that need or have an action."""

from typing import Any

import numpy as np
from django.db.models import Q
from django.http import HttpRequest, HttpResponse

from apps.actions.models import Action, Expectation, overdue
from apps.methods.arrays import Flags
from apps.methods.catalogue import METHODS
from apps.methods.choice import STATUSES, in_priority_order
from apps.methods.evaluation import Outcome
from apps.methods.scale import BEFORE
from apps.projects.models import Member, Project
from apps.projects.team import team_of
from apps.scoring.results import latest
from apps.web import forms
from apps.web.charting import method_of
from apps.web.method_picker import offer
from apps.web.pages import page, project_view
from apps.web.paging import paged, places_on
from apps.web.ranking.rows import shown_rows

SHOW = {
    "": "To act on",
    "undecided": "Undecided",
    "overdue": "Overdue",
    "all": "All rows",
}


def _action_filter(query: Any) -> Q:
    wanted, owner = Q(), query.get("owner", "").replace("\0", "")
    if owner == "nobody":
        wanted &= Q(owner=None, owner_name="", chosen=True)
    elif owner.startswith("name:"):
        wanted &= Q(owner=None, owner_name=owner.removeprefix("name:"))
    elif owner.isdecimal():
        wanted &= Q(owner=owner[:18])
    if query.get("status") in STATUSES:
        wanted &= (
            Q(status=query["status"], chosen=True)
            if query["status"] == "open"
            else Q(status=query["status"])
        )
    if query.get("show") == "overdue":
        wanted &= overdue()
    return wanted


def _listed(project: Project, outcome: Outcome, query: Any) -> Flags:
    needs_action = outcome.stages[BEFORE].needs_action
    listed = {"undecided": outcome.undecided, "all": np.ones_like(needs_action)}.get(
        query.get("show")
    )
    listed = needs_action | outcome.has_actions if listed is None else listed
    if wanted := _action_filter(query):
        served = Expectation.objects.filter(action__in=project.actions.filter(wanted))
        listed = listed & np.isin(outcome.ids, list(served.values_list("cause", flat=True)))
    if step := query.get("process"):
        listed = listed & np.array([name == step for name in outcome.labels.process], dtype=bool)
    return listed


def _filters(project: Project, outcome: Outcome, query: Any) -> forms.Form:
    outside = (
        project.actions.filter(owner=None)
        .exclude(owner_name="")
        .values_list("owner_name", flat=True)
    )
    owners = {"": "Anyone", "nobody": "Nobody yet", **{str(m.pk): m.name for m in team_of(project)}}
    for name in outside.distinct().order_by("owner_name")[:50]:
        owners[f"name:{name}"] = f"{name[:40]} (outside the team)"
    steps = list(dict.fromkeys(outcome.labels.process))[:200]
    form = forms.Form(initial=query)
    form.fields = {
        "method": forms.choice(
            "Order by", offer(project.scoring, outcome).choices(METHODS[query["method"]])
        ),
        "show": forms.choice("Rows", SHOW),
        "owner": forms.choice("Owner", owners),
        "status": forms.choice("Status", {"": "Any", **forms.titled(STATUSES)}),
        "process": forms.choice("Step", {"": "All", **{name: name[:40] for name in steps if name}}),
    }
    return form


@project_view()
def plan(request: HttpRequest, seat: Member) -> HttpResponse:
    project, method = seat.project, method_of(request, seat.project)
    outcome, state = latest(project, wait=1)
    if outcome is None:
        return page(request, seat, "actions/plan.html", state=state)
    order = outcome.stages[BEFORE].scores[method.key].order
    shown = paged(request, order[_listed(project, outcome, request.GET)[order]], 30)
    rows = shown_rows(project.pk, outcome, method, places_on(shown))
    ids = {assessment["id"] for row in rows for assessment in row["actions"]}
    actions = (
        Action.objects.filter(_action_filter(request.GET), pk__in=ids)
        .select_related("owner")
        .in_bulk()
    )
    for row, place in zip(rows, places_on(shown), strict=True):
        ranked = sorted(in_priority_order(row["actions"]), key=lambda each: not each["chosen"])
        row["lines"] = [{**a, "action": actions[a["id"]]} for a in ranked if a["id"] in actions]
        row["undecided"] = outcome.undecided[place]
    return page(
        request,
        seat,
        "actions/plan.html",
        state=state,
        method=method,
        warning=method.warning(outcome.settings),
        filters=_filters(project, outcome, request.GET.dict() | {"method": method.key}),
        undecided=int(outcome.undecided.sum()),
        rows=rows,
        shown=shown,
    )
