"""The limits that one file has to keep to, over all its tables."""

from time import monotonic

from apps.exchange.sheets.grid import MAX_CELLS, MAX_LINES, MAX_OWN_COLUMNS, MAX_SHEETS, Grid, Line
from apps.exchange.sheets.workbooks import SECONDS
from apps.methods.errors import Invalid
from apps.worksheets.limits import MAX_ROWS

MAX_DEPTH = 1000
MAX_SOURCE_LINES = 2_000_000
MAX_REACH = 16_384  # Excel's last column; empty cells count
TOO_DEEP = f"The file's elements are nested deeper than the limit of {MAX_DEPTH:,}."
TOO_MANY_TABLES = f"The file has more tables than the limit of {MAX_SHEETS}."
TOO_LONG = f"The file has more lines than the limit of {MAX_SOURCE_LINES:,}."


class Budget:
    def __init__(self) -> None:
        self.cells = self.tables = 0
        self.deadline = monotonic() + SECONDS

    def check_time(self) -> None:
        if monotonic() > self.deadline:
            raise Invalid(f"Reading the file took longer than the limit of {SECONDS} s.")

    def spend(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MAX_CELLS:
            raise Invalid(f"The file has more cells than the limit of {MAX_CELLS:,}.")

    def add_line(self, grid: Grid, row: int, line: Line, columns: set[int]) -> None:
        """`columns` gathers those that the grid's lines fill."""
        if not line:
            return
        if not grid.lines:
            self.tables += 1
            if self.tables > MAX_SHEETS:
                raise Invalid(TOO_MANY_TABLES)
        grid.lines[row] = line
        columns.update(line)
        if problem := grid.oversize(len(columns)):
            raise Invalid(problem)


def check_reach(columns: int) -> None:
    if columns > MAX_REACH:
        raise Invalid(f"A row has more cells than the limit of {MAX_REACH:,}, empty ones included.")


def check_span(rows: int, columns: int) -> None:
    if rows > MAX_LINES:
        raise Invalid(f"A merged cell spans more rows than the limit of {MAX_ROWS:,}.")
    if columns > MAX_OWN_COLUMNS:
        raise Invalid(f"A merged cell spans more columns than the limit of {MAX_OWN_COLUMNS:,}.")
