"""The rating scales, their five grades and the factors rated on them."""

from functools import cache

import numpy as np

from apps.methods.arrays import Values

SOD = ("severity", "occurrence", "detection")
FACTORS = (*SOD, "economy")
LETTERS = dict(zip(FACTORS, "SODE", strict=True))

BEFORE, EXPECTED, AFTER = STAGES = ("before", "expected", "after")
# The risk as it stands: the `after` stage, with confirmed re-ratings only.
NOW = "now"
# What the completed actions alone were expected to give. A re-rating is held against this.
PROMISED = "promised"
# How much a factor matters is rated like the factor itself, so it is kept as one more stage.
IMPORTANCE = "importance"

GRADES = ("VL", "L", "M", "H", "VH")
GRADE_NAMES = ("Very low", "Low", "Moderate", "High", "Very high")
BANDS = {
    10: ((1, 1), (2, 3), (4, 6), (7, 8), (9, 10)),
    5: ((1, 1), (2, 2), (3, 3), (4, 4), (5, 5)),
}


def grade_of(score: int, scale: int) -> int:
    """The grade number, 1 to 5, whose band holds this score."""
    return next(grade for grade, (_, high) in enumerate(BANDS[scale], 1) if score <= high)


@cache
def grade_numbers(scale: int) -> Values:
    return np.array([grade_of(score, scale) for score in range(1, scale + 1)], dtype=np.float64)


def scores(scale: int) -> Values:
    return np.arange(1, scale + 1, dtype=np.float64)


def top_grade_from(scale: int) -> int:
    return BANDS[scale][-1][0]


def round_half_up(mean: Values) -> Values:
    """The margin keeps a mean of 2.4999999999999996, which is 2.5, from rounding down."""
    return np.floor(mean + 0.5 + 1e-9)
