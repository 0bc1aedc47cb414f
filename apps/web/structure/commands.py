"""What the structure's pages write."""

from collections.abc import Mapping
from typing import Any

from apps.methods.errors import Invalid, at
from apps.methods.scale import AFTER, BEFORE
from apps.projects.editing import Edit, find
from apps.ratings.cells import Place
from apps.ratings.operations import agree, rate
from apps.structure import commands
from apps.structure.cutting import idle_effect
from apps.structure.falls import Falls
from apps.structure.nodes import CHARACTERISTIC, FAILURE, node_at
from apps.web.worksheet.commands import reverse_act
from apps.web.worksheet.receipts import Body, Reply, grid_write
from apps.worksheets import operations
from apps.worksheets.deleting import delete_part
from apps.worksheets.models import FailureMode

_STAGES = {"severity": BEFORE, "after": AFTER}


def _values(body: Body, name: str = "values") -> dict[str, Any]:
    if not isinstance(values := body.get(name) or {}, Mapping):
        raise Invalid("This must be an object.", name)
    return dict(values)


def _save_effect(edit: Edit, mode: FailureMode, body: Body) -> None:
    """A facilitator's rating is the agreed value, and anyone else's their belief."""
    values, seen = _values(body), _values(body, "seen")
    known = body.get("effect") and find(mode.effects.all(), body["effect"], "effect")
    effect = known or idle_effect(edit, mode)
    for name in _STAGES.keys() & values.keys():
        place, typed = Place(effect, _STAGES[name], "severity"), values.pop(name)
        with at(name):
            if edit.seat.may_facilitate:
                agree(edit, place, typed, seen=seen.get(name, ""))
            else:
                rate(edit, place, typed)
    operations.update_part(
        edit, effect, values, {name: seen[name] for name in seen.keys() & values.keys()}
    )


def _add_cause(edit: Edit, body: Body) -> None:
    mode = node_at(edit.project, body.get("at"), "at", FAILURE).part
    blank = next((row for row in mode.causes.all() if operations.is_untouched(row)), None)
    operations.update_part(edit, blank or operations.add_cause(edit, mode, {}), _values(body))


def _guard(edit: Edit, body: Body, guards: bool) -> None:
    key = node_at(edit.project, body.get("at"), "at", CHARACTERISTIC).part.own["key"]
    row = find(edit.project.causes.all(), body.get("row") or _values(body).get("row"), "row")
    operations.update_part(edit, row, {"characteristic_key": key * guards})


@grid_write
def command(edit: Edit, body: Body) -> Reply:
    match verb := body.get("do"):
        case "undo" | "redo":
            done = reverse_act(edit, redo=verb == "redo")
            return {name: done[name] for name in ("message", "warning")}
        case "effect" | "delete_effect":
            mode = node_at(edit.project, body.get("at"), "at", FAILURE).part
            falls = Falls(edit, mode.pk)
            if verb == "effect":
                _save_effect(edit, mode, body)
            else:
                delete_part(edit, find(mode.effects.all(), body.get("effect"), "effect"))
            if fell := falls.in_words():
                return {"message": f"Saved. {fell} Ctrl+Z undoes that.", "warning": True}
        case "cause":
            _add_cause(edit, body)
        case "guard" | "unguard":
            _guard(edit, body, verb == "guard")
        case _:
            said = {
                "delete": "Deleted. Ctrl+Z undoes that.",
                "unlink": "Unlinked. Names and ratings stay behind.",
            }
            return {"at": commands.run(edit, body), "message": said.get(str(verb), "Saved.")}
    return {"message": "Saved."}
