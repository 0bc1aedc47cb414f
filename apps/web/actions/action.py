"""One action: what it is, how it is going, and the rows that it serves."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.users import update_profile
from apps.actions import operations
from apps.actions.digest import actions_of
from apps.actions.models import Action
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import BEFORE
from apps.projects.editing import Edit, find
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.web import forms
from apps.web.actions.forms import ActionForm, ExpectedForm, TrackingForm, redesignable
from apps.web.pages import page, project_form, saves, sent, user_of
from apps.web.paging import paged
from apps.web.worksheet.window import row_views


class LinkForm(forms.Form):
    ref = forms.line("Also serves the row", placeholder="Its ref", required=True)


@project_form()
def action(request: HttpRequest, seat: Member, action_id: int) -> HttpResponse:
    project = seat.project
    shown = get_object_or_404(operations.serving_rows(project.actions.all()), pk=action_id)
    failures = redesignable(project, set(shown.expectations.values_list("cause__mode", flat=True)))
    what, tracking = (
        ActionForm(sent(request, "what"), project.profile, shown, failures),
        TrackingForm(sent(request, "track"), seat, shown),
    )
    row_id = request.POST.get("row", "")
    expected, link = (
        ExpectedForm(sent(request, "expect"), project.profile, {}, prefix=f"row{row_id}"),
        LinkForm(sent(request, "link")),
    )
    unlink, delete = forms.Form(sent(request, "unlink")), forms.Form(sent(request, "delete"))

    def locked(edit: Edit) -> Action:
        return find(edit.project.actions.all(), action_id, "action")

    def describe(edit: Edit) -> None:
        values, seen = what.edits()
        seen = {name: value for name, value in seen.items() if not name.startswith("of_")}
        operations.update_action(edit, locked(edit), what.with_dimensions(values), seen)

    def serve(edit: Edit) -> None:
        ref = inputs.label(link.cleaned_data["ref"])
        if (row := edit.project.causes.filter(ref=ref).first()) is None:
            raise Invalid(f"There is no row {quoted(ref)}.", "ref")
        if not shown.expectations.filter(cause=row).exists():
            operations.expect(edit, locked(edit), row, {})

    rows = project.causes.all()
    if saves(delete, seat, lambda edit: operations.delete_action(edit, locked(edit))):
        messages.success(request, "The action is deleted. The history keeps what it said.")
        return redirect("plan", project.pk)
    if (
        saves(what, seat, describe)
        or saves(
            tracking, seat, lambda e: operations.update_action(e, locked(e), *tracking.edits())
        )
        or saves(
            expected,
            seat,
            lambda e: operations.expect(
                e, locked(e), find(rows, row_id, "row"), expected.cleaned_data
            ),
        )
        or saves(link, seat, serve)
        or saves(
            unlink, seat, lambda e: operations.stop_serving(e, locked(e), find(rows, row_id, "row"))
        )
    ):
        messages.success(request, "Saved.")
        return redirect(request.get_full_path())

    served = []
    with snapshot():
        uses = paged(request, shown.expectations.filter(cause__deleted_in=None), 20)
        stored = {use.cause_id: use.expected for use in uses}
        for view in row_views(project, list(stored), None):
            row, prefix = view.results[BEFORE], f"row{view.cause.pk}"
            typed = {name: forms.typed(value) for name, value in stored[view.cause.pk].items()}
            form = ExpectedForm(None, project.profile, row, initial=typed, prefix=prefix)
            if expected.is_bound and expected.prefix == prefix:
                form, expected.fields = expected, form.fields
            served.append((row, next(a for a in row["actions"] if a["id"] == shown.pk), form))
    return page(
        request,
        seat,
        "actions/action.html",
        action=shown,
        may_update=operations.may_update(seat, shown),
        what=what,
        tracking=tracking,
        link=link,
        served=served,
        shown=uses,
        problems=[*unlink.non_field_errors(), *delete.non_field_errors()],
    )


def my_actions(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    if request.method == "POST":
        update_profile(user, {"wants_digest": request.POST.get("digest") == "on"})
        return redirect("my_actions")
    context = {"shown": paged(request, actions_of(user)), "mail": settings.MAIL_IS_SET_UP}
    return render(request, "actions/mine.html", context)
