"""Choosing between a row's actions by ΔRPN / F (Bluvband, Grabov and Nakar, section 3.2)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypedDict

import numpy as np

from apps.methods import inputs
from apps.methods.arrays import (
    Values,
    floats_or_none,
    given,
    indices,
    numbers_or_none,
    significant,
    values,
)
from apps.methods.errors import at
from apps.methods.formulas.action_priority import risk_levels
from apps.methods.formulas.classic import rpn
from apps.methods.formulas.costs import rpn_c3
from apps.methods.priorities import letter
from apps.methods.profile import Profile
from apps.methods.ranking import TIE
from apps.methods.rows import Rows
from apps.methods.scale import SOD
from apps.methods.stages import carry_probabilities
from apps.methods.standards import PROFILES, STANDARD
from apps.methods.study import Alternative, has_estimate

KINDS = ("prevention", "detection", "redesign")
STATUSES = ("open", "decision_pending", "implementation_pending", "completed", "not_implemented")
DIMENSIONS = ("cost", "time", "success", "resources", "side_effects")
INFEASIBLE = 10.0
_USUAL = PROFILES[STANDARD]
ADVICE = {factor.key: factor.advice for factor in _USUAL.factors}


class Assessment(TypedDict):
    id: int
    name: str
    chosen: bool
    cost: float | None
    feasibility: float | None
    expected: dict[str, float | None]
    expected_rpn: float | None
    expected_ap: str | None
    expected_risk_level: str | None
    delta_rpn: float | None
    ratio: float | None
    priority: int | None
    recommended: bool
    ruled_out: str  # why it is never recommended
    saving: float | None  # the drop in expected cost per period
    payback: float | None  # in periods
    outdated: bool  # the row was re-rated after the expectation was entered
    warning: str


check_feasibility = inputs.or_none(inputs.between(1, 10, "Feasibility"))


def check_dimensions(value: object) -> dict[str, int]:
    rated = inputs.mapping(lambda rating: inputs.score(rating, 10))(value)
    for name in rated:
        with at(name):
            inputs.one_of(DIMENSIONS)(name)
    return rated


def feasibility(
    direct: float | None, dimensions: Mapping[str, int], objection: str
) -> float | None:
    """F, from 1 (best) to 10."""
    if objection or INFEASIBLE in dimensions.values():
        return INFEASIBLE
    if dimensions:
        return round(math.pow(math.prod(dimensions.values()), 1 / len(dimensions)), 12)
    return direct


def highest_factors(ratings: Mapping[str, float | None], profile: Profile = _USUAL) -> list[str]:
    """By how far up its own scale each is. Several if they tie, and none until all are rated."""
    heights = {
        factor.key: (factor.scale.place_of(rating) - 1) / (len(factor.scale) - 1)
        for factor in profile.factors
        if (rating := ratings[factor.key])
    }
    if len(heights) < len(profile.factors):
        return []
    return [factor for factor, height in heights.items() if height == max(heights.values())]


def advice(ratings: Mapping[str, float | None], profile: Profile = _USUAL) -> list[str]:
    """Dovich's advice for the row's highest factor, or for each if they tie."""
    return [profile.by_key[factor].advice for factor in highest_factors(ratings, profile)]


def _expected_rows(now: Rows, alternatives: Sequence[Alternative]) -> Rows:
    def entered(key: str, otherwise: Values) -> Values:
        column = values([alternative["expected"].get(key) for alternative in alternatives])
        return np.where(given(column), column, otherwise)

    severity, occurrence, detection = (entered(factor, now.rating(factor)) for factor in SOD)
    po, pd = carry_probabilities(now, occurrence, detection)
    po = np.where(given(po), po, now.po_by_table(occurrence))
    pd = np.where(given(pd), pd, now.pd_by_table(detection))
    return replace(
        now,
        severity=severity,
        occurrence=occurrence,
        detection=detection,
        p_occurrence=entered("p_occurrence", po),
        p_detection=entered("p_detection", pd),
    )


def assess(rows: Rows, alternatives: Sequence[Alternative]) -> dict[int, list[Assessment]]:
    """Each row's alternatives, in the order given, with what each would achieve alone."""
    now = rows.take(indices([alternative["row"] for alternative in alternatives]))
    then = _expected_rows(now, alternatives)
    current, expected = (
        zip(*(numbers_or_none(each.rating(factor)) for factor in SOD), strict=True)
        for each in (now, then)
    )
    estimates = map(
        _Estimate,
        expected,
        numbers_or_none(rpn(then)),
        [letter(level) if level else None for level in numbers_or_none(risk_levels(then))],
        numbers_or_none(significant(rpn(now) - rpn(then))),
        floats_or_none(now.units * (rpn_c3(now) - rpn_c3(then))),
    )
    by_row: dict[int, list[Assessment]] = {}
    for action, ratings, estimate in zip(alternatives, current, estimates, strict=True):
        known = estimate if has_estimate(action) else _Estimate()
        by_row.setdefault(action["row"], []).append(
            _assessment(action, rows.profile, ratings, known)
        )
    for assessments in by_row.values():
        _prioritise(assessments)
    return by_row


class _Estimate(NamedTuple):
    ratings: tuple[float | None, ...] = (None, None, None)
    rpn: float | None = None
    level: str | None = None
    delta: float | None = None
    saving: float | None = None


def _assessment(
    action: Alternative, profile: Profile, current: tuple[float | None, ...], estimate: _Estimate
) -> Assessment:
    expected, expected_rpn, level, delta, saving = estimate
    s = expected[0]
    effort, cost = action["feasibility"], action["cost"]
    ruled_out = ""
    if effort == INFEASIBLE:
        ruled_out = f"not feasible ({profile.feasibility_symbol} = 10)"
    elif delta is not None and delta <= 0:
        ruled_out = "does not lower the RPN"
    needs_redesign = s and current[0] and s < current[0] and action["kind"] != "redesign"
    payback = cost / saving if cost is not None and saving and saving > 0 else math.inf
    return {
        "id": action["id"],
        "name": action["name"],
        "chosen": action["chosen"],
        "cost": cost,
        "feasibility": effort,
        "expected": dict(zip(SOD, expected, strict=True)),
        "expected_rpn": expected_rpn,
        "expected_ap": level if profile.table else None,
        "expected_risk_level": level,
        "delta_rpn": delta,
        "ratio": delta / effort if delta is not None and effort else None,
        "priority": None,
        "recommended": False,
        "ruled_out": ruled_out,
        "saving": saving,
        "payback": payback if math.isfinite(payback) else None,
        "outdated": action["basis"] is not None and tuple(action["basis"]) != current,
        "warning": "Only a redesign can lower severity." if needs_redesign else "",
    }


def _prioritise(assessments: list[Assessment]) -> None:
    """An alternative that is ruled out gets no priority, so priority 1 is always safe to take."""
    open_to = [(a["ratio"], a) for a in assessments if a["ratio"] and not a["ruled_out"]]
    for ratio, assessment in open_to:
        assessment["priority"] = 1 + sum(other > ratio * (1 + TIE) for other, _ in open_to)
    if open_to:
        in_priority_order(assessments)[0]["recommended"] = True


def in_priority_order(assessments: Sequence[Assessment]) -> list[Assessment]:
    return sorted(assessments, key=lambda a: (a["priority"] or math.inf, a["feasibility"] or 11))
