"""Array types. NaN stands for "not given" or "not rated" throughout."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]


def values(items: Sequence[float | None]) -> Values:
    return np.array(items, dtype=np.float64)


def indices(items: Sequence[int]) -> Indices:
    return np.asarray(items, dtype=np.int64)


def blanks(count: int) -> Values:
    return np.full(count, np.nan)


def given(array: Values) -> Flags:
    return ~np.isnan(array)


def optional(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def floats_or_none(array: Values) -> list[float | None]:
    return [None if math.isnan(value) else value for value in array.tolist()]


def tidy(number: float) -> float:
    """A whole figure becomes an int, so that it is written without a fraction."""
    return int(number) if float(number).is_integer() else float(number)


def numbers_or_none(array: Values) -> list[float | None]:
    if len(array) > 100 and (np.abs(array) < 2**53).all() and (np.trunc(array) == array).all():
        whole: list[float | None] = array.astype(np.int64).tolist()
        return whole
    return [
        None if math.isnan(value) else int(value) if value.is_integer() else value
        for value in array.tolist()
    ]


def significant(array: Values) -> Values:
    """Without the float error of a product or difference of fractions: 0.1 × 3 is 0.3."""
    if not (np.nan_to_num(array) % 1).any():
        return array
    distinct, places = np.unique(array, return_inverse=True)
    return values([float(f"{value:.12g}") for value in distinct.tolist()])[places]


def total_of(array: Values) -> float:
    return tidy(significant(values([np.nansum(array)]))[0])
