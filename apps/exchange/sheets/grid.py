"""A sheet as rows of cells, whatever file it came from."""

import re
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from typing import TypeVar

from apps.methods.errors import Invalid
from apps.worksheets.limits import MAX_ROWS

MB = 1024 * 1024
MAX_BYTES = 20 * MB
MAX_UNPACKED = 256 * MB
MAX_CELLS = 5_000_000
MAX_SHEETS = 200
MAX_COLUMNS = 200
# Our own export has 200 extra columns beside the form's, and spreads a row's details over more.
MAX_OWN_COLUMNS = 2000
OWN_HEADING = re.compile(r"Quorum structure \(1-(5|10)\)", re.IGNORECASE)
# Title block, headings and footnotes stand beside the worksheet's own rows.
MAX_LINES = MAX_ROWS + 200
FAR_CELL = (
    f"a sheet reaches far past the limit of {MAX_ROWS:,} rows and {MAX_COLUMNS} columns. "
    "Ctrl+End in Excel goes to a stray last cell; delete it."
)

T = TypeVar("T")
Value = str | float | int | date | time
Line = dict[int, Value]  # by column, from 0; empty cells are absent
Span = tuple[int, int, int, int]  # top, left, bottom, right; inclusive

INVISIBLE = " \t\r\n\u00a0\u3000\u200b\u200c\u200d\u2060\ufeff"


@dataclass
class Grid:
    name: str
    lines: dict[int, Line]  # by row, from 0; empty rows are absent
    merges: list[Span] = field(default_factory=list)
    hidden: bool = False
    # Text files only: how many fields each line had, and what parted them.
    lengths: dict[int, int] = field(default_factory=dict)
    separator: str = ""
    too_large: str = ""
    # Errors, and formulas saved without a result, by row and column. They are absent from `lines`.
    lost: dict[int, dict[int, str]] = field(default_factory=dict)
    column_limit: int = MAX_COLUMNS
    # By row and column: how a number format shows a figure, where that is not as `as_text` does.
    shown: dict[int, dict[int, str]] = field(default_factory=dict)
    # By row and column: what is left of a cell whose text is struck through, wholly or in part.
    struck: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    looks_unread: bool = False  # some of these could not be read
    # A table in a document: the headings that it stands under, from the outermost, and the lines
    # of text between it and the table before. The last table also has those that follow it.
    titles: list[str] = field(default_factory=list)
    prose: list[str] = field(default_factory=list)
    turned: bool = False  # its rows are the file's columns
    # Columns that the file lacks: each holds a part of the next one that it has.
    inserted: list[int] = field(default_factory=list)

    def transposed(self) -> "Grid":
        return replace(
            self,
            lines=_flipped(self.lines),
            merges=[(left, top, right, bottom) for top, left, bottom, right in self.merges],
            lengths={},
            lost=_flipped(self.lost),
            shown=_flipped(self.shown),
            struck=_flipped(self.struck),
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            turned=not self.turned,
        )

    def _in_file(self, column: int) -> int:
        return column - sum(index < column for index in self.inserted)

    def column_name(self, column: int) -> str:
        """As the file has it. The parts of its column C are C.1, C.2 and so on."""
        own = self._in_file(column)
        name = str(own + 1) if self.turned else letter(own)
        part = sum(index <= column and self._in_file(index) == own for index in self.inserted)
        return f"{name}.{part}" if column in self.inserted else name

    def cell_name(self, row: int, column: int) -> str:
        column = self._in_file(column)
        return address(column, row) if self.turned else address(row, column)

    def line_name(self, row: int) -> str:
        return f"column {letter(row)}" if self.turned else f"row {row + 1}"

    def oversize(self, columns: int) -> str:
        """What is wrong with the lines read so far, which fill this many columns."""
        if columns > self.column_limit and any(
            OWN_HEADING.fullmatch(trimmed(value))
            for line in self.lines.values()
            for value in line.values()
        ):
            self.column_limit = MAX_OWN_COLUMNS
        return size_problem(self.name, len(self.lines), columns, self.column_limit)

    def check_size(self) -> None:
        if self.too_large:
            raise Invalid(self.too_large)


def _flipped(cells: dict[int, dict[int, T]]) -> dict[int, dict[int, T]]:
    flipped: dict[int, dict[int, T]] = {}
    for row, line in cells.items():
        for column, value in line.items():
            flipped.setdefault(column, {})[row] = value
    return dict(sorted(flipped.items()))


def size_problem(name: str, lines: int, columns: int, limit: int = MAX_COLUMNS) -> str:
    sheet = f"The sheet “{name}”" if name else "The file"
    if lines > MAX_LINES:
        return f"{sheet} has more rows than the limit of {MAX_ROWS:,}."
    if columns > limit:
        return f"{sheet} has more columns than the limit of {limit:,}."
    return ""


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def address(row: int, column: int) -> str:
    return f"{letter(column)}{row + 1}"


def as_text(value: Value | None) -> str:
    """As the cell reads, with nothing trimmed."""
    if isinstance(value, str) or value is None:
        return value or ""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() and abs(value) < 1e15 else f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return str(value)


def trimmed(value: Value | None) -> str:
    text = (value if isinstance(value, str) else as_text(value)).strip(INVISIBLE)
    return text if text.isascii() else text.replace("\u200b", "").replace("\ufeff", "")
