"""The tables that say whether a row is High, Medium or Low."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.methods.arrays import Values

LEVELS = ("L", "M", "H")
LOW, MEDIUM, HIGH = 1.0, 2.0, 3.0
LEVEL_NAMES = {"H": "High", "M": "Medium", "L": "Low"}


def letter(level: float) -> str:
    return LEVELS[int(level) - 1]


def levels_of(words: tuple[str, ...] | list[str]) -> list[list[float]]:
    return [[LEVELS.index(each) + 1.0 for each in word] for word in words]


@dataclass(frozen=True)
class PriorityTable:
    """Over three ratings from 1 to 10."""

    source: str
    bands: tuple[tuple[int, ...], ...]  # for each factor, the lowest rating of each band
    # A line per band of S, a word per band of the second factor, a letter per band of the third.
    by_band: tuple[str, ...]
    # Where the third rating is 1, the severity after the system's response stands for S.
    counts_response: bool = False

    @cached_property
    def cells(self) -> Values:
        bands = [np.digitize(np.arange(1, 11), edges) - 1 for edges in self.bands]
        table: Values = np.array([levels_of(line.split()) for line in self.by_band])[np.ix_(*bands)]
        return table


AIAG_VDA = PriorityTable(
    "AIAG & VDA 2019 method; not checked against the handbook",
    ((1, 2, 4, 7, 9), (1, 2, 4, 6, 8), (1, 2, 5, 7)),
    (
        "LLLL LLLL LLLL LLLL LLLL",  # S 1
        "LLLL LLLL LLLL LLLL LLMM",  # S 2–3
        "LLLL LLLL LLLM LMMM MMHH",  # S 4–6
        "LLLL LLMM MMMH MHHH HHHH",  # S 7–8
        "LLLL LLMH MHHH HHHH HHHH",  # S 9–10
    ),
)
# S 9 outranks S 10 in twelve cells. Every public implementation has it so.
MSR = PriorityTable(
    "AIAG & VDA 2019 method for FMEA-MSR; not checked against the handbook",
    ((1, 2, 4, 7, 9, 10), (1, 2, 3, 4, 5, 6, 7), (1, 2, 4, 5, 6, 7, 9)),
    (
        "LLLLLLL LLLLLLL LLLLLLL LLLLLLL LLLLLLL LLLLLLL LLLLLLL",  # S 1
        "LLLLLLL LLLLLLL LLLLLLL LLLLLLL LLLLLMM LLLLLMM HHHHHHH",  # S 2–3
        "LLLLLLL LLLLLMM LLLLLMM LLLLLMM MMMMHHH MMMMHHH HHHHHHH",  # S 4–6
        "LLLLLLL LLLLLMM LLLLLMH LLMMMHH MMMHHHH HHHHHHH HHHHHHH",  # S 7–8
        "LLLLLLL LHHHHHH LHHHHHH HHHHHHH HHHHHHH HHHHHHH HHHHHHH",  # S 9
        "LLLLLLL LLMMMMM LMHHHHH MHHHHHH HHHHHHH HHHHHHH HHHHHHH",  # S 10
    ),
    counts_response=True,
)
