"""Adds a project's actions to its study."""

from collections.abc import Collection
from dataclasses import replace

from apps.actions.fields import COMPLETED, counts_as_chosen
from apps.actions.models import Expectation
from apps.methods.choice import feasibility
from apps.methods.study import Alternative, Study
from apps.projects.bulk import json_reader, read
from apps.projects.models import Project
from apps.ratings.loading import load_study

_ACTION = ("name", "kind", "chosen", "status", "cost", "feasibility", "dimensions", "objection")


def load_with_actions(project: Project, row_ids: Collection[int] | None = None) -> Study:
    study = load_study(project, row_ids)
    place = {row_id: index for index, row_id in enumerate(study.labels.id)}
    scope = {"action__project": project} if row_ids is None else {"cause__in": row_ids}
    records = Expectation.objects.filter(**scope).values_list(
        "action", "cause", "expected", "basis", *(f"action__{name}" for name in _ACTION)
    )
    decode = json_reader()
    alternatives = [
        Alternative(
            id=action,
            row=place[cause],
            name=name,
            kind=kind,
            chosen=counts_as_chosen(bool(chosen), status),
            completed=status == COMPLETED,
            cost=cost,
            feasibility=feasibility(effort[0], decode(effort[1]), effort[2]),
            expected=decode(expected),
            basis=decode(basis),
        )
        for action, cause, expected, basis, name, kind, chosen, status, cost, *effort in read(
            records
        )
        if cause in place
    ]
    return replace(study, alternatives=alternatives)
