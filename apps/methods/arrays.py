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


def ints_or_none(array: Values) -> list[int | None]:
    return [None if math.isnan(value) else int(value) for value in array.tolist()]
