"""Moving the parts of a structure: under another, or among their siblings."""

from apps.methods.errors import Invalid
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.structure.loading import store
from apps.structure.nodes import CHARACTERISTIC, ELEMENT, FAILURE, FUNCTION, LISTS, Node
from apps.structure.operations import functions_of
from apps.worksheets import order
from apps.worksheets.links import key_of
from apps.worksheets.models import Cause, FailureMode, Process
from apps.worksheets.operations import update_part

DIRECTIONS = ("up", "down", "in", "out")


def _into_element(edit: Edit, mode: FailureMode, element: Process) -> None:
    if mode.process_id != element.pk:
        last = Cause.objects.filter(mode__process=element).last()
        order.place(edit, mode, element, last and last.mode)


def _move_nested(edit: Edit, node: Node, to: Node) -> None:
    structure, (own, element, holder) = node.structure, node.part
    if node.kind == FUNCTION:
        target = functions_of(edit, structure, to.element)
    elif node.kind == CHARACTERISTIC and to.function_key:
        target = structure.function[to.function_key].own["characteristics"]
    else:
        raise Invalid("A characteristic moves to a function, and its lines stay with it.", "to")
    holder[LISTS[node.kind]].remove(own)
    target.append(own)
    if not element["functions"]:
        structure.put(element, "function", "")
        structure.put(element, "requirement", "")
    structure.touch(element)
    structure.touch(structure.element[to.element.pk])
    store(edit, structure)
    for mode in edit.project.modes.filter(function=own["key"]) if node.kind == FUNCTION else ():
        _into_element(edit, mode, to.element)


def move_under(edit: Edit, node: Node, to: Node | None) -> None:
    """With all that it holds. Only an element can go to the top, under nothing."""
    edit.require(RATER)
    edit.title = "move"
    if node.kind == ELEMENT:
        update_part(edit, node.element, {"parent": key_of(to.element) if to else ""})
    elif to is None:
        raise Invalid(f"A {node.kind} belongs to an element.", "to")
    elif node.kind == FAILURE:
        _into_element(edit, node.part, to.element)
        update_part(edit, node.part, {"function": to.function_key})
    else:
        _move_nested(edit, node, to)


def _shift_element(edit: Edit, element: Process, direction: str) -> None:
    siblings = edit.project.processes.filter(parent=element.parent)
    earlier = siblings.filter(position__lt=element.position).last()
    later = siblings.filter(position__gt=element.position).first()
    if direction == "out" and element.parent:
        above = edit.project.processes.get(key=element.parent)
        update_part(edit, element, {"parent": above.parent})
    elif direction == "in" and earlier:
        update_part(edit, element, {"parent": key_of(earlier)})
    elif direction == "up" and earlier:
        order.place(edit, element, None, order.sibling_before(earlier), direction)
    elif direction == "down" and later:
        order.place(edit, element, None, later, direction)
    else:
        raise Invalid(f"This element cannot move {direction} any further.", "direction")


def shift(edit: Edit, node: Node, direction: str) -> None:
    """Up or down among its siblings; an element also into the one before it, or out a level."""
    edit.require(RATER)
    edit.title = "move"
    if node.kind == ELEMENT:
        _shift_element(edit, node.element, direction)
    elif direction in ("in", "out"):
        raise Invalid("Only an element moves in or out.", "direction")
    elif node.kind == FAILURE:
        if not node.element.focus:
            raise Invalid("Failures without rows stand in the order they were added.", "direction")
        order.move(edit, node.part, direction == "down")
    else:
        own, element, holder = node.part
        listed = holder[LISTS[node.kind]]
        place = listed.index(own) + (1 if direction == "down" else -1)
        if not 0 <= place < len(listed):
            raise Invalid(f"This {node.kind} cannot move {direction} any further.", "direction")
        listed.remove(own)
        listed.insert(place, own)
        node.structure.touch(element)
        store(edit, node.structure)
