"""What differs between two states of a structure, part by part. It needs no Django."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from apps.structure.control_plan import HEADINGS
from apps.structure.model import Record, Structure
from apps.worksheets.structure_fields import LINE_TEXTS, PHASES


class Part(NamedTuple):
    title: str
    fields: dict[str, str]  # by their labels


Parts = dict[tuple[object, ...], Part]  # under what identifies a part in both states


def _of_characteristic(own: Record, function: Record, where: str) -> Parts:
    """Under another function it counts as removed and added."""
    named, key = f"“{own['name']}” in {where}", (function["key"], own["key"])
    fields = {name.capitalize(): own[name] for name in ("name", "kind", "specification", "class")}
    parts: Parts = {("characteristic", *key): Part(f"Characteristic {named}", fields)}
    for line in own["lines"]:
        phase = PHASES[line["phase"]]
        which = len(own["lines"]) > 1 and (line["measurement"] or line["control_method"])
        title = f"{phase} control of {named}" + (f" ({which})" if which else "")
        fields = {HEADINGS[name]: line[name] for name in LINE_TEXTS}
        fields |= {"Phase": phase, "Last day": line["ends_on"]}
        parts["line", *key, line["key"]] = Part(title, fields)
    return parts


def _of_function(structure: Structure, function: Record, where: str) -> Parts:
    served = (f"“{structure.function[key].own['name']}”" for key in function["serves"])
    fields = {
        "Name": function["name"],
        "Element": where,
        "Requirement": function["requirement"],
        "Serves": ", ".join(served),
    }
    title = f"Function “{function['name']}” of {where}"
    parts: Parts = {("function", function["key"]): Part(title, fields)}
    for own in function["characteristics"]:
        parts |= _of_characteristic(own, function, where)
    return parts


def parts_of(structure: Structure, severities: Mapping[int, str]) -> Parts:
    """An element or a failure may have no key, so it is known by its name."""
    parts: Parts = {}
    seen: dict[str, int] = {}

    def add_named(title: str, fields: dict[str, str]) -> None:
        if any(fields.values()):
            seen[title] = seen.get(title, 0) + 1
            parts[title, seen[title]] = Part(title, fields)

    for element in structure.elements:
        fields = {
            "Part of": element["parent"] and element["item"],
            "Category": element["category"],
            "Focus": "not in focus" * (not element["focus"]),
        }
        add_named(f"Element “{element['name']}”", fields)
        for function in element["functions"]:
            parts |= _of_function(structure, function, element["name"])
    uppers: dict[int, set[str]] = {}
    for link in structure.links():
        uppers.setdefault(link.lower, set()).add(f"leads to “{link.upper_name}”")
    for failure in structure.failures:
        element = structure.element[failure["process"]]
        fields = {
            "Severity": "" if element["focus"] else severities.get(failure["id"]) or "unrated",
            "Links": "\n".join(sorted(uppers.get(failure["id"], ()))),
        }
        add_named(f"Failure “{failure['name']}” of {element['name']}", fields)
    return parts


def changes(old: Parts, new: Parts) -> Iterator[tuple[str, str, str, str]]:
    """A part's title, a field's label, and its old and new text."""
    for key, part in (new | {key: old[key] for key in old if key not in new}).items():
        before, after = (side[key].fields if key in side else {} for side in (old, new))
        for label in part.fields:
            if before.get(label, "") != after.get(label, ""):
                yield part.title, label, before.get(label, ""), after.get(label, "")
