"""A structure in words, for the history and the exported tree."""

from collections.abc import Iterable, Mapping

from apps.structure.model import Record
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
