"""A review's changes to actions, as steps that can be done in either direction.

A step holds an action's values as they were and as they are to be. None is no action at all.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from apps.actions import operations
from apps.actions.fields import ACTION_FIELDS, NOT_IMPLEMENTED
from apps.actions.models import Action
from apps.exchange.sheets.action_cells import status_fields
from apps.methods.folding import fold
from apps.projects.editing import Edit
from apps.projects.team import team_of
from apps.reviews.fields import EXPECTED
from apps.reviews.from_document import plain

Values = dict[str, Any]
Step = dict[str, Any]  # `id`, `was` and `now`; for a new action also `row` and `expected`
GIVEN_UP = {"status": NOT_IMPLEMENTED}


def _values_of(action: Action) -> Values:
    named = {name: getattr(action, name) for name in ACTION_FIELDS}
    return {name: v if isinstance(v, str) else plain(v) for name, v in named.items()} | {
        "owner": action.owner_id
    }


def _stored_as(edit: Edit, told: Mapping[str, Any]) -> Values:
    """From a sheet's words. An owner with a member's name is that member."""
    values = {name: value for name, value in told.items() if name not in EXPECTED}
    if "status" in values:
        values |= status_fields(values["status"] or "open")
    if "kind" in values:
        values["kind"] = values["kind"] or "prevention"
    if "owner" in values:
        name = values["owner"] or ""
        seats = [seat.pk for seat in team_of(edit.project) if fold(seat.name) == fold(name)]
        values |= (
            {"owner": seats[0], "owner_name": ""}
            if len(seats) == 1
            else {"owner": None, "owner_name": name}
        )
    return values


def change_action(edit: Edit, pk: int, told: Mapping[str, Any]) -> Step:
    action = edit.project.actions.get(pk=pk)
    was = _values_of(action)
    operations.update_action(edit, action, _stored_as(edit, told))
    return {"id": pk, "was": was, "now": _values_of(action)}


def _create(edit: Edit, values: Values, step: Step) -> Step:
    row = edit.project.causes.get(pk=step["row"])
    action = operations.propose_action(edit, values, {row: step["expected"]})
    return step | {"id": action.pk, "was": None, "now": _values_of(action)}


def add_action(edit: Edit, row: int, told: Mapping[str, Any]) -> Step:
    expected = {name.removeprefix("expected_"): told[name] for name in EXPECTED if name in told}
    return _create(edit, _stored_as(edit, told), {"row": row, "expected": expected})


def _reversed(edit: Edit, step: Step) -> Step | None:
    action = edit.project.actions.filter(pk=step["id"]).first()
    if step["now"] is None:
        there = edit.project.causes.filter(pk=step["row"]).exists()
        return _create(edit, step["was"], step) if there else None
    if action is None or _values_of(action) != step["now"]:
        return None
    if step["was"] is not None:
        operations.update_action(edit, action, step["was"])
        return step | {"was": step["now"], "now": _values_of(action)}
    if action.expectations.count() > 1:
        return None
    operations.delete_action(edit, action)
    return step | {"was": step["now"], "now": None}


def reverse_steps(edit: Edit, steps: Sequence[Step]) -> list[Step]:
    """Those that were reversed. An action that someone has worked on since stays as it is."""
    return [done for step in reversed(steps) if (done := _reversed(edit, step))]
