"""Before, expected and after, by one method."""

from dataclasses import dataclass

import numpy as np

from apps.methods.arrays import Flags, Indices, given
from apps.methods.catalogue import Method
from apps.methods.evaluation import Outcome, risk_of
from apps.methods.priorities import HIGH, LOW, MEDIUM
from apps.methods.ranking import TIE
from apps.methods.scale import AFTER, BEFORE, EXPECTED, NOW, PROMISED, STAGES


@dataclass(frozen=True)
class Total:
    stage: str
    value: float | None  # the sum, or the mean for a method without shares; None for letters
    high: int
    medium: int
    low: int


@dataclass(frozen=True)
class Progress:
    totals: list[Total]
    now: Total
    planned: Flags  # a chosen action has expected ratings
    re_rated: Flags
    fell_short: Flags  # of what its completed actions promised
    order: Indices  # rows with something to compare first, each part in rank order


def progress(outcome: Outcome, method: Method) -> Progress:
    values = {stage: scored.scores[method.key].value for stage, scored in outcome.stages.items()}
    # Totals are over the same rows at every stage, or a newly rated row would look like a rise.
    always = np.all([given(values[stage]) for stage in STAGES], axis=0)

    def total(stage: str) -> Total:
        counted, priority = values[stage][always], outcome.stages[stage].level
        value = None
        if always.any() and not method.lettered:
            value = float(counted.sum() if method.has_share else counted.mean())
        return Total(stage, value, *(int((priority == p).sum()) for p in (HIGH, MEDIUM, LOW)))

    planned, re_rated = outcome.stages[EXPECTED].changed, outcome.stages[AFTER].changed
    promised, now = (risk_of(method, values[stage], outcome.settings) for stage in (PROMISED, NOW))
    held_to_account = outcome.earned & outcome.stages[PROMISED].changed
    order = outcome.stages[BEFORE].scores[method.key].order
    return Progress(
        [total(stage) for stage in STAGES],
        total(NOW),
        planned,
        re_rated,
        fell_short=held_to_account & (now > promised * (1 + TIE)),
        order=order[np.argsort(~(planned | re_rated)[order], kind="stable")],
    )
