"""Lines that hold several effects or causes: in columns side by side, or stacked in one cell."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from apps.exchange.sheets.grid import Value, trimmed
from apps.exchange.sheets.records import Listed, Record
from apps.exchange.sheets.values import is_ditto, is_nothing, rating_number, stacked
from apps.worksheets.limits import MAX_EFFECTS

_BULLET = re.compile(r"(?:[-–•*·▪●]|\(?\d{1,2}[.)、]|[a-z]\))\s*(?=[^\W\d]|[\"“(])")
_LEVEL = re.compile(r"[^\W\d_][^:：]{0,30}[:：]\s*\S")
_RATED = re.compile(r"(.+?)\s*[(\[](?:S(?:ev)? ?[=:]? ?)?(\d\d?)[)\]]\.?", re.DOTALL)


def _lines(value: Value | None) -> list[str]:
    return [line.strip() for line in trimmed(value).split("\n") if line.strip()]


def _items(value: Value | None) -> list[str]:
    """The entries of a cell that is plainly a list. Any other cell is one entry."""
    lines = _lines(value)
    if sum(bool(_BULLET.match(line)) for line in lines) > 1 and _BULLET.match(lines[0]):
        items: list[str] = []
        for line in lines:
            bullet = _BULLET.match(line)
            items += [line[bullet.end() :]] if bullet else [f"{items.pop()} {line}"]
        return items
    marked = all(map(_LEVEL.match, lines)) or all(map(_RATED.fullmatch, lines))
    return lines if marked else [trimmed(value)]


def _counted(value: Value | None, count: int) -> list[str]:
    """A cell's entries if it has this many."""
    return next((each for each in (_items(value), _lines(value)) if len(each) == count), [])


def _of_cell(effect: Value | None, severity: Value | None) -> Listed:
    if numbers := stacked(severity):
        names = _counted(effect, len(numbers))
        pairs = zip(names, numbers, strict=True) if names else [(trimmed(effect), max(numbers))]
        return [(m[1] if (m := _RATED.fullmatch(n)) and int(m[2]) == s else n, s) for n, s in pairs]
    if not isinstance(effect, str) or "\n" not in effect:
        return [(trimmed(effect), severity)]
    names = _items(effect)
    rated = [m for m in map(_RATED.fullmatch, names) if m]
    worst = max((float(m[2]) for m in rated), default=None)
    if len(rated) == len(names) and (severity is None or rating_number(severity) == worst):
        return [(m[1], float(m[2])) for m in rated]
    return [(name, severity) for name in names]


class Effects:
    """Gives a record its list of effects, if it has more than the one in its cells."""

    def __init__(self, columns: Sequence[tuple[int, int | None]]) -> None:
        self.columns = columns  # for each column of effects: its index, and that of its own S
        self.above: dict[int, Value] = {}
        self.dittoed: dict[str, Value] = {}
        self.mode: Value | None = None

    def _cells(self, record: Record, cells: dict[int, Value]) -> dict[int, Value]:
        """Within a failure mode, a blank beside a new effect is the one above."""
        given = {i: cells[i] for i, _ in self.columns if i in cells}
        mode = record.get("mode")
        if mode not in (None, self.mode) and not is_ditto(mode):
            self.mode, self.above = mode, {i: self.above[i] for i in given if i in self.above}
        self.above |= {i: value for i, value in given.items() if not is_ditto(value)}
        return self.above if given else {}

    def _meant(self, record: Record, role: str) -> Value | None:
        """For a ditto mark, the cell above."""
        value = record.get(role)
        if value is not None and not is_ditto(value):
            self.dittoed[role] = value
        return None if value is None else self.dittoed.get(role)

    def read(self, record: Record, cells: dict[int, Value]) -> None:
        severity, effect = self._meant(record, "severity"), self._meant(record, "effect")
        if len(self.columns) <= 1:
            plain = not (isinstance(effect, str) and "\n" in effect) and not stacked(severity)
            listed = [] if plain else _of_cell(effect, severity)
        else:
            named = self._cells(record, cells)
            listed = [
                each
                for index, own in self.columns
                if index in named and not is_nothing(named[index])
                for each in _of_cell(named[index], severity if own is None else cells.get(own))
            ]
            if stacked(severity) and len(stacked(severity)) == len(listed):
                listed = [(n, s) for (n, _), s in zip(listed, stacked(severity), strict=True)]
        if listed and len(listed) <= MAX_EFFECTS:
            record.effects = list(dict.fromkeys(listed))
            if record.get("effect") is None:
                record.own["effect"] = listed[0][0]


def unstacked(record: Record) -> Iterator[Record]:
    """Causes that are stacked in a cell, each with its own O beside it, are rows of their own."""
    own = record.own
    count = len(stacked(own.get("occurrence")))
    if not count or not _counted(own.get("cause"), count):
        yield record
        return
    split: tuple[str, ...] = (
        "cause",
        "occurrence",
        "detection",
        "rpn",
        "prevention_control",
        "detection_control",
    )
    if len(_lines(own.get("mode"))) == len(stacked(own.get("severity"))) == count:
        split += ("mode", "effect", "severity")
    parts = {role: each for role in split if role in own and (each := _counted(own[role], count))}
    common = {role: own[role] for role in split[2:] if role in own and role not in parts}
    common.pop("rpn", None)
    for number in range(count):
        cells: dict[str, Value] = {role: each[number] for role, each in parts.items()}
        if number:
            yield replace(record, own=common | cells, covered={}, extra={}, effects=[])
        else:
            kept = {role: value for role, value in own.items() if role not in split}
            yield replace(record, own=kept | common | cells)
