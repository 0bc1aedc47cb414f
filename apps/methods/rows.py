"""The figures that a formula reads, one entry per worksheet row."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from apps.methods.arrays import Flags, Indices, Values
from apps.methods.probabilities import look_up
from apps.methods.profile import Profile
from apps.methods.scale import SOD
from apps.methods.study import Settings

Reference = dict[str, float]


@dataclass(frozen=True)
class Rows:
    settings: Settings
    severity: Values
    occurrence: Values
    detection: Values
    economy: Values
    grades: Values  # rows × S, O, D, E: the expected grades Z
    means: Values  # rows × S, O, D: the stated means
    importance: Values  # rows × S, O, D, E
    p_occurrence: Values
    p_detection: Values
    po_estimated: Flags
    pd_estimated: Flags
    internal_cost: Values
    external_cost: Values
    units: Values
    severity_after_response: Values
    mode_figures: Values  # rows × λ, α, β, t
    # What the method at hand takes from the whole project, such as maxPD.
    reference: Reference = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.severity)

    def take(self, selection: Flags | Indices) -> "Rows":
        columns = {item.name: getattr(self, item.name) for item in fields(self)}
        taken: dict[str, Any] = {
            name: column[selection]
            for name, column in columns.items()
            if isinstance(column, np.ndarray)
        }
        return replace(self, **taken)

    def rating(self, factor: str) -> Values:
        column: Values = getattr(self, factor)
        return column

    @property
    def profile(self) -> Profile:
        return self.settings.in_force

    def place(self, factor: str) -> Indices:
        """Of each row's level, from 1. It is 0 where there is no rating."""
        return self.profile.scale(factor).places(self.rating(factor))

    @cached_property
    def tie_break(self) -> Indices:
        """Larger for a higher S, then O, then D."""
        s, o, d = map(self.place, SOD)
        return s * 121 + o * 11 + d

    def po_by_table(self, occurrence: Values) -> Values:
        return look_up(self.settings.po, self.profile.occurrence, occurrence)

    def pd_by_table(self, detection: Values) -> Values:
        return look_up(self.settings.pd, self.profile.scale("detection"), detection)
