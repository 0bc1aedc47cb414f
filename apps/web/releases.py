"""Releases: freezing, approving, comparing, and starting the next revision."""

from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.projects import review_dates
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, VIEWER
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot
from apps.projects.team import team_of
from apps.records import releases as operations
from apps.records.differences import compare_states, edited_first
from apps.records.open_items import open_items, open_now
from apps.records.roll_forward import roll_forward
from apps.scoring.results import latest
from apps.web import forms
from apps.web.pages import (
    page,
    project_edit,
    project_form,
    project_view,
    sent,
    succeeds,
    user_of,
    whole_number,
)
from apps.web.paging import paged

NAMED = 12  # of each kind of open thing


def _open_lines(project: Project) -> list[dict[str, Any]]:
    outcome, state = latest(project)
    with snapshot():
        items = open_items(project, outcome) if outcome and not state.stale else open_now(project)
    return [
        {"it": each, "first": named[:NAMED], "more": len(named[NAMED:])}
        for each in items
        for named in [list(zip(each.ids, each.names, strict=True))]
    ]


@project_form()
def releases(request: HttpRequest, seat: Member) -> HttpResponse:
    project, form = seat.project, forms.Form(sent(request))
    able = team_of(project).filter(user__is_active=True)
    form.fields["note"] = forms.paragraph("What this release is for")
    form.fields["approvers"] = django_forms.MultipleChoiceField(
        label="To be approved by",
        choices=[(member.pk, member.name) for member in able],
        widget=django_forms.CheckboxSelectMultiple,
        required=False,
    )
    form.fields["reason"] = forms.paragraph(
        "Why release it all the same", "The release keeps this."
    )

    def freeze() -> None:
        values = form.cleaned_data["note"], form.cleaned_data["approvers"]
        operations.make_release(user_of(request), project.pk, *values, request.POST.get("reason"))

    if succeeds(form, freeze):
        messages.success(request, "The release is frozen.")
        return redirect("releases", project.pk)
    still_open = _open_lines(project) if seat.may_facilitate else []
    if not (still_open or form.has_error("reason")):
        form.fields["reason"].widget = django_forms.HiddenInput()
    interval = forms.Form(initial={"review_months": project.review_months})
    interval.fields["review_months"] = forms.figure("Months between reviews", "Empty: none is due.")
    return page(
        request,
        seat,
        "history/releases.html",
        form=form,
        interval=interval,
        due=project.review_due,
        unreleased=operations.changed_since_release(project),
        releases=operations.releases_of(project).reverse(),
        open=still_open,
    )


@project_view()
def release(request: HttpRequest, seat: Member, number: int) -> HttpResponse:
    project = seat.project
    it = get_object_or_404(operations.releases_of(project), number=number)
    earlier = project.releases.filter(number__lt=number).values_list("number", flat=True)
    context: dict[str, Any] = {"own": it.approvals.filter(member=seat).first()}
    if baseline := operations.baseline_of(it):
        asked = whole_number(request, "since")
        since = asked if asked in earlier else baseline.number
        whole, rows = compare_states(project, since, number)
        form = forms.Form(initial={"since": since})
        form.fields["since"] = forms.choice("Compared with", {n: f"Release {n}" for n in earlier})
        context |= {"since": since, "form": form, "whole": whole}
        context["shown"] = paged(request, edited_first(rows))
        context["none_stood"] = not baseline.stood
    return page(request, seat, "history/release.html", release=it, **context)


@project_edit(VIEWER)
def approve(request: HttpRequest, edit: Edit, number: int) -> HttpResponse:
    it = get_object_or_404(operations.releases_of(edit.project), number=number)
    operations.approve_release(edit, it, request.POST.get("comment"))
    messages.success(request, f"You have approved release {number}.")
    return redirect("releases", edit.project.pk)


@project_edit(VIEWER)
def refuse(request: HttpRequest, edit: Edit, number: int) -> HttpResponse:
    it = get_object_or_404(operations.releases_of(edit.project), number=number)
    operations.refuse_release(edit, it, request.POST.get("comment"))
    messages.success(request, f"You have refused release {number}. Its facilitators will see why.")
    return redirect("releases", edit.project.pk)


@project_edit(FACILITATOR)
def schedule(request: HttpRequest, edit: Edit) -> HttpResponse:
    if request.POST.get("do") == "reviewed":
        review_dates.mark_reviewed(edit, request.POST.get("note"))
    else:
        review_dates.set_interval(edit, request.POST.get("review_months"))
    messages.success(request, "Saved.")
    return redirect("releases", edit.project.pk)


@project_edit(FACILITATOR)
def next_revision(request: HttpRequest, edit: Edit) -> HttpResponse:
    rolled, waiting = roll_forward(edit)
    if rolled:
        messages.success(request, f"Rolled forward: {', '.join(rolled)[:500]}.")
    if waiting:
        messages.warning(
            request, f"Left as they are until they are re-rated: {', '.join(waiting)[:500]}."
        )
    if not rolled and not waiting:
        messages.info(request, "No action is completed, so there is nothing to roll forward.")
    return redirect("releases", edit.project.pk)


@project_view()
def differences(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    states = {str(n): f"Release {n}" for n in project.releases.values_list("number", flat=True)}
    chosen = {
        "old": request.GET.get("old") or next(reversed(states), "today"),
        "new": request.GET.get("new") or "today",
    }
    whole, rows = compare_states(project, chosen["old"], chosen["new"])
    form = forms.Form(initial=chosen)
    for side, label in (("old", "From"), ("new", "To")):
        form.fields[side] = forms.choice(label, states | {"today": "Today"})
    return page(
        request,
        seat,
        "history/differences.html",
        form=form,
        whole=whole,
        shown=paged(request, edited_first(rows)),
    )
