"""Releases: freezing, approving, comparing, and starting the next revision."""

from django import forms as django_forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.exchange.downloads import dossier_of
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, VIEWER
from apps.projects.models import Member
from apps.projects.team import team_of
from apps.records import releases as operations
from apps.records.differences import compare
from apps.records.roll_forward import roll_forward
from apps.web import forms
from apps.web.pages import page, project_edit, project_form, project_view, sent, succeeds, user_of
from apps.web.paging import paged


@project_form()
def releases(request: HttpRequest, seat: Member) -> HttpResponse:
    project, form = seat.project, forms.Form(sent(request))
    form.fields["note"] = forms.paragraph("What this release is for")
    form.fields["approvers"] = django_forms.MultipleChoiceField(
        label="To be approved by",
        choices=[(member.pk, member.name) for member in team_of(project).exclude(user=None)],
        widget=django_forms.CheckboxSelectMultiple,
        required=False,
    )
    if succeeds(
        form, lambda: operations.make_release(user_of(request), project.pk, **form.cleaned_data)
    ):
        messages.success(request, "The release is frozen.")
        return redirect("releases", project.pk)
    return page(
        request,
        seat,
        "history/releases.html",
        form=form,
        unreleased=operations.changed_since_release(project),
        releases=operations.releases_of(project).reverse(),
    )


@project_edit(VIEWER)
def approve(request: HttpRequest, edit: Edit, number: int) -> HttpResponse:
    operations.approve_release(
        edit, get_object_or_404(operations.releases_of(edit.project), number=number)
    )
    messages.success(request, f"You have approved release {number}.")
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
    whole, rows = compare(*(dossier_of(project, chosen[side]) for side in ("old", "new")))
    form = forms.Form(initial=chosen)
    for side, label in (("old", "From"), ("new", "To")):
        form.fields[side] = forms.choice(label, states | {"today": "Today"})
    return page(
        request,
        seat,
        "history/differences.html",
        form=form,
        whole=whole,
        shown=paged(request, rows),
    )
