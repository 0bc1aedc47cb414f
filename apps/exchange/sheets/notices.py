"""What a reading has to tell its user: one warning for each cause, the worst first."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

MOST_NAMED = 40
MOST_QUOTED = 8
_PARTICULARS = re.compile(r"“.*”|\b(?:column [A-Z]+|\d[\d.,]*)", re.DOTALL)


class Harm(IntEnum):
    NUMBERS = 1  # the ranking may be wrong
    MISSING = 2  # rows or ratings are left out
    ROLES = 3  # a text may stand in the wrong place
    CELLS = 4
    NONE = 5


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_a_list(items: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def first_of(items: Sequence[str], most: int = MOST_NAMED) -> str:
    rest = len(items) - most
    return in_a_list([*items[:most], f"{rest:,} more"] if rest > 0 else items)


def _runs(places: Iterable[str]) -> Iterator[list[str]]:
    """Cells that stand directly under one another."""
    run: list[str] = []
    expected = ""
    for place in places:
        if run and place != expected:
            yield run
            run = []
        run.append(place)
        stem = place.rstrip("0123456789")
        expected = f"{stem}{int(place[len(stem) :] or 0) + 1}"
    yield run


def named_cells(places: Sequence[str]) -> str:
    """As in "C3, C7–C12 and 40 more"."""
    names, named = [], 0
    for run in _runs(places):
        names += [f"{run[0]}–{run[-1].rpartition('!')[2]}"] if len(run) > 2 else run
        named += len(run)
        if len(names) >= MOST_NAMED:
            break
    return in_a_list(names + [f"{len(places) - named:,} more"] * (named < len(places)))


def counted_cells(places: Sequence[str]) -> str:
    return (
        ", ".join(places) if len(places) < 4 else f"{len(places):,} cells ({named_cells(places)})"
    )


@dataclass
class _Cause:
    harm: Harm
    message: str  # of the first cell
    cells: dict[str, str] = field(default_factory=dict)  # by place: what it holds, if that is told
    figured: bool = False  # the message gives the first cell's own figures

    def __str__(self) -> str:
        if not self.cells:
            return self.message
        (first, alike), *others = self.cells.items()
        if not others:
            return f"{first}: {self.message}"
        differing = any(held != alike for _, held in others)
        lead = "Likewise" if differing and self.figured else "The same for"
        if differing and len(others) <= MOST_QUOTED:
            also = in_a_list([f"{at} ({held})" if held != alike else at for at, held in others])
        else:
            also = named_cells([place for place, _ in others])
            also += ", each with its own values" * (differing and self.figured)
        return f"{len(self.cells):,} cells like {first}: {self.message} {lead} {also}."


class Notices:
    def __init__(self) -> None:
        self._causes: dict[str, _Cause] = {}

    def say(self, harm: Harm, message: str) -> None:
        self._causes.setdefault(message, _Cause(harm, message))

    def at(self, harm: Harm, place: str, message: str, cause: str = "", figures: str = "") -> None:
        """Messages that differ only in quoted text and in numbers have one cause.

        `figures` is the message's values in short, for when this cell is not the first.
        """
        key = cause or _PARTICULARS.sub("…", message)
        held = re.search("“.*”", message, re.DOTALL)
        found = self._causes.setdefault(key, _Cause(harm, message, figured=bool(figures)))
        found.cells.setdefault(place, figures or (held[0] if held else ""))

    def warnings(self) -> list[str]:
        causes = sorted(self._causes.values(), key=lambda cause: (cause.harm, -len(cause.cells)))
        return list(map(str, causes))
