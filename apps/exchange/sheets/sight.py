"""What the eye sees beside the values: number formats, hidden rows and struck-through text."""

from dataclasses import replace

from apps.exchange.sheets.grid import Grid, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.notices import Harm, Notices
from apps.exchange.sheets.records import FAILURE, STEP, Record
from apps.exchange.sheets.roles import Corrections
from apps.methods.errors import quoted

# What a line shares with those under it that leave these cells blank.
_SHARED = (*STEP, "mode", "effect", "severity", "classification")


def without_struck_words(grid: Grid) -> Grid:
    """A cell in which a part is struck through says what is left."""
    mended = {
        row: grid.lines[row] | {i: left for i, left in cells.items() if trimmed(left)}
        for row, cells in grid.struck.items()
        if row in grid.lines
    }
    return replace(grid, lines=grid.lines | mended) if mended else grid


class Sight:
    """Leaves out the lines that no longer apply, and says so of those that it keeps."""

    def __init__(self, table: Table, corrections: Corrections, notices: Notices) -> None:
        self.table, self.corrections, self.notices = table, corrections, notices
        self.columns = table.by_role
        self.shared = [c.role for c in table.columns if c.role in _SHARED]
        self.handed_down: Record | None = None

    def _say(self, harm: Harm, record: Record, message: str) -> None:
        role = next((role for role in FAILURE if role in record.own), None)
        index = self.columns[role].index if role else min(self.table.grid.lines[record.row])
        name = quoted(trimmed(self.table.grid.lines[record.row].get(index)))
        self.notices.at(harm, self.table.place(record.row, index), f"the row of {name} {message}")

    def _is_struck(self, record: Record, struck: dict[int, str]) -> bool:
        gone = {index for index, left in struck.items() if not trimmed(left)}
        named = [self.columns[role].index for role in ("cause", "mode") if role in record.own]
        return named[0] in gone if named else gone >= self.table.grid.lines[record.row].keys()

    def _leaves_out(self, record: Record) -> bool:
        grid, row = self.table.grid, record.row
        if row in grid.struck and self._is_struck(record, grid.struck[row]):
            skip, why = self.corrections.struck_rows == "skip", "is struck through"
        elif row in grid.hidden_rows:
            skip, why = self.corrections.hidden_rows == "skip", "is hidden"
        else:
            skip, why = False, ""
        if why:
            outcome = "was left out" if skip else "was read like the others"
            self._say(Harm.MISSING if skip else Harm.CELLS, record, f"{why}, and {outcome}.")
        for index, left in grid.struck.get(row, {}).items() if "struck" not in why else ():
            message = (
                f"the struck-through part is left out, which leaves {quoted(trimmed(left))}."
                if trimmed(left)
                else "this cell is struck through but its row is not, so it was read."
            )
            self.notices.at(Harm.CELLS, self.table.place(row, index), message)
        return skip

    def passes(self, record: Record) -> bool:
        """A line that is left out still lends its step and failure mode to the next."""
        if lender := self.handed_down:
            for role in self.shared:
                mine, theirs = record.get(role), lender.own.get(role)
                if (
                    mine is not None
                    and theirs is not None
                    and mine != theirs
                    and role != "severity"
                ):
                    break
                if role == "mode" and mine is not None and theirs is None:
                    break
                if theirs is not None and role not in record.own:
                    record.own[role] = theirs
        grid = self.table.grid
        left_out = bool(grid.struck or grid.hidden_rows) and self._leaves_out(record)
        self.handed_down = record if left_out else None
        return not left_out
