"""Rows laid out by severity and occurrence, as a risk matrix shows them."""

from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Indices, Values
from apps.methods.priorities import letter
from apps.methods.profile import Profile


class Square(NamedTuple):
    severity: float
    occurrence: float
    level: str  # the matrix's own; without a matrix, the worst among its rows
    rows: Indices


def risk_map(
    profile: Profile, severity: Values, occurrence: Values, levels: Values
) -> list[list[Square]]:
    """A line for each severity, from the top down. Rows that lack either rating are in none."""
    down, across = profile.severity, profile.occurrence
    cell = down.places(severity) * 11 + across.places(occurrence)

    def square(s: int, o: int) -> Square:
        rows = np.flatnonzero(cell == (s + 1) * 11 + o + 1)
        worst = np.nan_to_num(levels[rows]).max(initial=0)
        level = profile.matrix[s][o] if profile.matrix else letter(worst) if worst else ""
        return Square(down.values[s], across.values[o], level, rows)

    return [[square(s, o) for o in range(len(across))] for s in reversed(range(len(down)))]
