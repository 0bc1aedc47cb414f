"""A structure in words, for the history and for comparing two states of a project."""

from collections.abc import Iterable, Mapping

from apps.structure.model import Record, Structure
from apps.worksheets.structure_fields import LINE_TEXTS, PHASES


def _said(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part)


def characteristic_in_words(own: Record) -> str:
    return _said(own["name"], own["specification"], own["kind"], own["class"])


def functions_in_words(functions: Iterable[Record], names: Mapping[str, str]) -> list[str]:
    """A line for each function, characteristic and control-plan line."""
    lines = []
    for function in functions:
        served = [f"serves “{names.get(key, '(deleted)')}”" for key in function["serves"]]
        lines.append(f"Function: {_said(function['name'], function['requirement'], *served)}")
        for own in function["characteristics"]:
            lines.append(f"Characteristic: {characteristic_in_words(own)}")
            for line in own["lines"]:
                until = line["ends_on"] and f"until {line['ends_on']}"
                said = _said(*(line[name] for name in LINE_TEXTS), until)
                lines.append(f"{PHASES[line['phase']]} control of {own['name']}: {said}")
    return lines


def in_words(structure: Structure, severities: Mapping[int, str]) -> dict[str, str]:
    """Each element and each failure of the net, under a title that names it."""
    if not structure.in_use:
        return {}
    names = {key: placed.own["name"] for key, placed in structure.function.items()}
    told: dict[str, list[str]] = {}
    for element in structure.elements:
        head = _said(
            element["parent"] and f"In {element['item']}",
            element["category"],
            "not in focus" * (not element["focus"]),
        )
        lines = [head, *functions_in_words(element["functions"], names)]
        told.setdefault(f"Element “{element['name']}”", []).extend(filter(None, lines))
    uppers: dict[int, dict[str, None]] = {}
    for link in structure.links():
        uppers.setdefault(link.lower, {})[f"leads to “{link.upper_name}”"] = None
    for failure in structure.failures:
        element = structure.element[failure["process"]]
        own = "" if element["focus"] else f"S {severities.get(failure['id']) or 'unrated'}"
        if said := _said(own, *sorted(uppers.get(failure["id"], ()))):
            told.setdefault(f"Failure “{failure['name']}” of {element['name']}", []).append(said)
    return {title: "\n".join(lines) for title, lines in told.items()}
