"""The change log, newest first."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.methods import inputs
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.projects.models import Change, Member
from apps.records import history as log
from apps.web import forms
from apps.web.pages import back, page, project_edit, project_view, whole_number
from apps.web.paging import paged
from apps.worksheets.models import Cause


class FilterForm(forms.Form):
    member = forms.choice("Person", {})
    ref = forms.line("Row", placeholder="Its ref")
    since = forms.day("From")
    until = forms.day("To")


def _may_restore(seat: Member, change: Change, unclaimed: set[str]) -> bool:
    if not (seat.may_edit and log.restorable(change)):
        return False
    if change.verb == "rate":
        return change.seat == seat.key or (seat.may_facilitate and change.seat in unclaimed)
    of_worksheet = change.verb in ("update", "delete") and change.entity not in (
        "project",
        "member",
    )
    return seat.may_facilitate or of_worksheet


@project_view()
def history(request: HttpRequest, seat: Member) -> HttpResponse:
    project, query = seat.project, request.GET
    members = list(project.members.all())
    rows, ref = Cause.with_deleted.filter(project=project), inputs.label(query.get("ref"))
    row = (rows.filter(ref=ref) if ref else rows.filter(pk=whole_number(request, "row"))).first()
    days = inputs.checked(
        {name: query.get(name) for name in ("since", "until")},
        dict.fromkeys(("since", "until"), inputs.or_none(inputs.day)),
    )
    changes = log.changes_of(
        project, row.pk if row else -bool(ref), whole_number(request, "member"), **days
    )
    form = FilterForm(initial=query.dict() | {"ref": row.ref if row else ref})
    form.fields["member"] = forms.choice(
        "Person", {"": "Anyone", **{m.pk: m.name for m in members}}
    )
    names, unclaimed = {m.key: m.name for m in members}, {m.key for m in members if not m.user_id}
    shown = paged(request, changes)
    lines = [
        {
            "change": change,
            "what": log.in_words(change, names, project.profile),
            **dict(zip(("old", "new"), log.from_and_to(change), strict=True)),
            "may_restore": _may_restore(seat, change, unclaimed),
        }
        for change in shown
    ]
    return page(request, seat, "history/history.html", form=form, shown=shown, lines=lines)


@project_edit(RATER)
def restore(request: HttpRequest, edit: Edit, change_id: int) -> HttpResponse:
    log.restore(edit, get_object_or_404(edit.project.changes, pk=change_id))
    messages.success(
        request, "The earlier value is back." if edit.changes else "It has that value already."
    )
    return back(request)
