"""The seven steps of the AIAG & VDA method: what is done and what is missing."""

from typing import NamedTuple

import numpy as np

from apps.actions.fields import CLOSED
from apps.actions.loading import load_with_actions
from apps.actions.operations import serving_rows
from apps.methods.arrays import Flags, given
from apps.methods.evaluation import Outcome, evaluate
from apps.methods.priorities import HIGH, MEDIUM
from apps.methods.scale import BEFORE
from apps.methods.stages import failure_severities
from apps.projects.fields import PLANNING
from apps.projects.models import Project
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_study
from apps.records.releases import changed_since_release
from apps.structure.checks import Finding, findings
from apps.structure.loading import load_structure
from apps.structure.model import Structure

STEPS = {
    "Planning": "planning",
    "Structure": "no_element no_tree",
    "Functions": "no_function no_specification",
    "Failures": "no_failure no_severity against_functions special_no_failure one_sided",
    "Risk": "unrated management_review other_class",
    "Optimisation": "undecided open_action no_control",
    "Documentation": "no_release",
}


class Step(NamedTuple):
    title: str
    done: str
    findings: list[Finding]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _of_rows(outcome: Outcome, kind: str, flags: Flags, said: str) -> list[Finding]:
    labels = outcome.labels
    return [
        Finding(kind, f"row:{labels.id[at]}", f"{labels.ref[at]} {said}")
        for at in np.flatnonzero(flags).tolist()
    ]


def _of_risks(outcome: Outcome) -> list[Finding]:
    scored = outcome.stages[BEFORE]
    severe = scored.rows.severity >= outcome.profile.severity.top_from
    review = "has a top severity and High or Medium priority. Management should review it."
    return [
        *_of_rows(outcome, "unrated", scored.unrated, "is not fully rated."),
        *_of_rows(
            outcome, "management_review", severe & np.isin(scored.level, (HIGH, MEDIUM)), review
        ),
        *_of_rows(outcome, "undecided", outcome.undecided, "needs action, and has no decision."),
    ]


def _of_project(project: Project, structure: Structure) -> list[Finding]:
    blank = [
        title.lower() for name, title in PLANNING.items() if not getattr(project, name).strip()
    ]
    treeless = structure.elements and not any(each["parent"] for each in structure.elements)
    released = project.releases.exists()
    missing = {
        "planning": blank and f"Not written down yet: {', '.join(blank)}.",
        "no_element": not structure.elements and "There is no element yet.",
        "no_tree": treeless and "No element has a parent yet.",
        "no_release": changed_since_release(project)
        and ("It has changed since its last release." if released else "It has no release yet."),
    }
    found = [Finding(kind, "", said) for kind, said in missing.items() if said]
    waiting = serving_rows(project.actions.all()).filter(chosen=True).exclude(status__in=CLOSED)
    for pk, key, name in waiting.order_by("pk").values_list("pk", "key", "name"):
        found.append(Finding("open_action", f"action:{pk}", f"{key} is open: {name[:100]}"))
    return found


def seven_steps(project: Project) -> list[Step]:
    with snapshot():
        structure = load_structure(project)
        ids = [failure["id"] for failure in structure.failures]
        severities = failure_severities(load_study(project, (), ids))
        outcome = evaluate(load_with_actions(project), only=("rpn", "ap"))
        found = _of_project(project, structure) + _of_risks(outcome)
        completed = serving_rows(project.actions.all()).filter(status__in=CLOSED).count()
        releases = project.releases.count()
    severe = {pk for pk, severity in severities.items() if severity.value}
    found += findings(structure, severe, with_plan=project.kind == "process")
    functions = sum(len(each["functions"]) or bool(each["function"]) for each in structure.elements)
    written = sum(bool(getattr(project, name).strip()) for name in PLANNING)
    rated = int(given(outcome.stages[BEFORE].scores["rpn"].value).sum())
    characteristics = _counted(len(structure.characteristic), "characteristic")
    done = (
        f"{written} of {len(PLANNING)} written down",
        _counted(len(structure.elements), "element"),
        f"{_counted(functions, 'function')}, {characteristics}",
        f"{_counted(len(ids), 'failure')}, {_counted(len(structure.links()), 'link')}",
        f"{_counted(rated, 'row')} rated",
        f"{_counted(completed, 'action')} closed",
        _counted(releases, "release"),
    )
    return [
        Step(title, said, [each for kind in kinds.split() for each in found if each.kind == kind])
        for (title, kinds), said in zip(STEPS.items(), done, strict=True)
    ]
