"""Action Priority after the AIAG & VDA 2019 method, as four public implementations give it."""

import numpy as np

from apps.methods.arrays import Values
from apps.methods.rows import Rows

LEVELS = ("L", "M", "H")
LOW, MEDIUM, HIGH = 1.0, 2.0, 3.0

# The lowest rating of each band.
S_BANDS, O_BANDS, D_BANDS = (1, 2, 4, 7, 9), (1, 2, 4, 6, 8), (1, 2, 5, 7)
# A line per S band, a word per O band, a letter per D band, each from low to high.
BY_BAND = (
    "LLLL LLLL LLLL LLLL LLLL",  # S 1
    "LLLL LLLL LLLL LLLL LLMM",  # S 2–3
    "LLLL LLLL LLLM LMMM MMHH",  # S 4–6
    "LLLL LLMM MMMH MHHH HHHH",  # S 7–8
    "LLLL LLMH MHHH HHHH HHHH",  # S 9–10
)


def _table() -> Values:
    levels = [[[LEVELS.index(a) + 1.0 for a in word] for word in s.split()] for s in BY_BAND]
    bands = [np.digitize(np.arange(1, 11), edges) - 1 for edges in (S_BANDS, O_BANDS, D_BANDS)]
    table: Values = np.array(levels)[np.ix_(*bands)]
    return table


TABLE = _table()


def letter(level: float) -> str:
    return LEVELS[int(level) - 1]


def priority_of(severity: int, occurrence: int, detection: int) -> str:
    return letter(TABLE[severity - 1, occurrence - 1, detection - 1])


def action_priority(rows: Rows) -> Values:
    s, o, d = (x.astype(np.int64) - 1 for x in (rows.severity, rows.occurrence, rows.detection))
    return TABLE[s, o, d]


def chance_of_high(severity: Values, occurrence: Values, detection: Values) -> Values:
    """P(AP = H) from three beliefs per row, taken as independent."""
    given_severity = (severity @ (TABLE == HIGH).reshape(10, 100)).reshape(-1, 10, 10)
    chance: Values = np.einsum("rod,ro,rd->r", given_severity, occurrence, detection)
    return np.clip(np.round(chance, 14), 0, 1)
