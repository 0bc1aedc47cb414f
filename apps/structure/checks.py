"""What a structure lacks, and where it contradicts itself. It needs no Django."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from apps.methods.errors import quoted
from apps.structure.classes import disagreements
from apps.structure.model import Record, Structure

_NUMBER = r"\d(?:[\d.,]*\d)?"
_TWO_SIDED = re.compile(
    rf"±|\+/?-|\+\s?{_NUMBER}\s?/\s?[-−]|{_NUMBER}\s?[^\d\s]{{0,4}}\s?(?:–|…|\.\.\.?|to|- )\s?\d"
    rf"|(?<![\w-]){_NUMBER}-{_NUMBER}(?![\d-])"
)
_STANDARD = re.compile(r"\b(?:ISO|DIN|EN|IEC|ASTM|SAE)\s?[\d-]+")


class Finding(NamedTuple):
    kind: str
    at: str  # the address of the part that it is about
    message: str


def _named(record: Record) -> str:
    return quoted(record["name"] or "(unnamed)")


def _of_functions(structure: Structure) -> Iterator[Finding]:
    failing = {failure["function"] for failure in structure.failures}
    for element in structure.elements:
        if not element["function"].strip():
            said = f"{_named(element)} has no function."
            yield Finding("no_function", f"element:{element['id']}", said)
        for function in (each for each in element["functions"] if each["key"] not in failing):
            said = f"{_named(function)} of {_named(element)} has no failure."
            yield Finding("no_failure", f"function:{function['key']}", said)


def _served(structure: Structure, key: str) -> set[str]:
    found, waiting = set[str](), [key]
    while waiting:
        fresh = set(structure.function[waiting.pop()].own["serves"]) - found
        found |= fresh
        waiting += fresh
    return found


def _of_links(structure: Structure) -> Iterator[Finding]:
    served: dict[str, set[str]] = {}
    for pair in dict.fromkeys(link[:2] for link in structure.links()):
        lower, upper = (structure.failure[pk] for pk in pair)
        low, high = lower["function"], upper["function"]
        for key in filter(None, {low, high} - served.keys()):
            served[key] = _served(structure, key)
        above = structure.ancestors(structure.element[upper["process"]])
        why = ""
        if any(element["id"] == lower["process"] for element in above):
            why = "which is a failure of one of its element's own parts"
        elif low and high and high not in served[low] and (served[low] or low in served[high]):
            functions = (_named(structure.function[key].own) for key in (low, high))
            why = "but {} does not serve {}".format(*functions)
        if why:
            said = f"{_named(lower)} leads to {_named(upper)}, {why}."
            yield Finding("against_functions", f"failure:{lower['id']}", said)


def _of_characteristics(structure: Structure, with_plan: bool) -> Iterator[Finding]:
    for own, _, _ in structure.all_characteristics():
        at, rows = f"characteristic:{own['key']}", structure.guarded.get(own["key"], [])
        lacks = {
            "no_specification": "specification" * (not own["specification"].strip()),
            "special_no_failure": "failure" * (not rows),
            "no_control": "control-plan line" * (with_plan and not own["lines"]),
        }
        for kind, what in lacks.items() if own["class"].strip() else ():
            if what:
                yield Finding(kind, at, f"The special characteristic {_named(own)} has no {what}.")
        if len(rows) == 1 and _TWO_SIDED.search(_STANDARD.sub("", own["specification"][:500])):
            said = f"{_named(own)} has two limits but one failure. Can it be too high and too low?"
            yield Finding("one_sided", at, said)


def _of_classes(structure: Structure) -> Iterator[Finding]:
    for key, instead in disagreements(structure).items():
        own = structure.characteristic[key].own
        has = f"the class {own['class']}" if own["class"].strip() else "no class"
        said = f"{_named(own)} has {has}, but the FMEA form has {instead}."
        yield Finding("other_class", f"characteristic:{key}", said)


def findings(structure: Structure, severe: Collection[int], with_plan: bool) -> list[Finding]:
    """`severe` are the ids of the failures that have a severity, their own or from above."""
    unrated = (
        Finding("no_severity", f"failure:{each['id']}", f"{_named(each)} reaches no severity.")
        for each in structure.failures
        if each["id"] not in severe
    )
    return [
        *_of_functions(structure),
        *unrated,
        *_of_links(structure),
        *_of_classes(structure),
        *_of_characteristics(structure, with_plan),
    ]
