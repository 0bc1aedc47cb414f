"""The seven steps with their planning, and the proposal that gives a flat project a structure."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode

from apps.methods.scale import written
from apps.projects.editing import Edit
from apps.projects.fields import PLANNING
from apps.projects.models import Member, Project
from apps.projects.operations import update_header
from apps.projects.snapshot import snapshot
from apps.records.guidance import seven_steps
from apps.structure.adopting import APART, adopt
from apps.structure.checks import Finding
from apps.structure.proposal import PARTS, Repeated, propose
from apps.web import forms
from apps.web.pages import page, project_form, saves, sent

LISTED, DECIDED = 50, 300
_PROMPTS = {
    "scope": "What is in, and what is out?",
    "intent": "Why is this FMEA done?",
    "timing": "When is it due?",
    "team_plan": "Who must take part?",
    "tasks": "What work is to be done?",
    "tools": "How is it done and recorded?",
}


def _link(project: Project, finding: Finding) -> str:
    kind, _, key = finding.at.partition(":")
    if finding.kind == "planning":
        return "#planning"
    if kind == "action":
        return reverse("action", args=[project.pk, key])
    if finding.kind == "unrated":
        return f"{reverse('worksheet', args=[project.pk])}?row={key}&column=occurrence"
    if kind == "row":
        return reverse("row_actions", args=[project.pk, key])
    if finding.kind == "no_release":
        return reverse("releases", args=[project.pk])
    return f"{reverse('structure', args=[project.pk])}?{urlencode({'at': finding.at})}"


@project_form()
def steps(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    form = forms.EditForm(sent(request), initial=forms.initial(project, PLANNING))
    for name, title in PLANNING.items():
        form.fields[name] = forms.paragraph(title, _PROMPTS[name])
    if saves(form, seat, lambda edit: update_header(edit, *form.edits())):
        messages.success(request, "Saved.")
        return redirect(request.path)
    shown = [
        {
            "step": step,
            "listed": [(each.message, _link(project, each)) for each in step.findings[:LISTED]],
            "more": max(len(step.findings) - LISTED, 0),
        }
        for step in seven_steps(project)
    ]
    return page(request, seat, "structure/steps.html", steps=shown, form=form)


def _options(project: Project, effect: Repeated) -> list[tuple[str, str]]:
    named = project.profile.severity.named
    counted = effect.severities.items()
    options = [(written(s), f"S {named(s)} ({count:,}×)") for s, count in counted]
    return [*options, (APART, "Leave them apart")]


@project_form()
def proposal(request: HttpRequest, seat: Member) -> HttpResponse:
    button, posted = forms.Form(sent(request)), request.POST

    def carry_out(edit: Edit) -> None:
        severities = {
            key.removeprefix("effect-"): posted[key] for key in posted if key.startswith("effect-")
        }
        parts = posted.getlist("parts")
        if "effects" in parts:  # one that was not shown has not been decided
            differing = (each for each in propose(edit.project).effects if each.differs)
            severities = {str(each.id): APART for each in differing} | severities
        adopt(edit, posted.get("revision"), parts, severities)

    if saves(button, seat, carry_out):
        messages.success(request, "The structure is made. Undo takes all of it back.")
        return redirect("structure", seat.project_id)
    with snapshot():
        seat.project.refresh_from_db()
        found = propose(seat.project)
    differing = [each for each in found.effects if each.differs]
    return page(
        request,
        seat,
        "structure/proposal.html",
        found=found,
        ticked=posted.getlist("parts") if posted else PARTS,
        steps_with_function=sum(map(len, found.functions)),
        merged=[run for run in found.functions if len(run) > 1],
        work_elements=sorted({rows[0]["work_element"] for rows in found.work_elements.values()}),
        alike=[each for each in found.effects if not each.differs],
        differing=[
            (each, _options(seat.project, each), posted.get(f"effect-{each.id}"))
            for each in differing[:DECIDED]
        ],
        undecided=max(len(differing) - DECIDED, 0),
        problems=button.non_field_errors(),
    )
