"""A profile: which factors a project rates, on which levels, and what counts as High.

Code that shows, reads or scores a rating asks the project's profile, and never for its key.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from apps.methods.arrays import Values
from apps.methods.priorities import PriorityTable, levels_of
from apps.methods.scale import BEFORE, IMPORTANCE, NOT_RATED, Scale


@dataclass(frozen=True)
class Factor:
    key: str  # files and the API use this, whatever the profile calls it
    name: str
    letter: str
    question: str
    advice: str = ""  # for a row whose highest rating this is
    control: str = ""  # the row's text field that this rating rests on
    control_title: str = ""
    scale: Scale = NOT_RATED

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.letter})"


@dataclass(frozen=True)
class Profile:
    key: str
    name: str
    about: str
    factors: tuple[Factor, ...]  # those of S, O and D that it rates
    economy: Factor  # its scale, 1–10 or 1–5, is also the one on which importance is rated
    matrix: tuple[str, ...] = ()  # a word per level of S, a letter per level of O, both rising
    table: PriorityTable | None = None
    fixed_levels: bool = True
    # Said for as long as the project keeps the matrix that it started with.
    matrix_note: str = ""
    rpn_name: str = "Classic (RPN)"
    leads_with_criticality: bool = False

    @cached_property
    def keys(self) -> tuple[str, ...]:
        return tuple(factor.key for factor in self.factors)

    @cached_property
    def by_key(self) -> dict[str, Factor]:
        """All that can be rated, economy included."""
        return {factor.key: factor for factor in (*self.factors, self.economy)}

    def scale(self, factor: str, stage: str = BEFORE) -> Scale:
        if factor not in self.by_key:
            return NOT_RATED
        return (self.economy if stage == IMPORTANCE else self.by_key[factor]).scale

    def name_of(self, factor: str) -> str:
        return self.by_key[factor].name if factor in self.by_key else factor.capitalize()

    @property
    def severity(self) -> Scale:
        return self.factors[0].scale

    @property
    def occurrence(self) -> Scale:
        return self.factors[1].scale

    @property
    def rates_detection(self) -> bool:
        return len(self.factors) == 3

    @property
    def has_response(self) -> bool:
        """A row says how the system responds to its fault, as in FMEA-MSR."""
        return bool(self.table and self.table.counts_response)

    @property
    def levels(self) -> dict[str, tuple[float, ...]]:
        """Ratings mean the same in two profiles that agree on these."""
        return {key: factor.scale.values for key, factor in self.by_key.items()}

    @property
    def product(self) -> str:
        return " × ".join(factor.letter for factor in self.factors)

    @property
    def letters(self) -> str:
        *others, last = (factor.letter for factor in self.factors)
        return f"{', '.join(others)} and {last}"

    @property
    def feasibility_symbol(self) -> str:
        return "feasibility" if any(factor.letter == "F" for factor in self.factors) else "F"

    @property
    def level_method(self) -> str:
        """The key of the method that says High, Medium or Low. Empty if there is none."""
        return "ap" if self.table else "matrix" if self.matrix else ""

    @property
    def level_name(self) -> str:
        return "Action Priority" if self.table else "risk class"

    @property
    def level_heading(self) -> str:
        return "AP" if self.table else "Risk"

    @cached_property
    def matrix_cells(self) -> Values:
        return np.array(levels_of(self.matrix))
