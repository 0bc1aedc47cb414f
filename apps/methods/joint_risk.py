"""A row's risk under any set of its actions, in a form that a search can take apart.

This is `stages.expected_stage` written as a product. Each factor of the product is set by one of
the actions that change it, so a set of actions matters only through the one that prevails on each.
"""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from apps.methods.arrays import Values, given, indices, values
from apps.methods.formulas.classic import rpn
from apps.methods.formulas.costs import cost_per_failure, rpn_c3
from apps.methods.rows import Rows
from apps.methods.scale import SOD
from apps.methods.stages import carry_probabilities
from apps.methods.study import Alternative

Level = tuple[float, float]  # a precedence, of which the lowest prevails, and the factor's value
_UNCHANGED = math.inf
NOISE = 1e-12


def fall(before: float, after: float) -> float:
    """Float error is no gain, or money would be spent on it."""
    return 0.0 if math.isclose(before, after, rel_tol=NOISE) else before - after


@dataclass(frozen=True)
class Factor:
    unchanged: float
    levels: Mapping[int, Level]  # by action

    def _prevailing(self, actions: Container[int]) -> Level:
        taken = (level for action, level in self.levels.items() if action in actions)
        return min(taken, default=(_UNCHANGED, self.unchanged))

    def value(self, actions: Container[int]) -> float:
        return self._prevailing(actions)[1]

    def after(self, actions: Container[int]) -> "Factor":
        precedence, value = self._prevailing(actions)
        return Factor(
            value, {a: level for a, level in self.levels.items() if level[0] < precedence}
        )


@dataclass(frozen=True)
class JointRisk:
    factors: Sequence[Factor]

    @property
    def actions(self) -> set[int]:
        return {action for factor in self.factors for action in factor.levels}

    def gain(self, actions: Container[int]) -> float:
        """Negative where the actions make the row worse."""
        before = math.prod(factor.unchanged for factor in self.factors)
        return fall(before, math.prod(factor.value(actions) for factor in self.factors))

    def after(self, actions: Container[int]) -> "JointRisk":
        """What is left to the other actions once these are certain."""
        return JointRisk([factor.after(actions) for factor in self.factors])


Risks = Mapping[int, JointRisk]  # by row


def _changed(now: Rows, alternatives: Sequence[Alternative], key: str) -> Values:
    """NaN where an alternative leaves this as it is."""
    column = values([alternative["expected"].get(key) for alternative in alternatives])
    return np.where(column == now.rating(key), np.nan, column) if key in SOD else column


def _risks(
    alternatives: Sequence[Alternative],
    scored: Values,
    factors: list[tuple[Values, Values, Values]],
) -> Risks:
    """Each factor comes as three columns: unchanged, precedence and value, by alternative."""
    places: dict[int, list[int]] = {}
    for place in np.flatnonzero(given(scored)).tolist():
        places.setdefault(alternatives[place]["row"], []).append(place)
    columns = [[column.tolist() for column in factor] for factor in factors]
    return {
        row: JointRisk(
            [
                Factor(
                    unchanged[own[0]],
                    {
                        alternatives[place]["id"]: (precedence[place], value[place])
                        for place in own
                        if not math.isnan(precedence[place])
                    },
                )
                for unchanged, precedence, value in columns
            ]
        )
        for row, own in places.items()
    }


def rpn_risks(rows: Rows, alternatives: Sequence[Alternative]) -> Risks:
    """The product of the rated factors, of the rows that have an RPN."""
    now = rows.take(indices([alternative["row"] for alternative in alternatives]))
    changed = {factor: _changed(now, alternatives, factor) for factor in rows.profile.keys}
    return _risks(alternatives, rpn(now), [(now.rating(f), new, new) for f, new in changed.items()])


def cost_risks(rows: Rows, alternatives: Sequence[Alternative]) -> Risks:
    """(units · PO) · C, of the rows that have an expected cost per period."""
    now = rows.take(indices([alternative["row"] for alternative in alternatives]))
    occurrence, detection, own_po, own_pd = (
        _changed(now, alternatives, key)
        for key in ("occurrence", "detection", "p_occurrence", "p_detection")
    )
    po, pd = carry_probabilities(now, occurrence, detection)
    po = np.where(given(po), po, now.po_by_table(occurrence))
    pd = np.where(given(pd), pd, now.pd_by_table(detection))
    po, pd = np.where(given(own_po), own_po, po), np.where(given(own_pd), own_pd, pd)
    # An entered probability prevails over any rating: the lowest PO, and the highest PD.
    failures = (
        now.units * now.p_occurrence,
        np.where(given(own_po), own_po, occurrence + 1),
        now.units * po,
    )
    each = (
        cost_per_failure(now),
        np.where(given(own_pd), -own_pd, detection),
        cost_per_failure(replace(now, p_detection=pd)),
    )
    return _risks(alternatives, now.units * rpn_c3(now), [failures, each])
