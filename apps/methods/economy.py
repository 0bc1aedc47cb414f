"""The economy rating E (Hou, Zhao and Hu, section 3)."""

import math
from collections.abc import Mapping
from typing import Any

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.scale import grade_of

MAX_INPUTS = 1000
_UPPER_SHARES = (0.10, 0.25, 0.40, 0.55, 0.70, 0.85, 0.95)


def _fields(value: object, checks: Mapping[str, inputs.Check]) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise Invalid(f"This must be an object with {', '.join(checks)}.")
    return inputs.checked({**dict.fromkeys(checks), **value}, checks)


def _month(value: object) -> int:
    month = inputs.between(1, 1200, "A month")(value)
    if month != int(month):
        raise Invalid("A month is a whole number, counted from 1.")
    return int(month)


def _inputs(value: object) -> list[dict[str, Any]]:
    if not isinstance(value, list) or len(value) > MAX_INPUTS:
        raise Invalid(f"This must be a list of at most {MAX_INPUTS:,} inputs.")
    checks: dict[str, inputs.Check] = {
        "period": inputs.one_of(("construction", "production")),
        "element": inputs.label,
        "month": _month,
        "amount": inputs.amount,
    }
    entries = []
    for index, entry in enumerate(value):
        with at(f"[{index}]"):
            entries.append(_fields(entry, checks))
    if sum(entry["amount"] for entry in entries) < 1e-9:
        raise Invalid("Enter at least one input above 0.")
    return entries


def check_figures(value: object) -> dict[str, Any]:
    """The calculator's figures: output, the industry's best E, and inputs by element and month."""
    checks: dict[str, inputs.Check] = {
        "units": inputs.amount,
        "unit_price": inputs.amount,
        "best": inputs.positive,
        "inputs": _inputs,
    }
    return _fields(value, checks)


def economy_ratio(figures: Mapping[str, Any]) -> float:
    """All output over all input (eq. 6)."""
    spent = math.fsum(entry["amount"] for entry in figures["inputs"])
    return float(figures["units"] * figures["unit_price"] / spent)


def economy_rating(ratio: float, best: float, scale: int) -> int:
    """Table 1."""
    share = round(ratio / best, 12)
    if round(ratio, 12) <= 1:
        rating = 1
    elif share >= 1:
        rating = 10
    else:
        rating = 2 + sum(share > upper for upper in _UPPER_SHARES)
    return rating if scale == 10 else grade_of(rating, 10)
