"""One line of the table, with its cells by role."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.exchange.sheets.details import NO_DETAILS, Details
from apps.exchange.sheets.grid import Value
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.own_headings import Structure

STEP = ("item", "item_function", "number", "process", "function", "requirement")
STEP_NAMES = ("item", "number", "process")
FAILURE = ("mode", "effect", "cause")
Listed = list[tuple[str, Value | None]]  # effects, each with its cell for S


@dataclass(slots=True)
class Record:
    table: Table
    row: int
    own: dict[str, Value]
    covered: dict[str, Value]  # by a merged cell that began in a line above
    extra: dict[str, Value]
    structure: Structure | None
    shifted: bool = False  # its cells have slipped out of their columns
    section: bool = False
    detail_cells: Sequence[str] = ()
    details: Details = NO_DETAILS
    effects: Listed = field(default_factory=list)  # if its effect and S do not say it all
    takes_highest: bool = False  # its S is that of its failure mode's worst effect

    def get(self, role: str) -> Value | None:
        own = self.own
        return own[role] if role in own else self.covered.get(role)
