"""What a count of defects says about the true rate (Clopper and Pearson, 1934)."""

import math

import numpy as np

TAIL = 0.025
Z = 1.959963984540054
# With more of both kinds of unit than this, the normal curve gives the same six digits.
EXACT_UP_TO = 10_000_000


def _at_most(count: int, lot: float, rate: float) -> float:
    """The binomial chance of `count` or fewer, summed over the counts that have any weight."""
    mean = lot * rate
    reach = 12 * math.sqrt(mean) + 40
    counts = np.arange(max(int(mean - reach), 0), min(int(mean + reach), int(lot)) + 1)
    # Each term follows from the one before, which keeps huge factorials out of it.
    steps = np.log((lot - counts[:-1]) / counts[1:] * rate / (1 - rate))
    logs = np.concatenate([[0], np.cumsum(steps)])
    weights = np.exp(logs - logs.max())
    return float(weights[counts <= count].sum() / weights.sum())


def _rate_where(count: int, lot: float, chance: float) -> float:
    low, high = 0.0, min((count + 6 * math.sqrt(count) + 10) / lot, 1.0)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _at_most(count, lot, middle) > chance else (low, middle)
    return low


def exact_interval(defects: int, lot: int) -> tuple[float, float]:
    """The 95% interval of the rate."""
    if defects > lot / 2:
        low, high = exact_interval(lot - defects, lot)
        return 1 - high, 1 - low
    if defects > EXACT_UP_TO:
        rate = defects / lot
        margin = Z * math.sqrt(rate * (1 - rate) / lot)
        return rate - margin, rate + margin
    lowest = _rate_where(defects - 1, lot, 1 - TAIL) if defects else 0.0
    return lowest, _rate_where(defects, lot, TAIL)
