"""One way to ask for any change of the structure, for its pages and for the API."""

from collections.abc import Mapping
from typing import Any

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.structure import moving, operations
from apps.structure.nodes import KINDS, Node, node_at

COMMANDS = ("add", "change", "delete", "move", "link", "unlink")
ARGUMENTS = ("do", "at", "kind", "values", "seen", "to", "direction", "as_cause")


def _object(asked: Mapping[str, Any], name: str) -> Mapping[str, object]:
    if not isinstance(value := asked.get(name) or {}, Mapping):
        raise Invalid("This must be an object, as in {…}.", name)
    return value


def _choice(asked: Mapping[str, Any], name: str, options: tuple[str, ...]) -> str:
    with at(name):
        return inputs.one_of(options)(asked.get(name))


def _optional(edit: Edit, asked: Mapping[str, Any], name: str) -> Node | None:
    return node_at(edit.project, asked[name], name) if asked.get(name) else None


def run(edit: Edit, asked: Mapping[str, Any]) -> str:
    """Returns the address of what was added or changed."""
    edit.require(RATER)
    verb = _choice(asked, "do", COMMANDS)
    if verb == "add":
        kind, under = _choice(asked, "kind", KINDS), _optional(edit, asked, "at")
        made = operations.add(edit, kind, under, _object(asked, "values"))
        edit.settle()
        return made
    node = node_at(edit.project, asked.get("at"))
    match verb:
        case "change":
            operations.change(edit, node, _object(asked, "values"), _object(asked, "seen"))
        case "delete":
            operations.delete(edit, node)
        case "move" if asked.get("direction"):
            moving.shift(edit, node, _choice(asked, "direction", moving.DIRECTIONS))
        case "move":
            moving.move_under(edit, node, _optional(edit, asked, "to"))
        case "link":
            with at("as_cause"):
                as_cause = inputs.flag(asked.get("as_cause", False))
            operations.link(edit, node, node_at(edit.project, asked.get("to"), "to"), as_cause)
        case "unlink":
            operations.unlink(edit, node, node_at(edit.project, asked.get("to"), "to"))
    edit.settle()
    return node.address
