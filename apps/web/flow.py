"""The process flow: the steps in order, with their failure modes and worst Action Priority."""

from collections import Counter

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.methods.arrays import indices
from apps.methods.scale import BEFORE
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.projects.models import Member
from apps.scoring.results import latest
from apps.web import forms
from apps.web.pages import page, project_edit, project_form, saves, sent, whole_number
from apps.web.paging import paged
from apps.worksheets import deleting, operations, order


class StepForm(forms.Form):
    number = forms.line("Number", size=6)
    name = forms.line("New step", required=True)


@project_form()
def flow(request: HttpRequest, seat: Member) -> HttpResponse:
    form = StepForm(sent(request))
    if saves(form, seat, lambda edit: operations.add_process(edit, form.cleaned_data)):
        return redirect("flow", seat.project_id)
    steps = seat.project.processes.filter(focus=True).order_by("position")
    counted = steps.annotate(mode_count=Count("modes", filter=Q(modes__deleted_in=None)))
    outcome, state = latest(seat.project, wait=0.5)
    urgent: Counter[int] = Counter()
    if outcome:
        needs_action = outcome.stages[BEFORE].needs_action
        urgent.update(indices(outcome.labels.process_id)[needs_action].tolist())
    shown = paged(request, counted, 100)
    context = {"steps": [(step, urgent[step.pk]) for step in shown], "shown": shown}
    undo = whole_number(request, "undo")
    return page(request, seat, "worksheet/flow.html", form=form, state=state, undo=undo, **context)


@project_edit(RATER)
def change_step(request: HttpRequest, edit: Edit, process_id: int) -> HttpResponse:
    step = get_object_or_404(edit.project.processes, pk=process_id)
    match request.POST.get("do"):
        case "add_mode":
            row = operations.add_mode(edit, step, {})
            worksheet = reverse("worksheet", args=[edit.project.pk])
            return redirect(f"{worksheet}?row={row.pk}&column=mode")
        case "delete":
            deletion = deleting.delete_part(edit, step)
            return redirect(f"{reverse('flow', args=[edit.project.pk])}?undo={deletion}")
        case direction:
            order.move(edit, step, down=direction == "later")
    return redirect("flow", edit.project.pk)


@project_edit(RATER)
def undo(request: HttpRequest, edit: Edit, deletion: int) -> HttpResponse:
    deleting.undo_deletion(edit, deletion)
    messages.success(request, "The deletion is undone.")
    return redirect("flow", edit.project.pk)
