"""The Rate page: the project's sessions, and the form that opens one."""

import re
from collections import Counter
from typing import Any

from django import forms as django_forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.projects.compiled import compiled
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.ratings.models import Session
from apps.ratings.questions import owed_by
from apps.ratings.sessions import open_session, rows_named, usual_factors
from apps.web import forms, news
from apps.web.pages import page, project_form, project_view, saves, sent
from apps.web.paging import paged
from apps.web.subscriptions import pulse_of
from apps.web.worksheet.window import filters_of, matching
from apps.worksheets.models import Cause

STAGES = {
    "before": "The risk as it is",
    "after": "The risk after action",
    "importance": "How much each factor matters, row by row",
}
ROWS_TO_TICK = 300


class SessionForm(forms.Form):
    name = forms.line("Name (optional)")
    stage = forms.choice("What is rated", STAGES)
    rows = forms.choice("Rows", {})
    refs = forms.line("Or only these refs", placeholder="R1, R5")
    factors = forms.choice("Factors", {})
    blind = forms.tick("Blind: nobody sees a rating until you reveal it")

    def __init__(self, project: Project, data: Any, initial: dict[str, Any]) -> None:
        super().__init__(
            data, initial={"blind": True, "factors": usual_factors(project), **initial}
        )
        steps = {name: pk for pk, name in project.processes.values_list("pk", "name")[:200]}
        by_step = {str(pk): f"Step: {name[:50] or '(unnamed)'}" for name, pk in steps.items()}
        profile = project.profile
        self.fields["rows"] = forms.choice("Rows", filters_of(profile) | by_step)
        # Importance and economy count only in methods that need detection too.
        offered = profile.by_key.values() if profile.rates_detection else profile.factors
        self.fields["factors"] = django_forms.MultipleChoiceField(
            choices=[(factor.key, factor.name) for factor in offered],
            widget=django_forms.CheckboxSelectMultiple,
            required=False,
        )
        if not profile.rates_detection:
            self.fields["stage"] = forms.choice("What is rated", dict([*STAGES.items()][:2]))


def _chosen_rows(project: Project, form: SessionForm, ticked: list[str]) -> list[Cause] | None:
    which = form.cleaned_data["rows"]
    if refs := ticked + re.findall(r"[^,;\s](?:[^,;]*[^,;\s])?", form.cleaned_data["refs"]):
        return rows_named(project, refs)
    if not which:
        return None
    ids = set(matching(project, "", int(which) if which.isdigit() else 0, which, wait=0))
    return [row for row in project.causes.only("mode", "project") if row.pk in ids]


@compiled
def _session(project: int, pk: int) -> QuerySet[Session]:
    return Session.objects.filter(project=project, pk=pk)


def session_of(seat: Member, session_id: int) -> Session:
    for session in _session(seat.project_id, session_id):
        session.project = seat.project
        return session
    raise Http404


@project_view()
def rate(request: HttpRequest, seat: Member) -> HttpResponse:
    owed = Counter(owed_by([seat]).values_list("session", flat=True) if seat.may_edit else ())
    shown = paged(request, seat.project.sessions.order_by("closed", "-id"), 20)
    sessions = [(session, owed[session.pk]) for session in shown]
    gatherings = list(seat.project.gatherings.all())
    return page(
        request,
        seat,
        "rating/rate.html",
        sessions=sessions,
        shown=shown,
        gathering_now=[each for each in gatherings if not each.revealed],
        gathered=[each for each in gatherings if each.revealed],
    )


@project_form(FACILITATOR)
def new_session(request: HttpRequest, seat: Member) -> HttpResponse:
    project, opened = seat.project, []
    form = SessionForm(project, sent(request), request.GET.dict())
    ticked = request.POST.getlist("row")

    def start(edit: Edit) -> None:
        values = {name: form.cleaned_data[name] for name in ("name", "stage", "blind", "factors")}
        opened.append(open_session(edit, values, _chosen_rows(edit.project, form, ticked)))

    if saves(form, seat, start):
        return redirect("board", project.pk, opened[0].pk)
    rows = list(project.causes.select_related("mode")[: ROWS_TO_TICK + 1])
    listed = rows if len(rows) <= ROWS_TO_TICK else []
    return page(request, seat, "rating/new_session.html", form=form, rows=listed, ticked=ticked)


@project_view()
def pulse(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    return pulse_of(request, seat, news.of_sessions, session_of(seat, session_id).pk)
