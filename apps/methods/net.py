"""The failure net as the methods read it: which failure leads to which."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Flags, Indices


class Link(NamedTuple):
    """The failure mode `lower` leads to `upper`, as one effect or one cause says. All are ids."""

    lower: int
    upper: int
    upper_name: str
    effect: int  # of the lower one, or 0
    cause: int  # of the upper one, or 0


def spread(values: Indices, source: Indices, target: Indices) -> Indices:
    """Each node takes the largest value among its own and those of all that reach it."""
    values, moved = values.copy(), values > 0
    while (active := moved[source]).any():
        before = values.copy()
        np.maximum.at(values, target[active], before[source[active]])
        moved = values > before
    return values


@dataclass(frozen=True)
class Net:
    """Failure modes go by their number in the study."""

    mode_ids: Indices
    lower: Indices  # these two have one entry per link
    upper: Indices
    row_below: Indices  # the failure mode that each row's cause is, or -1
    redesigned: Flags  # a completed action is named for it

    def down(self, values: Indices) -> Indices:
        return spread(values, self.upper, self.lower)

    def at_or_below(self, modes: Flags) -> Flags:
        return self.down(modes.astype(np.int64)) > 0

    @property
    def passes_on(self) -> Flags:
        """Its severity is also that of failures below it."""
        return np.bincount(self.upper, minlength=len(self.mode_ids)) > 0

    def analysed_below(self, row_mode: Indices, untouched: Flags, badness: Indices) -> Indices:
        """For each untouched row whose cause is a failure with rated rows, the worst of those.

        `badness` ranks the rated rows from 1, and is 0 for the others. -1 stands for none.
        """
        passing = untouched & (self.row_below >= 0)
        worst = np.zeros(len(self.mode_ids), dtype=np.int64)
        np.maximum.at(worst, row_mode, badness)
        worst = spread(worst, self.row_below[passing], row_mode[passing])
        row_of = np.full(len(badness) + 1, -1)
        row_of[badness[badness > 0]] = np.flatnonzero(badness)
        return np.where(passing, row_of[worst[self.row_below]], -1)
