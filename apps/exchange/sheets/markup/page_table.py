"""One <table>, laid out cell by cell as a browser does."""

import re
from collections.abc import Mapping

from apps.exchange.sheets.grid import Grid, Line, Span
from apps.exchange.sheets.markup.budget import Budget, check_reach, check_span
from apps.exchange.sheets.markup.text import Text

GROUPS = {"thead": 0, "tbody": 1, "tfoot": 2}
_TO_THE_END = 10**9
_COUNT = re.compile(r"\s*+\+?(?:0(?=[0-9]))*+([0-9]{1,12})")


def _count(value: str | None) -> int:
    found = _COUNT.match(value) if value else None
    return int(found[1]) if found else 1


class PageTable:
    def __init__(self, grid: Grid, budget: Budget, look: int) -> None:
        self.grid, self.budget = grid, budget
        self.look = self.group_look = self.row_look = look
        self.cell: Text | None = None
        self.headings: list[tuple[int, str]] = []
        self.row, self.column, self.in_row = -1, 0, False
        self.columns: set[int] = set()
        self._line: Line = {}
        self._at, self._number = 0, ""
        self._hidden_row = self._hidden_cell = False
        self._shown_columns: set[int] = set()
        self._declared_columns = 0
        self._covered: dict[int, int] = {}  # by column: the last row that a cell above reaches
        self._passed = 0  # covered cells that later rows have stepped over
        self._spans: list[Span] = []
        self._group = GROUPS["tbody"]
        self._groups: list[int] = []  # by row

    @property
    def holds_records(self) -> bool:
        """As opposed to laying out a page."""
        return bool(self.grid.lines) and len(self.columns) >= 3

    def add_columns(self, attributes: Mapping[str, str], hidden: bool) -> None:
        first = self._declared_columns
        self._declared_columns += _count(attributes.get("span"))
        if hidden:
            check_reach(self._declared_columns)
            self.budget.spend(self._declared_columns - first)
            self.grid.hidden_columns.update(range(first, self._declared_columns))

    def start_group(self, tag: str, look: int) -> None:
        """A cell reaches no further down than its group of rows."""
        self.end_row()
        self.budget.spend(-self._passed)  # counted again below, with the rest of their spans
        for top, left, bottom, right in self._spans:
            bottom = min(bottom, self.row)
            if (top, left) != (bottom, right):
                self.budget.spend((bottom - top) * (right - left + 1))
                self.grid.merges.append((top, left, bottom, right))
        self._spans, self._covered, self._passed = [], {}, 0
        self._group, self.group_look = GROUPS[tag], look

    def start_row(self, look: int, hidden: bool) -> None:
        self.end_row()
        self.row, self.column, self.in_row = self.row + 1, 0, True
        self.row_look, self._hidden_row = look, hidden
        self._groups.append(self._group)

    def end_row(self) -> None:
        self.end_cell()
        if self._line:
            self.budget.add_line(self.grid, self.row, self._line, self.columns)
            if self._hidden_row:
                self.grid.hidden_rows.add(self.row)
        self._line, self.in_row = {}, False

    def start_cell(self, attributes: Mapping[str, str], hidden: bool) -> None:
        self.end_cell()
        first = self.column
        while self._covered.get(self.column, -1) >= self.row:
            self.column += 1
        self._passed += self.column - first
        self.cell, self._at, self._hidden_cell = Text(), self.column, hidden
        self._number = attributes.get("x:num", "") if attributes else ""
        width = self._span(attributes) if attributes else 1
        self.column += width
        self.budget.spend(width + self._at - first)
        check_reach(self.column)

    def _span(self, attributes: Mapping[str, str]) -> int:
        height, width = _count(attributes.get("rowspan")), _count(attributes.get("colspan")) or 1
        if height == width == 1:
            return 1
        check_span(height, width)
        bottom = self.row + height - 1 if height else _TO_THE_END
        if height != 1:
            self._covered.update(dict.fromkeys(range(self._at, self._at + width), bottom))
        # Excel writes text that merely runs over into empty cells as a span too.
        if height != 1 or "mso-ignore:colspan" not in attributes.get("style", ""):
            self._spans.append((self.row, self._at, bottom, self._at + width - 1))
        return width

    def end_cell(self) -> None:
        if self.cell is None:
            return
        text, left, self.cell = self.cell.whole(), self.cell.left(), None
        if self._number and not text.strip("#"):  # a column too narrow for its figure
            text = self._number.strip()
        if text:
            self._line[self._at] = text
            if left is not None:
                self.grid.struck.setdefault(self.row, {})[self._at] = left
            if not self._hidden_cell:
                self._shown_columns.add(self._at)

    def finish(self) -> None:
        self.start_group("tbody", self.look)
        grid = self.grid
        grid.hidden_columns |= self.columns - self._shown_columns
        if self._groups == sorted(self._groups):
            return
        # A <tfoot> is shown last and a <thead> first, wherever they are written.
        order = sorted(range(len(self._groups)), key=self._groups.__getitem__)
        wanted = grid.lines.keys() | {top for top, *_ in grid.merges}
        moved = {old: new for new, old in enumerate(order) if old in wanted}
        grid.lines = {new: grid.lines[old] for old, new in moved.items() if old in grid.lines}
        grid.struck = {moved[row]: left for row, left in grid.struck.items()}
        grid.hidden_rows = {moved[row] for row in grid.hidden_rows}
        grid.merges = [
            (moved[top], left, moved[top] + bottom - top, right)
            for top, left, bottom, right in grid.merges
        ]
