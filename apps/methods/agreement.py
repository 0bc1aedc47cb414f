"""How far two methods agree, which rows they place furthest apart, and why."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Indices, Values, given
from apps.methods.catalogue import Method
from apps.methods.evaluation import StageOutcome
from apps.methods.formulas.costs import cost_per_failure
from apps.methods.formulas.criticality import criticality
from apps.methods.report import shown
from apps.methods.rows import Rows
from apps.methods.scale import LETTERS

INGREDIENTS: dict[str, tuple[str, Callable[[Rows], Values]]] = {
    "S": ("severity", lambda rows: rows.severity),
    "O": ("occurrence rating", lambda rows: rows.occurrence),
    "D": ("detection rating", lambda rows: rows.detection),
    "E": ("economy rating", lambda rows: rows.economy),
    "PO": ("chance of occurring", lambda rows: rows.p_occurrence),
    "C": ("cost per failure", cost_per_failure),
    "CE": ("external cost", lambda rows: rows.external_cost),
    "escape": ("chance of escaping", lambda rows: 1 - rows.p_detection),
    "n": ("volume", lambda rows: rows.units),
    "Cm": ("criticality number", criticality),
}


class Move(NamedTuple):
    row: int
    to: Method
    ranks: tuple[int, int]
    reason: str


def _mid_ranks(rank: Indices) -> Values:
    """Tied rows share the mean of their places."""
    _, group, counts = np.unique(rank, return_inverse=True, return_counts=True)
    middles: Values = (np.cumsum(counts) - (counts - 1) / 2)[group]
    return middles


def _common(scored: StageOutcome, one: Method, other: Method) -> tuple[Indices, Values, Values]:
    first, second = scored.scores[one.key].rank, scored.scores[other.key].rank
    both = np.flatnonzero((first > 0) & (second > 0))
    return both, _mid_ranks(first[both]), _mid_ranks(second[both])


def spearman(scored: StageOutcome, one: Method, other: Method) -> float | None:
    """Over the rows that both can score. None if either has them all tied."""
    both, first, second = _common(scored, one, other)
    if len(both) < 2 or not first.std() or not second.std():
        return None
    return float(np.corrcoef(first, second)[0, 1])


def _standing(rows: Rows, row: int, ingredient: str) -> str:
    name, read = INGREDIENTS[ingredient]
    factor = next((key for key, letter in LETTERS.items() if letter == ingredient), "")
    name = name.replace(factor, rows.profile.name_of(factor).lower()) if factor else name
    column = read(rows)
    place = int((column > column[row]).sum()) + 1
    count = int(given(column).sum())
    return f"its {name} of {shown(float(column[row]))} (place {place:,} of {count:,})"


def _reason(rows: Rows, row: int, one: Method, other: Method) -> str:
    added = [_standing(rows, row, each) for each in other.counts if each not in one.counts]
    dropped = [_standing(rows, row, each) for each in one.counts if each not in other.counts]
    parts = [
        f"{verb} {' and '.join(found)}"
        for verb, found in (("counts", added), ("leaves out", dropped))
        if found
    ]
    traits = [f"{m.short} {m.trait}." for m in (other, one) if m.trait and one.trait != other.trait]
    return " ".join([f"{other.short} {', and '.join(parts)}."] * bool(parts) + traits)


def moves(scored: StageOutcome, base: Method, others: list[Method], most: int = 8) -> list[Move]:
    """The rows whose rank lies furthest from the one under `base`."""
    found: dict[int, tuple[float, Method]] = {}
    for other in others:
        both, first, second = _common(scored, base, other)
        distance = np.abs(first - second)
        differs = scored.scores[base.key].rank[both] != scored.scores[other.key].rank[both]
        for index in np.argsort(-distance * differs, kind="stable")[:most]:
            row = int(both[index])
            if differs[index] and distance[index] > found.get(row, (0,))[0]:
                found[row] = (distance[index], other)
    return [
        Move(
            row,
            other,
            (int(scored.scores[base.key].rank[row]), int(scored.scores[other.key].rank[row])),
            _reason(scored.rows, row, base, other),
        )
        for row, (_, other) in sorted(found.items(), key=lambda item: -item[1][0])[:most]
    ]
