"""What a method needs of a row, and how to say what is missing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.methods.arrays import Flags, given
from apps.methods.rows import Rows


@dataclass(frozen=True)
class Need:
    phrase: str
    missing: Callable[[Rows], Flags]


def _column(name: str, phrase: str) -> Need:
    return Need(phrase, lambda rows: ~given(getattr(rows, name)))


S = _column("severity", "a severity rating")
O = _column("occurrence", "an occurrence rating")  # noqa: E741
D = _column("detection", "a detection rating")
E = _column("economy", "an economy rating")
PO = _column("p_occurrence", "an occurrence rating or probability")
PD = _column("p_detection", "a detection rating or probability")
CI = _column("internal_cost", "an internal cost")
CE = _column("external_cost", "an external cost")
UNITS = _column("units", "the units made per period")
SOME_DETECTION = Need("a probability of detection above 0", lambda rows: rows.p_detection == 0)
SOME_COST = Need("a cost above 0", lambda rows: rows.internal_cost + rows.external_cost == 0)
TEN_POINTS = Need("the 1–10 scale", lambda rows: np.full(len(rows), rows.settings.scale != 10))


def lacks(needs: Sequence[Need], rows: Rows) -> NDArray[np.uint8]:
    """For each row, one bit for every need that it does not meet."""
    bits = np.zeros(len(rows), dtype=np.uint8)
    for bit, need in enumerate(needs):
        bits |= need.missing(rows).astype(np.uint8) << bit
    return bits


def in_words(needs: Sequence[Need]) -> str:
    *others, last = [need.phrase for need in needs]
    joined = f"{', '.join(others)} and {last}" if others else last
    if joined.endswith(both := f"{CI.phrase} and {CE.phrase}"):
        return joined.replace(both, "an internal and an external cost")
    return joined


def explain(needs: Sequence[Need], bits: int) -> str:
    missing = [need for bit, need in enumerate(needs) if bits >> bit & 1]
    return f"needs {in_words(missing)}" if missing else "has figures too extreme to compute with"
