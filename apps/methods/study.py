"""What the methods read: a whole project as arrays, whether it came from a file or a database."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

import numpy as np

from apps.methods.arrays import Flags, Indices, Values, blanks
from apps.methods.probabilities import pd_preset, po_preset

QUANTITIES = (
    "p_occurrence",
    "p_detection",
    "internal_cost",
    "external_cost",
    "units",
    "after_p_occurrence",
    "after_p_detection",
)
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

    @property
    def po(self) -> list[float]:
        return self.po_table or po_preset(self.scale)

    @property
    def pd(self) -> list[float]:
        return self.pd_table or pd_preset(self.scale)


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
    basis: list[int | None] | None  # S, O and D when the expectation was entered


@dataclass(frozen=True)
class Study:
    settings: Settings
    labels: Labels
    row_mode: Indices  # failure modes are numbered from 0 without gaps
    effect_mode: Indices
    effect_ids: Indices
    quantities: dict[str, Values]
    member_names: list[str]
    weights: Values
    beliefs: list[str]  # every distinct belief text; panels point into this list
    panels: dict[tuple[str, str], Panel]  # by stage and factor; one with no cell may be left out
    alternatives: list[Alternative] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.row_mode)
