"""What one change would do to the priority of the rows that it reaches."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from apps.methods.priorities import LEVEL_NAMES, letter
from apps.methods.profile import Profile
from apps.methods.report import shown
from apps.reviews.state import EFFECT, MODE, ROW, Item, State

Priority = dict[str, Any]  # its `rpn` and its `level`; either may be None


def priority(profile: Profile, severity: float | None, row: Item) -> Priority:
    ratings = [severity, *(row.get(factor) for factor in profile.keys[1:])]
    if not all(ratings):
        return {"rpn": None, "level": None}
    places = [f.scale.values.index(r) for f, r in zip(profile.factors, ratings, strict=True)]
    if profile.has_response and places[2] == 0 and (milder := row.get("severity_after_response")):
        places[0] = milder - 1
    cells = (
        profile.table.cells if profile.table else profile.matrix_cells if profile.matrix else None
    )
    level = None if cells is None else letter(cells[tuple(places[: cells.ndim])])
    return {"rpn": math.prod(filter(None, ratings)), "level": level}


def in_words(found: Priority | None) -> str:
    if not found or found["rpn"] is None:
        return "unrated"
    return f"RPN {shown(found['rpn'])}" + (
        f", {LEVEL_NAMES[found['level']]}" if found["level"] else ""
    )


class Net:
    """The severities of a state's failure modes, as they flow down its links."""

    def __init__(self, state: State, profile: Profile) -> None:
        self.state, self.profile = state, profile

    @cached_property
    def _uppers(self) -> dict[str, list[str]]:
        uppers: dict[str, list[str]] = {}
        for item in self.state.items.values():
            if link := item.get("link"):
                lower, upper = (item.parent, link) if item.kind == EFFECT else (link, item.parent)
                uppers.setdefault(lower, []).append(upper)
        return uppers

    @cached_property
    def _lowers(self) -> dict[str, list[str]]:
        lowers: dict[str, list[str]] = {}
        for lower, uppers in self._uppers.items():
            for upper in uppers:
                lowers.setdefault(upper, []).append(lower)
        return lowers

    @staticmethod
    def _reached(start: str, links: dict[str, list[str]]) -> Iterator[str]:
        seen, waiting = {start}, [start]
        while waiting:
            yield (mode := waiting.pop())
            fresh = [other for other in links.get(mode, ()) if other not in seen]
            seen.update(fresh)
            waiting += fresh

    def effects(self, mode: str) -> Iterator[Item]:
        for each in self._reached(mode, self._uppers):
            yield from (e for e in self.state.under(each, EFFECT) if not e.get("link"))

    def severity(self, mode: str, but: str = "") -> float | None:
        """`but` is an effect that is not counted."""
        rated = (effect.get("severity") for effect in self.effects(mode) if effect.key != but)
        return max(filter(None, rated), default=None)

    def is_safety(self, mode: str) -> bool:
        top = self.profile.severity.top_from
        return any(
            e.notes.get("concern") or (e.get("severity") or 0) >= top for e in self.effects(mode)
        )

    def rows_beneath(self, mode: str) -> list[Item]:
        return [
            row for each in self._reached(mode, self._lowers) for row in self.state.under(each, ROW)
        ]

    def priority(self, row: Item) -> Priority:
        return priority(self.profile, self.severity(row.parent), row)

    def with_effect(self, effect: Item, severity: float | None) -> dict[str, Any] | None:
        """The row that is hit hardest if this effect gets this severity, or goes."""
        if effect.parent not in self.state.items or self.state.items[effect.parent].kind != MODE:
            return None
        moves = []
        for row in self.rows_beneath(effect.parent)[:200]:
            others = self.severity(row.parent, but=effect.key)
            worst = max(filter(None, (others, severity)), default=None)
            moves.append(moved(row, self.priority(row), priority(self.profile, worst, row)))
        return max(moves, key=_size, default=None)


def moved(row: Item, before: Priority | None, after: Priority | None) -> dict[str, Any]:
    return {"ref": row.tag, "before": before, "after": after}


def _size(move: dict[str, Any]) -> tuple[bool, float]:
    before, after = move["before"], move["after"]
    return before["level"] != after["level"], abs((before["rpn"] or 0) - (after["rpn"] or 0))
