"""One row's score step by step, from the very figures and functions that scored it."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import indices
from apps.methods.catalogue import METHODS, Method
from apps.methods.evaluation import StageOutcome
from apps.methods.formulas import fuzzy, grp, topsis
from apps.methods.formulas.action_priority import severity_looked_up
from apps.methods.formulas.costs import cost_per_failure
from apps.methods.rows import Rows
from apps.methods.scale import FACTORS, LETTERS

COST = "PD × CI + (1 − PD) × CE"
_SYMBOL = re.compile(r"[Pd][⁺⁻]|w[₁₂₃]|\b(?:maxPD|PO|PD|CI|CE|[SODCnutαβλ])(?![A-Za-z])")
_MODE_FIGURES = (
    "the item's failures per million hours",
    "the share of them that take this mode",
    "chance that the effect follows",
    "operating time in hours",
)
Step = tuple[str, str, str]  # what, its formula, and that with the figures put in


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
    steps: list[Step]
    factors: list[GrpFactor] = field(default_factory=list)
    reference: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _digits(value: float) -> str:
    return str(np.format_float_positional(value, 7, fractional=False, trim="-"))


def _figures(row: Rows, extras: dict[str, float]) -> dict[str, Figure]:
    """By the symbol in the catalogue's formulas. A figure's own is the profile's letter."""
    factors = row.profile.factors
    listed = {
        **{LETTERS[f.key]: (f.name.lower(), row.rating(f.key)[0]) for f in factors},
        **{
            f"w{index}": (f"weight of {f.name.lower()}", row.reference.get(f.key, np.nan))
            for index, f in zip("₁₂₃", factors, strict=False)
        },
        **dict(zip("λαβt", zip(_MODE_FIGURES, row.mode_figures[0], strict=True), strict=True)),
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
    letters = {LETTERS[factor.key]: factor.letter for factor in factors}
    return {
        symbol: Figure(
            letters.get(symbol, symbol), meaning, _digits(value), bool(estimated.get(symbol))
        )
        for symbol, (meaning, value) in listed.items()
    }


def _by_formula(row: Rows, method: Method, extras: dict[str, float]) -> Derivation:
    figures, formula = _figures(row, extras), METHODS[method.key].formula
    if method.key == "rpn":
        formula = " × ".join(LETTERS[factor] for factor in row.profile.keys)
    formulas = [("C", COST)] * ("C" in _SYMBOL.findall(formula)) + [(method.short, formula)]
    used = {symbol for _, text in formulas for symbol in _SYMBOL.findall(text)}

    def filled(text: str, part: str) -> str:
        return _SYMBOL.sub(lambda found: getattr(figures[found[0]], part), text)

    return Derivation(
        [figure for symbol, figure in figures.items() if symbol in used],
        [(what, filled(text, "symbol"), filled(text, "value")) for what, text in formulas],
    )


def _topsis(row: Rows, method: Method) -> Derivation:
    own, worst, best = topsis.weighted_grades(row)
    figures, steps = [], []
    for at, factor in enumerate(row.profile.factors):
        name, symbol = factor.name.lower(), factor.letter
        z, norm, w = map(
            _digits,
            (row.grades[0, at], row.reference[f"norm_{factor.key}"], row.reference[factor.key]),
        )
        figures += [
            Figure(f"Z({symbol})", f"expected grade of {name}", z),
            Figure(f"‖{symbol}‖", f"Euclidean norm of all rows' grades of {name}", norm),
            Figure(f"w({symbol})", f"weight of {name}", w),
        ]
        formula = f"Z({symbol}) / ‖{symbol}‖ × w({symbol})"
        steps.append((f"v({symbol})", formula, f"{z} / {norm} × {w} = {_digits(own[0, at])}"))
    plus, minus = (_digits(distance[0]) for distance in topsis.distances(row))
    for symbol, case, ideal, found in (("d⁺", "worst", worst, plus), ("d⁻", "best", best, minus)):
        squares = " + ".join(
            f"({_digits(v)} − {_digits(end)})²" for v, end in zip(own[0], ideal, strict=True)
        )
        steps.append((symbol, f"√Σ (v − the {case} row's v)²", f"√({squares}) = {found}"))
    alike = plus == minus == "0"
    steps.append(
        (method.short, method.formula, "0.5" if alike else f"{minus} / ({plus} + {minus})")
    )
    return Derivation(figures, steps, notes=["All rows are alike, so each gets 0.5."] * alike)


def _fuzzy(row: Rows, method: Method) -> Derivation:
    degrees, factors = fuzzy.degrees(row)[:, 0], row.profile.factors
    figures = []
    for factor, mean, own in zip(factors, row.means[0], degrees, strict=True):
        terms = [f"{term} to {_digits(d)}" for term, d in zip(fuzzy.TERMS, own, strict=True) if d]
        meaning = f"stated mean of {factor.name.lower()}: {' and '.join(terms)}"
        figures.append(Figure(factor.letter, meaning, _digits(mean)))
    steps, parts = [], []
    for rule, answer in zip(fuzzy.RULES, fuzzy.answers_of(row.settings), strict=True):
        held = [own[fuzzy.TERMS.index(term)] for own, term in zip(degrees, rule, strict=True)]
        if all(held):
            when = ", ".join(f"{f.letter} {term}" for f, term in zip(factors, rule, strict=True))
            parts.append(_digits(answer * np.prod(held)))
            product = " × ".join(map(_digits, (answer, *held)))
            steps.append((when, "answer × degrees", f"{product} = {parts[-1]}"))
    return Derivation(figures, [*steps, (method.short, method.formula, " + ".join(parts))])


def derivation(scored: StageOutcome, method: Method, place: int) -> Derivation | None:
    """None if the method cannot score the row."""
    scores = scored.scores[method.key]
    if not scores.rank[place]:
        return None
    row = replace(scored.rows.take(indices([place])), reference=scores.reference)
    if own_way := {"topsis": _topsis, "fuzzy": _fuzzy}.get(method.key):
        return own_way(row, method)
    if responded := method.key == "ap" and severity_looked_up(row)[0] != row.severity[0]:
        row = replace(row, severity=severity_looked_up(row))
    found = _by_formula(row, method, {name: each[place] for name, each in scores.extras.items()})
    if responded:
        found.notes.append("M is 1, so the severity after the system's response stands for S.")
    if method.grp_width:
        plus, minus = (grp.relation(row, method.grp_width, side)[0] for side in grp.IDEALS)
        found.reference = scores.reference
        found.factors = [
            GrpFactor(factor, row.grades[0, i], scores.reference[factor], plus[i], minus[i])
            for i, factor in enumerate(FACTORS[: method.grp_width])
        ]
    return found
