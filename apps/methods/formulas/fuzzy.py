"""Fuzzy if-then rules, after Bowles and Peláez. This form is our own."""

from itertools import product

import numpy as np

from apps.methods import inputs
from apps.methods.arrays import Values
from apps.methods.errors import Invalid, at
from apps.methods.priorities import AIAG_VDA
from apps.methods.rows import Rows
from apps.methods.study import Settings

PEAKS = (1, 5, 10)
TERMS = ("low", "medium", "high")
# The terms of S, O and D in each rule. D changes fastest.
RULES = tuple(product(TERMS, repeat=3))


def check_rules(value: object) -> list[int]:
    if not isinstance(value, list) or len(value) != len(RULES):
        raise Invalid(f"This must list {len(RULES)} answers, each 1, 2 or 3.")
    answers = []
    for index, answer in enumerate(value):
        with at(f"[{index}]"):
            answers.append(inputs.score(answer, 3))
    return answers


def answers_of(settings: Settings) -> list[int]:
    """By default, each rule answers with the Action Priority of its three peaks."""
    cells, peaks = (settings.in_force.table or AIAG_VDA).cells, np.array(PEAKS) - 1
    return settings.fuzzy_rules or [int(a) for a in cells[np.ix_(peaks, peaks, peaks)].flat]


def degrees(rows: Rows) -> Values:
    """Factors × rows × terms: triangles over the stated means, which add up to 1."""
    return np.stack([np.interp(rows.means.T, PEAKS, peak) for peak in np.eye(3)], axis=-1)


def fuzzy(rows: Rows) -> Values:
    answers = np.reshape(answers_of(rows.settings), (3, 3, 3))
    score: Values = np.einsum("sod,rs,ro,rd->r", answers, *degrees(rows), optimize=True)
    return score
