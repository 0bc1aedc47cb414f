"""Factor weights: as a project sets them, from the team's ratings, or by pairwise comparison."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.rows import Reference, Rows
from apps.methods.scale import FACTORS, SOD

# Saaty's mean consistency index of random matrices, by their size.
RANDOM_INDEX = {3: 0.58, 4: 0.90}
CONSISTENT_UP_TO = 0.1


def check_weights(value: object) -> dict[str, float]:
    weights = inputs.mapping(inputs.weight)(value)
    for factor in weights:
        with at(factor):
            inputs.one_of(FACTORS)(factor)
    for factor in (factor for factor in SOD if factor not in weights):
        raise Invalid("This weight is missing; only economy can be left out.", factor)
    return weights


def factor_weights(rows: Rows, width: int) -> Reference:
    """Of the first `width` factors, adding up to 1."""
    factors, own = FACTORS[:width], rows.settings.factor_weights
    weights = np.array([own[f] for f in factors]) if own else rows.importance[:, :width].mean(0)
    return dict(zip(factors, (weights / weights.sum()).tolist(), strict=True))


class Weighing(NamedTuple):
    weights: dict[str, float]
    consistency_ratio: float
    warning: str


def pairs_of(factors: tuple[str, ...]) -> dict[str, tuple[int, int]]:
    return {f"{factors[a]}:{factors[b]}": (a, b) for a, b in combinations(range(len(factors)), 2)}


def _how_many_times(value: object) -> float:
    if inputs.is_blank(value):
        raise Invalid("This comparison is missing.")
    above, _, below = value.partition("/") if isinstance(value, str) else (value, "", "")
    times = inputs.positive(above) / inputs.positive(below or 1)
    if not 0.11 <= times <= 9:
        raise Invalid(f"A comparison lies between 1/9 and 9, not at {times:g}.")
    return times


def weigh(comparisons: Mapping[str, object]) -> Weighing:
    """The principal eigenvector (Saaty's AHP). "severity:occurrence": 3 makes S three times O."""
    given = {pair: value for pair, value in comparisons.items() if not inputs.is_blank(value)}
    factors = FACTORS if any("economy" in pair for pair in given) else SOD
    pairs, size = pairs_of(factors), len(factors)
    times = inputs.checked(dict.fromkeys(pairs) | given, dict.fromkeys(pairs, _how_many_times))
    matrix = np.ones((size, size))
    for pair, (a, b) in pairs.items():
        matrix[a, b], matrix[b, a] = times[pair], 1 / times[pair]
    roots, vectors = np.linalg.eig(matrix)
    principal = np.abs(vectors[:, roots.real.argmax()].real)
    ratio = max(round(float(roots.real.max() - size) / (size - 1) / RANDOM_INDEX[size], 12), 0.0)
    warning = (
        f"These comparisons contradict each other: their consistency ratio is {ratio:.2f}, and "
        f"above {CONSISTENT_UP_TO} they should be thought over."
    )
    weights = dict(zip(factors, (principal / principal.sum()).tolist(), strict=True))
    return Weighing(weights, ratio, warning * (ratio > CONSISTENT_UP_TO))
