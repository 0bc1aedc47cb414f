"""What the side panel adds in a project with a structure."""

from typing import Any

from django.http import HttpRequest

from apps.methods.stages import failure_severities
from apps.projects.editing import Edit, find
from apps.projects.models import Member, Project
from apps.ratings.loading import load_study
from apps.structure.linking import candidates, far_end, set_link
from apps.structure.loading import load_elements
from apps.web import forms
from apps.web.pages import saves, sent
from apps.worksheets.links import with_those_beyond
from apps.worksheets.models import Cause
from apps.worksheets.operations import update_part

OFFERED = 300


def _cause_form(project: Project, row: Cause, data: Any) -> forms.EditForm:
    tree, far, step = load_elements(project), far_end(project, row), row.mode.process_id
    near = candidates(project, step, False, tree)[:OFFERED]
    failures = {c.id: f"{c.name[:60]} ({tree.element[c.element]['name'][:30]})" for c in near}
    failures |= {far.pk: failures.get(far.pk, far.name[:60])} if far else {}
    elements = {step, *(each.element for each in near)}
    characteristics = {
        key: own["name"][:60]
        for key, (own, element, _) in tree.characteristic.items()
        if element["id"] in elements or key == row.characteristic_key
    }
    initial = {"failure": far.pk if far else "", "characteristic_key": row.characteristic_key}
    form = forms.EditForm(data, initial=initial)
    form.fields["failure"] = forms.choice("It is this failure below", {"": "None", **failures})
    form.fields["characteristic_key"] = forms.choice(
        "The characteristic that goes wrong", {"": "None", **characteristics}
    )
    return form


def cause_panel(request: HttpRequest, seat: Member, row: Cause) -> dict[str, Any]:
    form = _cause_form(seat.project, row, sent(request))

    def save(edit: Edit) -> None:
        cause, values = find(edit.project.causes.all(), row.pk, "row"), form.edits()[0]
        if "failure" in values:
            pk = values.pop("failure")
            set_link(edit, cause, find(edit.project.modes.all(), pk, "failure") if pk else None)
        update_part(edit, cause, values)

    if saved := saves(form, seat, save):
        row.refresh_from_db()
        form = _cause_form(seat.project, row, None)
    return {"form": form, "saved": saved}


def severity_in_the_net(project: Project, row: Cause) -> dict[str, Any]:
    """Where its severity comes from, and which rows inherit it in turn."""
    found = failure_severities(load_study(project, (), [row.mode_id]))[row.mode_id]
    below = with_those_beyond(project, [row.mode_id], up=False) - {row.mode_id}
    beneath = list(project.causes.filter(mode__in=below).values_list("ref", flat=True))
    inherits = found.value and found.mode != row.mode_id
    return {
        "source": project.modes.get(pk=found.mode) if inherits else None,
        "inherited": project.profile.severity.named(found.value),
        "beneath": beneath,
    }
