"""A special class as the form has it, on a failure mode, and as the control plan has it.

The form has one cell for all rows of a failure mode, while each row may name another
characteristic. So neither class can simply be read from the other. It needs no Django.
"""

import re
from collections.abc import Collection, Iterable

from apps.structure.model import Record, Structure

NAMED_ROWS = 20


def symbols(text: str) -> frozenset[str]:
    """Several are separated by commas. Their order and case mean nothing."""
    return frozenset(filter(None, (each.strip() for each in re.split("[,;\n]", text.casefold()))))


def _classes_by_mode(structure: Structure) -> dict[int, set[frozenset[str]]]:
    """Those of the characteristics that each failure mode's rows name."""
    found: dict[int, set[frozenset[str]]] = {}
    for key, placed in structure.characteristic.items():
        for row in structure.guarded.get(key, ()):
            found.setdefault(row["mode"], set()).add(symbols(placed.own["class"]))
    return found


def _listed(refs: list[str]) -> str:
    more = len(refs) - NAMED_ROWS
    return ", ".join(refs[:NAMED_ROWS]) + f" and {more:,} more" * (more > 0)


def disagreements(structure: Structure) -> dict[str, str]:
    """By a characteristic's key, what the form says instead: "CC for R6; no class for R8"."""
    of_mode, found = _classes_by_mode(structure), {}
    for key, placed in structure.characteristic.items():
        own, refs = symbols(placed.own["class"]), dict[str, list[str]]()
        for row in structure.guarded.get(key, ()):
            text = structure.failure[row["mode"]]["classification"].strip()
            lists_all = own and symbols(text) == own.union(*of_mode[row["mode"]])
            if symbols(text) != own and not lists_all:
                refs.setdefault(text or "no class", []).append(row["ref"])
        if refs:
            found[key] = "; ".join(f"{text} for {_listed(rows)}" for text, rows in refs.items())
    return found


def offered(
    structure: Structure, old_functions: Iterable[Record], moved_rows: Collection[int]
) -> dict[int, str]:
    """The class that each failure mode can take from its characteristics after an edit.

    They must all have it, and the failure mode must have had none, or the one that was replaced.
    No class is ever taken away. `moved_rows` are the ids of those with another characteristic.
    """
    was = {c["key"]: symbols(c["class"]) for f in old_functions for c in f["characteristics"]}
    of_mode, found = _classes_by_mode(structure), {}
    for key, placed in structure.characteristic.items():
        own = symbols(placed.own["class"])
        old = was.get(key, own)
        for row in structure.guarded.get(key, ()) if own else ():
            has = symbols(structure.failure[row["mode"]]["classification"])
            follows = has in (old, set()) if old != own else not has and row["id"] in moved_rows
            if follows and of_mode[row["mode"]] == {own}:
                found[row["mode"]] = placed.own["class"]
    return found
