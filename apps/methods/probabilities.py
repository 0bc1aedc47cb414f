"""The tables that turn O and D ratings into probabilities, and data into an O rating."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from apps.methods import inputs
from apps.methods.arrays import Values, given
from apps.methods.counts import exact_interval
from apps.methods.errors import Invalid, at
from apps.methods.scale import Scale, one_to

_DOVICH = [1 / odds for odds in (1e7, 16_000, 2_000, 1_000, 500, 100, 50, 25, 10, 5)]
_AUTOMOTIVE = [1e-7, 1e-6, 1e-5, 1e-4, 5e-4, 0.002, 0.01, 0.02, 0.05, 0.1]
_PD = [0.99, 0.95, 0.90, 0.85, 0.80, 0.75, 0.50, 0.30, 0.15, 0.05]
PO_PRESETS = {"dovich": _DOVICH, "automotive": _AUTOMOTIVE}


def _columns(table: list[float], scale: int) -> list[float]:
    return list(table) if scale == 10 else [table[rating - 1] for rating in (1, 3, 5, 8, 10)]


def po_preset(scale: int, preset: str = "dovich") -> list[float]:
    return _columns(PO_PRESETS[preset], scale)


def pd_preset(scale: int) -> list[float]:
    return _columns(_PD, scale)


def _check_table(value: object, scale: int) -> list[float]:
    if not scale:
        raise Invalid("This project does not rate detection, so it has no such table.")
    if not isinstance(value, list | tuple) or len(value) != scale:
        raise Invalid(f"The table needs {scale} probabilities, one for each rating.")
    table = []
    for index, entry in enumerate(value):
        with at(f"[{index}]"):
            table.append(inputs.probability(entry))
    return table


def check_po_table(value: object, scale: int) -> list[float]:
    table = _check_table(value, scale)
    if table[0] < 1e-15:
        raise Invalid("The probability of occurrence must be above 0.", "[0]")
    for index, (lower, higher) in enumerate(pairwise(table), 1):
        if higher < lower:
            raise Invalid("A higher rating cannot occur less often.", f"[{index}]")
    return table


def check_pd_table(value: object, scale: int) -> list[float]:
    table = _check_table(value, scale)
    for index, (lower, higher) in enumerate(pairwise(table), 1):
        if higher > lower:
            raise Invalid("A higher rating cannot be detected more often.", f"[{index}]")
    return table


def look_up(table: Sequence[float], scale: Scale, ratings: Values) -> Values:
    """NaN where there is no rating, or no table."""
    entries: Values = np.array([np.nan, *(table or [np.nan] * len(scale))])[scale.places(ratings)]
    return entries


def rescale(own: Values, old_entry: Values, new_entry: Values) -> Values:
    """Carry a row's own probability to a changed rating, by the ratio of the table's entries."""
    changed = given(own) & given(old_entry) & given(new_entry) & (old_entry != new_entry)
    with np.errstate(divide="ignore", invalid="ignore"):
        scaled = np.where(old_entry > 0, own * new_entry / old_entry, np.maximum(own, new_entry))
    # A residue just below 1 would leave a PD of 1e-15, and MRPN divides by PD.
    return np.where(changed, np.where(scaled > 1 - 1e-12, 1, scaled), own)


OCCURRENCE_DATA = {
    "rate": ("rate",),
    "defects": ("defects", "lot"),
    "ppm": ("ppm",),
    "mtbf": ("mtbf", "time"),
    "sigma": ("sigma",),
    "cpk": ("cpk",),
}


def failure_rate(kind: str, figures: Mapping[str, object]) -> float:
    """The share of units that fail, from one of the kinds of OCCURRENCE_DATA."""
    with at("kind"):
        fields = OCCURRENCE_DATA[inputs.one_of(OCCURRENCE_DATA)(kind)]
    checks: dict[str, inputs.Check] = {
        "rate": inputs.probability,
        "ppm": inputs.between(0, 1e6, "A ppm figure"),
        **dict.fromkeys(("defects", "time", "sigma", "cpk"), inputs.amount),
        **dict.fromkeys(("lot", "mtbf"), inputs.positive),
    }
    data: dict[str, float] = inputs.checked({key: figures.get(key) for key in fields}, checks)
    match kind:
        case "rate":
            return data["rate"]
        case "defects":
            if data["defects"] > data["lot"]:
                raise Invalid("There cannot be more defective units than units.", "defects")
            # A lot with no defect proves little, so it counts as half a defect.
            return min((data["defects"] or 0.5) / data["lot"], 1.0)
        case "ppm":
            return data["ppm"] / 1e6
        case "mtbf":
            return -math.expm1(-data["time"] / data["mtbf"])
    sigma = data["sigma"] if kind == "sigma" else 3 * data["cpk"]
    return math.erfc(sigma / math.sqrt(2))


def occurrence_rating(rate: float, po_table: Sequence[float]) -> int:
    """The rating whose PO is nearest on a log scale; halfway goes to the higher rating."""
    if rate <= 0:
        return 1
    distances = [round(abs(math.log(rate) - math.log(entry)), 12) for entry in po_table]
    return len(distances) - distances[::-1].index(min(distances))


class Proposal(NamedTuple):
    rate: float
    rating: float
    # For a count: the exact 95% interval of the rate, and the ratings at its ends.
    interval: tuple[float, float] | None = None
    rating_span: tuple[float, float] | None = None


def propose(
    kind: str, figures: Mapping[str, object], po_table: Sequence[float], scale: Scale | None = None
) -> Proposal:
    if not po_table:
        raise Invalid("Give each level its probability first, under Settings, Probability tables.")
    levels = (scale or one_to(len(po_table))).values

    def rating(rate: float) -> float:
        return levels[occurrence_rating(rate, po_table) - 1]

    rate = failure_rate(kind, figures)
    if kind != "defects":
        return Proposal(rate, rating(rate))
    defects, lot = (math.ceil(inputs.amount(figures[name])) for name in OCCURRENCE_DATA[kind])
    low, high = exact_interval(defects, lot)
    return Proposal(rate, rating(rate), (low, high), (rating(low), rating(high)))
