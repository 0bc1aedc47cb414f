"""What the methods read: a whole project as arrays, whether it came from a file or a database."""

import json
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, NotRequired, TypedDict

import numpy as np

from apps.methods.arrays import Flags, Indices, Values, blanks, given, tidy
from apps.methods.net import Net
from apps.methods.probabilities import pd_preset, po_preset
from apps.methods.profile import Profile
from apps.methods.scale import AFTER, Scale
from apps.methods.standards import BY_SCALE, STANDARD

QUANTITIES = (
    "p_occurrence",
    "p_detection",
    "internal_cost",
    "external_cost",
    "units",
    "after_p_occurrence",
    "after_p_detection",
    "severity_after_response",
)
# A failure mode's λ, α, β and t.
MODE_FIGURES = ("failure_rate", "mode_ratio", "effect_probability", "operating_time")
# The team's importance for the whole project: a panel of one cell.
PROJECT_IMPORTANCE = "project_importance"


@dataclass(frozen=True)
class Settings:
    scale: int = 10
    leading_method: str = "rpn"
    cut_rule: str = "scree"
    cut_value: float | None = None
    grp_form: str = "equations"
    xi: float = 0.5
    cost_unit: float | None = None
    po_table: list[float] | None = None
    pd_table: list[float] | None = None
    profile: str = STANDARD
    # By factor, the levels as objects with a value and perhaps a label. None: the profile's own.
    scales: dict[str, Any] | None = None
    matrix: list[str] | None = None
    factor_weights: dict[str, float] | None = None
    fuzzy_rules: list[int] | None = None

    @cached_property
    def in_force(self) -> Profile:
        """The named profile, with this project's levels and matrix."""
        named = BY_SCALE[self.scale][self.profile]
        if self.scales is None and self.matrix is None:
            return named
        return _adapted(named, json.dumps([self.scales, self.matrix]))

    def stored(self) -> dict[str, Any]:
        """Without what is unset, so the standard form is stored as if there were no other."""
        return {key: value for key, value in asdict(self).items() if value not in (None, STANDARD)}

    @property
    def po(self) -> list[float]:
        """Empty where there is no table: the usual ones are for the standard form's criteria."""
        return self.po_table or po_preset(self.scale) * (self.profile == STANDARD)

    @property
    def pd(self) -> list[float]:
        return self.pd_table or pd_preset(self.scale) * (self.profile == STANDARD)


def scale_of(levels: list[dict[str, Any]]) -> Scale:
    labels = tuple(level.get("label", "") for level in levels)
    return Scale(tuple(tidy(level["value"]) for level in levels), labels * any(labels))


@lru_cache(maxsize=256)
def _adapted(profile: Profile, own: str) -> Profile:
    scales, matrix = json.loads(own)
    if scales:
        rated = (factor for factor in profile.factors if scales.get(factor.key))
        factors = tuple(replace(factor, scale=scale_of(scales[factor.key])) for factor in rated)
        profile = replace(profile, factors=factors)
    return replace(profile, matrix=tuple(matrix), matrix_note="") if matrix else profile


@dataclass(frozen=True)
class Labels:
    """What names each row, in worksheet order."""

    id: list[int]
    ref: list[str]
    process_id: list[int]
    process: list[str]
    failure_mode: list[str]
    effect: list[str]
    cause: list[str]
    no_action_reason: list[str]


class Backing(NamedTuple):
    """What is known of after-ratings, apart from their values."""

    imported: Flags  # they came as achieved in a spreadsheet, and so need no completed action
    rested_on: Values  # the rating before action, if that has been rated since; else NaN
    rested_on_concern: Flags

    @classmethod
    def none(cls, count: int) -> "Backing":
        return cls(np.zeros(count, dtype=bool), blanks(count), np.zeros(count, dtype=bool))


@dataclass(frozen=True)
class Panel:
    """One factor at one stage: a cell for each effect (severity) or each row, and its ratings."""

    agreed: Values
    concern_closed: Flags  # a facilitator has answered the members' top-grade ratings
    cell: Indices  # these three have one entry per rating
    member: Indices
    belief: Indices
    backing: Backing | None = None


class Alternative(TypedDict):
    """One action as it bears on one row."""

    id: int
    row: int
    name: str
    kind: str
    chosen: bool
    completed: bool
    cost: float | None
    feasibility: float | None
    expected: dict[str, float]  # only the ratings and probabilities that it changes
    basis: list[float | None] | None  # S, O and D when the expectation was entered
    failure: NotRequired[int]  # the id of the failure mode in the net that it is named for, or 0


def has_estimate(action: Alternative) -> bool:
    return bool(action["expected"]) or action["basis"] is not None


@dataclass(frozen=True)
class Study:
    settings: Settings
    labels: Labels
    row_mode: Indices  # failure modes are numbered from 0; in a net, some have no row
    effect_mode: Indices
    effect_ids: Indices
    quantities: dict[str, Values]  # QUANTITIES and MODE_FIGURES, by row
    row_item: Indices  # rows of one item have one number
    member_names: list[str]
    weights: Values
    beliefs: list[str]  # every distinct belief text; panels point into this list
    panels: dict[tuple[str, str], Panel]  # by stage and factor; one with no cell may be left out
    alternatives: list[Alternative] = field(default_factory=list)
    net: Net | None = None

    @property
    def mode_count(self) -> int:
        return int(self.effect_mode.max(initial=-1)) + 1

    def of_modes(self, modes: Indices, flags: Flags) -> Flags:
        """For each failure mode, whether any of its flags is raised."""
        return np.bincount(modes, flags, self.mode_count) > 0

    def inherited(self, modes: Flags) -> Flags:
        """For each row, whether its failure mode or one above that is among these."""
        return (self.net.at_or_below(modes) if self.net else modes)[self.row_mode]

    def with_redesigns(self, mode_ids: Collection[int]) -> "Study":
        """The failure modes for which a completed action is named."""
        if not (self.net and mode_ids):
            return self
        named = np.isin(self.net.mode_ids, list(mode_ids))
        return replace(self, net=replace(self.net, redesigned=named))

    @property
    def size(self) -> int:
        return len(self.row_mode)

    @property
    def profile(self) -> Profile:
        return self.settings.in_force

    @property
    def re_rated(self) -> bool:
        entered = (self.quantities[key] for key in ("after_p_occurrence", "after_p_detection"))
        return any(stage == AFTER for stage, _ in self.panels) or any(
            given(column).any() for column in entered
        )
