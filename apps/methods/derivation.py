"""One row's score step by step, from the very figures and functions that scored it."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import indices
from apps.methods.catalogue import Method
from apps.methods.evaluation import StageOutcome
from apps.methods.formulas import grp
from apps.methods.formulas.costs import cost_per_failure
from apps.methods.rows import Rows
from apps.methods.scale import FACTORS

COST = "PD × CI + (1 − PD) × CE"
_SYMBOL = re.compile(r"P[⁺⁻]|\b(?:maxPD|PO|PD|CI|CE|[SODCnu])\b")


class Figure(NamedTuple):
    symbol: str
    meaning: str
    value: str
    estimated: bool = False


class GrpFactor(NamedTuple):
    factor: str
    grade: float
    weight: float
    plus: float
    minus: float


@dataclass
class Derivation:
    figures: list[Figure]
    steps: list[tuple[str, str, str]]  # what, its formula, and that with the figures put in
    factors: list[GrpFactor] = field(default_factory=list)
    reference: dict[str, float] = field(default_factory=dict)


def _figures(row: Rows, extras: dict[str, float]) -> dict[str, Figure]:
    listed = {
        "S": ("severity", row.severity[0]),
        "O": ("occurrence", row.occurrence[0]),
        "D": ("detection", row.detection[0]),
        "PO": ("chance that it occurs", row.p_occurrence[0]),
        "PD": ("chance that it is caught", row.p_detection[0]),
        "CI": ("cost of one caught in-house", row.internal_cost[0]),
        "CE": ("cost of one at the customer", row.external_cost[0]),
        "n": ("units per period", row.units[0]),
        "C": ("cost per failure", cost_per_failure(row)[0]),
        "maxPD": ("the project's largest PD", row.reference.get("max_pd", np.nan)),
        "u": ("cost unit", row.reference.get("cost_unit", np.nan)),
        "P⁺": ("projection on the worst case", extras.get("p_plus", np.nan)),
        "P⁻": ("projection on the best case", extras.get("p_minus", np.nan)),
    }
    estimated = {"PO": row.po_estimated[0], "PD": row.pd_estimated[0]}
    return {
        symbol: Figure(
            symbol,
            meaning,
            np.format_float_positional(value, 7, fractional=False, trim="-"),
            bool(estimated.get(symbol)),
        )
        for symbol, (meaning, value) in listed.items()
    }


def derivation(scored: StageOutcome, method: Method, place: int) -> Derivation | None:
    """None if the method cannot score the row."""
    scores = scored.scores[method.key]
    if not scores.rank[place]:
        return None
    row = replace(scored.rows.take(indices([place])), reference=scores.reference)
    figures = _figures(row, {name: column[place] for name, column in scores.extras.items()})
    formulas = [("C", COST)] * ("C" in _SYMBOL.findall(method.formula)) + [
        (method.short, method.formula)
    ]
    used = {symbol for _, formula in formulas for symbol in _SYMBOL.findall(formula)}
    found = Derivation(
        [figure for symbol, figure in figures.items() if symbol in used],
        [(what, text, _SYMBOL.sub(lambda m: figures[m[0]].value, text)) for what, text in formulas],
    )
    if method.grp_width:
        plus, minus = (grp.relation(row, method.grp_width, side)[0] for side in grp.IDEALS)
        found.reference = scores.reference
        found.factors = [
            GrpFactor(factor, row.grades[0, i], scores.reference[factor], plus[i], minus[i])
            for i, factor in enumerate(FACTORS[: method.grp_width])
        ]
    return found
