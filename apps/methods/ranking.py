"""Ranks, list order and shares."""

import numpy as np

from apps.methods.arrays import Flags, Indices, Values, blanks, given
from apps.methods.rows import Rows

TIE = 1e-9


def steps(ordered: Values) -> Flags:
    """For sorted values, where the next one really differs."""
    size = np.maximum(np.abs(ordered[1:]), np.abs(ordered[:-1]))
    return np.abs(np.diff(ordered)) > TIE * size


def ranks(risk: Values) -> Indices:
    """1, 2, 2, 4 from the largest value down; 0 where there is no value."""
    scored = np.flatnonzero(given(risk))
    order = scored[np.argsort(-risk[scored])]  # equal values get one rank, in whatever order
    places = np.arange(1, len(order) + 1)
    places[1:][~steps(risk[order])] = 0
    result = np.zeros(len(risk), dtype=np.int64)
    result[order] = np.maximum.accumulate(places)
    return result


def listing(rank: Indices, rows: Rows) -> Indices:
    """Rows in rank order: ties by higher S, O and D, then worksheet order; unscored rows last."""
    place = np.where(rank > 0, rank, len(rank) + 1)
    # With the row's number in it, a key needs no stable sort, which takes five times as long.
    keys: Indices = (place * 11**3 - rows.tie_break) * len(rank) + np.arange(len(rank))
    return np.sort(keys) % len(rank)


def shares(value: Values) -> Values:
    """Each row's percentage of the total. A total of 0 has no shares."""
    total = np.nansum(value)
    return value / total * 100 if total > 0 else blanks(len(value))
