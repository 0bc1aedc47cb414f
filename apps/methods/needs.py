"""What a method needs of a row and of its project, and how to say what is missing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.methods.arrays import Flags, given
from apps.methods.profile import Profile
from apps.methods.rows import Rows
from apps.methods.scale import one_to
from apps.methods.standards import STANDARD
from apps.methods.study import MODE_FIGURES, Settings


@dataclass(frozen=True)
class Need:
    phrase: str
    missing: Callable[[Rows], Flags]
    # No row of the project can meet it.
    unfit: Callable[[Settings], bool] = lambda settings: False
    reworded: Callable[[Settings], str] = lambda settings: ""


def _column(name: str, phrase: str) -> Need:
    return Need(phrase, lambda rows: ~given(getattr(rows, name)))


def _rating_in_words(profile: Profile, factor: str) -> str:
    if factor not in profile.by_key:
        return f"{factor}, which this project does not rate"
    name = profile.by_key[factor].name.lower().split()[0]
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} rating"


def _rating(factor: str, phrase: str) -> Need:
    return Need(
        phrase,
        lambda rows: ~given(rows.rating(factor)),
        lambda settings: factor not in settings.in_force.by_key,
        lambda settings: _rating_in_words(settings.in_force, factor),
    )


def _of_project(phrase: str, unfit: Callable[[Settings], bool], otherwise: str = "") -> Need:
    """`otherwise` is its phrase outside the standard form."""
    return Need(
        phrase,
        lambda rows: np.full(len(rows), unfit(rows.settings)),
        unfit,
        lambda settings: otherwise * (settings.profile != STANDARD),
    )


S = _rating("severity", "a severity rating")
O = _rating("occurrence", "an occurrence rating")  # noqa: E741
D = _rating("detection", "a detection rating")
D_IF_RATED = Need(
    D.phrase, lambda rows: D.missing(rows) & rows.profile.rates_detection, reworded=D.reworded
)
E = _rating("economy", "an economy rating")
PO = Need(
    "an occurrence rating or probability",
    lambda rows: ~given(rows.p_occurrence),
    reworded=lambda settings: "the chance that it occurs (PO)" * (not settings.po),
)
PD = Need(
    "a detection rating or probability",
    lambda rows: ~given(rows.p_detection),
    reworded=lambda settings: "the chance that it is caught (PD)" * (not settings.pd),
)
# The standard form's D gives PD by its table.
PD_BESIDE_D = Need(
    PD.phrase, lambda rows: PD.missing(rows) & ~D.missing(rows), reworded=PD.reworded
)
CI = _column("internal_cost", "an internal cost")
CE = _column("external_cost", "an external cost")
UNITS = _column("units", "the units made per period")
SOME_DETECTION = Need("a probability of detection above 0", lambda rows: rows.p_detection == 0)
SOME_COST = Need("a cost above 0", lambda rows: rows.internal_cost + rows.external_cost == 0)
PRIORITY_TABLE = _of_project(
    "the 1–10 scale",
    lambda settings: not settings.in_force.table,
    "the standard form on 1–10, or FMEA-MSR",
)
TEN_POINTS = _of_project(
    "the 1–10 scale",
    lambda settings: any(f.scale.values != one_to(10).values for f in settings.in_force.factors),
)
MATRIX = _of_project("a risk matrix", lambda settings: not settings.in_force.matrix)
ECONOMY_WEIGHT = Need(
    "a factor weight for economy",
    lambda rows: np.full(len(rows), "economy" not in (rows.settings.factor_weights or ["economy"])),
)
MODE_NEEDS = tuple(
    Need(phrase, lambda rows, at=at: ~given(rows.mode_figures[:, at]))  # type: ignore[misc]
    for at, phrase in zip(
        range(len(MODE_FIGURES)),
        ("a failure rate λ", "a mode ratio α", "an effect probability β", "an operating time t"),
        strict=True,
    )
)
# These only stand in the way now and then, so they are not listed among a method's needs.
RARE = (PD_BESIDE_D, ECONOMY_WEIGHT)


def lacks(needs: Sequence[Need], rows: Rows) -> NDArray[np.uint8]:
    """For each row, one bit for every need that it does not meet."""
    bits = np.zeros(len(rows), dtype=np.uint8)
    for bit, need in enumerate(needs):
        bits |= need.missing(rows).astype(np.uint8) << bit
    return bits


def in_words(needs: Sequence[Need], settings: Settings) -> str:
    *others, last = [need.reworded(settings) or need.phrase for need in needs]
    joined = f"{', '.join(others)} and {last}" if others else last
    if joined.endswith(both := f"{CI.phrase} and {CE.phrase}"):
        return joined.replace(both, "an internal and an external cost")
    return joined


def explain(needs: Sequence[Need], bits: int, settings: Settings) -> str:
    missing = [need for bit, need in enumerate(needs) if bits >> bit & 1]
    if not missing:
        return "has figures too extreme to compute with"
    # Outside the standard form, one thing that the project can never give says it all.
    never = [need for need in missing if need.unfit(settings) and settings.profile != STANDARD]
    return f"needs {in_words(never[-1:] or missing, settings)}"
