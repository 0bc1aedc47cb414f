"""The characteristics that a flat worksheet's rows suggest. It needs no Django."""

import re
from typing import NamedTuple

from apps.structure.classes import symbols
from apps.structure.control_plan import worded_line
from apps.structure.model import Record, Structure
from apps.worksheets.fields import CONTROL_PLAN

# From a tolerance, a limit or a range with its unit to the end of the text.
_NUMBER = r"[-−]?\d+(?:[.,]\d+)*"
_UNIT = r"[^\d\s]{1,4}"
_LIMITS = re.compile(
    rf"(?<!\S)(?:[Ø⌀]?{_NUMBER} ?(?:{_UNIT} ?)?(?:±|\+/-)|[<>≤≥]=? ?{_NUMBER}"
    rf"|{_NUMBER} ?[-–] ?{_NUMBER} ?{_UNIT}$).*"
)
_MACHINE = re.compile(r"machine\s*[:–-]\s*(.+)", re.IGNORECASE)


class Suggested(NamedTuple):
    name: str
    kind: str
    specification: str


def _limits(text: str) -> str:
    found = _LIMITS.search(text) if len(text) <= 500 else None
    return found[0].strip() if found else ""


def machine_of(row: Record) -> str:
    """From a work element such as "Machine: Press"."""
    found = _MACHINE.match(row["work_element"].strip())
    return found[1] if found else ""


def _suggested(structure: Structure, row: Record, one_class: bool) -> Suggested:
    mode = structure.failure[row["mode"]]
    step = structure.element[mode["process"]]
    if not any(map(row.get, CONTROL_PLAN)):
        own = structure.function_of(mode)
        function = (own["name"] if own else step["function"]).strip()
        requirement = (own or step)["requirement"].strip()
        does = row["work_element_function"].strip()
        if (function or requirement) and one_class and not _limits(does):
            return Suggested(function or requirement, "product", requirement or _limits(function))
        if does:
            return Suggested(does, "process", _limits(does))
    worded = worded_line(step, mode, row)
    return Suggested(worded["characteristic"], "product", worded["specification"])


def suggestions(structure: Structure, rows: list[Record]) -> list[Suggested]:
    """One for each row. A line that somebody worded stays as the control plan shows it.

    A function whose failures have different classes has more than one characteristic, and its
    wording cannot name them all.
    """
    modes = [structure.failure[row["mode"]] for row in rows]
    classes: dict[tuple[int, str], set[frozenset[str]]] = {}
    for mode in modes:
        if own := symbols(mode["classification"]):
            classes.setdefault((mode["process"], mode["function"]), set()).add(own)
    return [
        _suggested(structure, row, len(classes.get((mode["process"], mode["function"]), ())) < 2)
        for row, mode in zip(rows, modes, strict=True)
    ]
