"""Where the critical rows begin: the scree cut (Bluvband, section 3.1) and its alternatives."""

import math
from dataclasses import dataclass

import numpy as np

from apps.methods.arrays import Flags, Values, given
from apps.methods.ranking import TIE, steps

RULES = ("scree", "pareto", "limit", "top")
MIN_ROWS = 6


@dataclass(frozen=True)
class Cut:
    threshold: float | None  # the lowest critical value; None when no row is critical
    # The scree's split and its two lines as intercept and slope, over the ascending values.
    split: int | None = None
    lower: list[float] | None = None
    upper: list[float] | None = None

    def critical(self, risk: Values) -> Flags:
        if self.threshold is None:
            return np.zeros(len(risk), dtype=bool)
        return risk >= self.threshold - TIE * abs(self.threshold)


def _prefix_errors(y: Values) -> Values:
    """The squared error that a least-squares line leaves in y[:1], y[:2], and so on."""
    y = y - y[0]
    count = np.arange(1, len(y) + 1, dtype=np.float64)
    total = np.cumsum(y)
    sxy = np.cumsum((count - 1) * y) - (count - 1) / 2 * total
    sxx = np.maximum(count * (count**2 - 1) / 12, 0.5)
    errors: Values = np.maximum(np.cumsum(y * y) - total**2 / count - sxy**2 / sxx, 0)
    return errors


def _line(x: Values, y: Values) -> list[float]:
    slope = 0.0 if len(x) == 1 else ((x - x.mean()) @ (y - y.mean())) / ((x - x.mean()) ** 2).sum()
    return [float(y.mean() - slope * x.mean()), float(slope)]


def scree_cut(risk: Values) -> Cut:
    y = np.sort(risk[given(risk)])
    count = len(y)
    splits = np.flatnonzero(steps(y)) + 1  # how many points each split leaves below
    splits = splits[splits >= max(3, math.ceil(count / 4))]
    if count < MIN_ROWS or not len(splits):
        return Cut(None)
    span = y[-1] - y[0]
    unit = (y - y[0]) / span
    error = _prefix_errors(unit)[splits - 1] + _prefix_errors(unit[::-1])[count - splits - 1]
    split = int(splits[error <= error.min() * (1 + TIE) + 1e-14 * count][-1])

    x = np.arange(count, dtype=np.float64)
    lower, upper = _line(x[:split], y[:split]), _line(x[split:], y[split:])
    above = (y - (lower[0] + lower[1] * x)) / span
    margin = max(3 * math.sqrt(np.mean(above[:split] ** 2)), 0.05)
    stands_out = (above > margin + 1e-12) & (y >= 1.5 * np.median(y[:split]) * (1 - TIE))
    found = np.flatnonzero(stands_out[split:])
    return Cut(float(y[split + found[0]]) if len(found) else None, split, lower, upper)


def find_cut(risk: Values, rule: str, value: float | None) -> Cut:
    """Rows that tie with the last critical one are critical too."""
    if rule == "scree" or value is None:
        return scree_cut(risk)
    if rule == "limit":
        return Cut(value)
    falling = np.sort(risk[given(risk)])[::-1]
    if not len(falling) or (rule == "pareto" and falling[0] <= 0):
        return Cut(None)
    if rule == "top":
        return Cut(float(falling[min(int(value), len(falling)) - 1]))
    reached = np.cumsum(falling) / falling.sum() * 100 >= value * (1 - TIE)
    return Cut(float(falling[np.argmax(reached)]))
