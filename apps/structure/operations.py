"""Adding, changing, deleting and linking the parts of a structure. `rules` sees to what follows."""

from collections.abc import Mapping
from typing import Any

from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.editing import Edit, EditConflict
from apps.projects.fields import RATER
from apps.structure import linking
from apps.structure.loading import records, store
from apps.structure.mirror import controls_digest
from apps.structure.model import Record, Structure
from apps.structure.nodes import (
    CHARACTERISTIC,
    ELEMENT,
    FAILURE,
    FUNCTION,
    LINE,
    LISTS,
    Node,
    address,
)
from apps.worksheets import operations as parts
from apps.worksheets.deleting import delete_part
from apps.worksheets.links import key_of
from apps.worksheets.models import Process
from apps.worksheets.structure_fields import (
    CHARACTERISTIC_FIELDS,
    FUNCTION_FIELDS,
    LINE_FIELDS,
    whole,
)

Values = Mapping[str, object]
_NESTED = {FUNCTION: FUNCTION_FIELDS, CHARACTERISTIC: CHARACTERISTIC_FIELDS, LINE: LINE_FIELDS}
_TYPED = {
    kind: {n: c for n, c in checks.items() if n not in ("key", "worded_for", *LISTS.values())}
    for kind, checks in _NESTED.items()
}


def _last_within(node: Node) -> Process:
    """A new element's rows follow those of its parent and its siblings."""
    within = linking.related_elements(node.structure, node.element.pk, up=False)
    return node.element.project.processes.filter(pk__in=within).last() or node.element


def _add_element(edit: Edit, under: Node | None, values: dict[str, Any]) -> str:
    """One at the top is out of focus at first, and so is a process's work element."""
    depth = 0
    if under:
        depth = 1 + len([*under.structure.ancestors(under.structure.element[under.element.pk])])
    work_element = bool(under and under.element.focus and edit.project.kind != "design")
    usual = {"focus": bool(depth) and not work_element}
    element = parts.add_process(edit, {"name": values.pop("name")}, under and _last_within(under))
    parent = key_of(under.element) if under else ""
    parts.update_part(edit, element, usual | values | {"parent": parent})
    return address(ELEMENT, element.pk)


def functions_of(edit: Edit, structure: Structure, element: Process) -> list[Record]:
    """The function of a flat step becomes its first, and that of all its failure modes."""
    record = structure.element[element.pk]
    functions: list[Record] = record["functions"]
    if not functions and (element.function or element.requirement):
        texts = {"name": element.function, "requirement": element.requirement}
        functions.append(whole(texts, FUNCTION_FIELDS))
        structure.touch(record)
        key = {"function": functions[0]["key"]}
        parts.update_parts(edit, dict.fromkeys(element.modes.all(), key))
    return functions


def _function_for(edit: Edit, node: Node) -> Record | None:
    """The one that is meant, or the element's only one."""
    functions = functions_of(edit, node.structure, node.element)
    meant = [each for each in functions if each["key"] == node.function_key] or functions
    return meant[0] if len(meant) == 1 else None


def _controls_of(edit: Edit, characteristic: Record) -> str:
    rows = edit.project.causes.filter(characteristic_key=characteristic["key"])
    return controls_digest(records("cause", rows))


def _list_for(edit: Edit, kind: str, under: Node) -> list[Record]:
    if kind == FUNCTION:
        return functions_of(edit, under.structure, under.element)
    holder = under.part.own if under.kind == CHARACTERISTIC else None
    if kind == CHARACTERISTIC:
        holder = _function_for(edit, under)
    if holder is None:
        whose = FUNCTION if kind == CHARACTERISTIC else CHARACTERISTIC
        raise Invalid(f"Pick the {whose} that this {kind} belongs to.", "at")
    listed: list[Record] = holder[LISTS[kind]]
    return listed


def _save(edit: Edit, node: Node) -> None:
    node.structure.touch(node.structure.element[node.element.pk])
    store(edit, node.structure)


def add(edit: Edit, kind: str, under: Node | None, values: Values) -> str:
    """Returns its address. Only an element can stand under nothing."""
    edit.require(RATER)
    typed = dict(values)
    with at("name"):
        if kind != LINE and not inputs.text(typed.get("name")).strip():
            raise Invalid(f"Give the {kind} a name.")
    if kind == ELEMENT:
        return _add_element(edit, under, typed)
    if under is None:
        raise Invalid(f"Pick what this {kind} belongs to.", "at")
    if kind == FAILURE:
        function = _function_for(edit, under) or {"key": ""}
        store(edit, under.structure)
        mode = parts.add_rowless_mode(edit, under.element, typed)
        parts.update_part(edit, mode, {"function": function["key"]})
        parts.fill_empty_modes(edit)
        return address(FAILURE, mode.pk)
    new = whole(inputs.checked(typed, _TYPED[kind]), _NESTED[kind])
    _list_for(edit, kind, under).append(new)
    if kind == LINE:
        new["worded_for"] = _controls_of(edit, under.part.own)
    _save(edit, under)
    return address(kind, new["key"])


def change(edit: Edit, node: Node, values: Values, seen: Values | None = None) -> None:
    """A control-plan line that is saved counts as worded for today's controls, changed or not."""
    edit.require(RATER)
    if node.kind not in LISTS:
        parts.update_part(edit, node.part, values, seen)
        return
    own, checks = node.part.own, _TYPED[node.kind]
    new, started = inputs.checked(values, checks), inputs.checked(seen or {}, checks)
    for name in started.keys() & new.keys():
        if own[name] not in (started[name], new[name]):
            raise EditConflict(name, own[name])
    own |= new
    if node.kind == LINE:
        own["worded_for"] = _controls_of(edit, node.part.holder)
    _save(edit, node)


def delete(edit: Edit, node: Node) -> None:
    """An element's parts move up, and a function's failures stay with their element."""
    edit.require(RATER)
    edit.title = "deletion"
    if node.kind not in LISTS:
        delete_part(edit, node.part)
        return
    own, element, holder = node.part
    holder[LISTS[node.kind]].remove(own)
    if not element["functions"]:
        node.structure.put(element, "function", "")
        node.structure.put(element, "requirement", "")
    _save(edit, node)


def _require_alike(lower: Node, upper: Node) -> None:
    if lower.kind != upper.kind or lower.kind not in (FUNCTION, FAILURE):
        raise Invalid("A link joins two failures, or two functions.", "to")


def link(edit: Edit, lower: Node, upper: Node, as_cause: bool = False) -> None:
    """A failure leads to a higher one, and a function serves a higher one."""
    _require_alike(lower, upper)
    edit.title = "link"
    if lower.kind == FAILURE:
        linking.join(edit, lower.part, upper.part, as_cause)
    else:
        change(edit, lower, {"serves": [*lower.part.own["serves"], upper.part.own["key"]]})


def unlink(edit: Edit, lower: Node, upper: Node) -> None:
    _require_alike(lower, upper)
    edit.title = "unlinking"
    if lower.kind == FAILURE:
        linking.part_ways(edit, lower.part, upper.part)
        return
    serves, key = lower.part.own["serves"], upper.part.own["key"]
    if key not in serves:
        raise Invalid(f"{quoted(lower.name)} does not serve {quoted(upper.name)}.")
    change(edit, lower, {"serves": [other for other in serves if other != key]})
