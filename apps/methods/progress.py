"""Before, expected and after, by one method."""

from dataclasses import dataclass

import numpy as np

from apps.methods.arrays import Flags, Indices, given
from apps.methods.catalogue import Method
from apps.methods.evaluation import Outcome, risk_of
from apps.methods.formulas.action_priority import HIGH, LOW, MEDIUM
from apps.methods.ranking import TIE
from apps.methods.scale import AFTER, BEFORE, EXPECTED, STAGES


@dataclass(frozen=True)
class Total:
    stage: str
    value: float | None  # the sum, or for GRP the mean; None for Action Priority
    high: int
    medium: int
    low: int


@dataclass(frozen=True)
class Progress:
    totals: list[Total]
    planned: Flags  # a chosen action has expected ratings
    re_rated: Flags
    fell_short: Flags
    order: Indices  # rows with something to compare first, each part in rank order


def progress(outcome: Outcome, method: Method) -> Progress:
    values = {stage: outcome.stages[stage].scores[method.key].value for stage in STAGES}
    # Totals are over the same rows at every stage, or a newly rated row would look like a rise.
    always = np.all([given(value) for value in values.values()], axis=0)
    totals = []
    for stage, value in values.items():
        total = (
            value[always].sum() if method.has_share else value[always].mean() if always.any() else 0
        )
        priority = outcome.stages[stage].scores["ap"].value
        counts = (int((priority == level).sum()) for level in (HIGH, MEDIUM, LOW))
        totals.append(
            Total(stage, float(total) if always.any() and method.key != "ap" else None, *counts)
        )
    planned, re_rated = outcome.stages[EXPECTED].changed, outcome.stages[AFTER].changed
    expected, after = (
        risk_of(method, values[stage], outcome.settings) for stage in (EXPECTED, AFTER)
    )
    order = outcome.stages[BEFORE].scores[method.key].order
    return Progress(
        totals,
        planned,
        re_rated,
        fell_short=planned & re_rated & (after > expected * (1 + TIE)),
        order=order[np.argsort(~(planned | re_rated)[order], kind="stable")],
    )
