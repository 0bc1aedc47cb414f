"""Finding the keys that stand in a workbook as small tables, on any sheet."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from apps.exchange.sheets.grid import Grid, Line, Value, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.keys import Key, Level, factor_named, keys_in_text, rank_among, rising
from apps.exchange.sheets.ladders import grade_in, is_grade
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.values import is_bare_number, rating_number
from apps.exchange.sheets.vocabulary import STRONG, roles_of
from apps.methods.scale import SOD

SEARCHED_LINES = 300  # at each end of a sheet
_RANGE = re.compile(r"(\d\d?) ?(?:[-–—~〜,/]|to) ?(\d\d?)")
Cells = dict[int, Line]


def _score(value: Value) -> Level | None:
    text = trimmed(value)
    if span := _RANGE.fullmatch(text):
        low, high = sorted(map(int, span.groups()))
        return Level(low, high)
    if (number := rating_number(value)) is None or not 0 < number <= 1000:
        return None
    words = re.sub(r"^[\d.]+[\s\-–—:=.(]*|[\s\-–:=(]*\d+\)?$", "", text).strip(" ()")
    return Level(number, number, [] if is_bare_number(value) else [words])


def _outside(grid: Grid, table: Table | None) -> Cells:
    """The sheet's cells, without the failures of its FMEA table."""
    ends = [*islice(grid.lines, SEARCHED_LINES), *islice(reversed(grid.lines), SEARCHED_LINES)]
    cells = {row: grid.lines[row] for row in sorted({*ends})}
    if table is None:
        return cells
    used = [column.index for column in table.columns if column.role not in (EXTRA, "ignore")]
    inside = True
    for row in (row for row in cells if row >= table.top):
        if row > table.bottom + 1 and row - 1 not in grid.lines:
            inside = len(cells[row].keys() & {*used}) > max(4, len(used) / 2)
        if inside:
            cells[row] = {i: value for i, value in cells[row].items() if i > max(used, default=0)}
    return cells


def _runs(cells: Cells, fits: Callable[[Value], object]) -> Iterator[tuple[int, list[int]]]:
    """Each column's stretches of such cells."""
    runs: dict[int, list[list[int]]] = {}
    for row, line in cells.items():
        for index in (index for index, value in line.items() if fits(value)):
            of_column = runs.setdefault(index, [])
            if of_column and of_column[-1][-1] == row - 1:
                of_column[-1].append(row)
            else:
                of_column.append([row])
    return ((i, rows) for i in sorted(runs) for rows in runs[i] if 2 <= len(rows) <= 12)


class _Block:
    """A column of scores, and the columns of text on both sides of it."""

    def __init__(self, grid: Grid, cells: Cells, index: int, rows: list[int]) -> None:
        self.grid, self.cells, self.index, self.rows = grid, cells, index, rows
        self.headings = cells.get(rows[0] - 1, {})
        self.where = f"{grid.name}!" * bool(grid.name) + grid.cell_name(rows[0], index)
        left, beyond = self._beside(-1)
        # Text between two columns of scores belongs to the one on its left.
        self.texts = ([] if beyond else left[::-1]) + self._beside(1)[0] or left[::-1]

    def _beside(self, step: int) -> tuple[list[int], bool]:
        found, index = list[int](), self.index + step
        while len(found) < 6:
            values = [self.cells[row][index] for row in self.rows if index in self.cells[row]]
            scores = bool(values) and all(
                is_bare_number(v) or _RANGE.fullmatch(trimmed(v)) for v in values
            )
            if len(values) < min(2, len(self.rows) / 2) or scores:
                return found, scores
            found.append(index)
            index += step
        return found, False

    def lists_failures(self) -> bool:
        named = (roles_of(trimmed(self.headings.get(i)), "text") for i in self.texts)
        return any(
            match.strength == STRONG and match.coverage > 0.6
            for roles in named
            for role, match in roles.items()
            if role in ("mode", "cause", "action", "owner", "process", "item")
        )

    def _caption(self) -> str:
        first, last = (
            min(self.index, *self.texts, self.index),
            max(self.index, *self.texts, self.index),
        )
        above = [
            value
            for row in range(self.rows[0] - 2, self.rows[0] - 5, -1)
            if len(line := [v for i, v in self.cells.get(row, {}).items() if first <= i <= last])
            == 1
            for value in line
        ]
        near = [text for text in self.grid.prose[-2:] if len(text) < 120]
        captions = [*above, self.grid.name, *reversed(near)]
        return next(filter(None, map(factor_named, captions)), "")

    def by_factor(self) -> dict[str, list[int]]:
        named = {i: factor_named(self.headings.get(i)) for i in self.texts}
        if own := factor_named(self.headings.get(self.index)):
            return {own: [i for i in self.texts if named[i] in ("", own, "severity")]}
        factors = [*dict.fromkeys(filter(None, named.values()))]
        if len(factors) < 2:
            return {self._caption() or "".join(factors): self.texts}
        groups: dict[str, list[int]] = {}
        factor = ""
        for index in self.texts:
            groups.setdefault(factor := named[index] or factor, []).append(index)
        return groups

    def said(self, row: int, columns: list[int]) -> list[str]:
        return [
            " ".join(trimmed(self.cells[row][i]).split()) for i in columns if i in self.cells[row]
        ]


def _numbered(block: _Block) -> Iterator[Key]:
    scores = {row: s for row in block.rows if (s := _score(block.cells[row][block.index]))}
    for factor, columns in block.by_factor().items():
        levels = [
            Level(s.low, s.high, s.texts + block.said(row, columns)) for row, s in scores.items()
        ]
        if (ordered := rising(levels)) and sum(bool(each.texts) for each in levels) > 1:
            yield Key(factor, ordered, block.where, block.grid.name)


def _in_order(block: _Block) -> Iterator[Key]:
    """A key without numbers, whose words give the order."""
    for factor, columns in block.by_factor().items():
        texts = [block.said(row, [block.index, *columns]) for row in block.rows]
        ranks = [rank_among(each, factor) if factor else None for each in texts]
        if ordered := rising(
            [Level(r or 0, r or 0, each) for r, each in zip(ranks, texts, strict=True)]
        ):
            counted = [Level(n, n, level.texts) for n, level in enumerate(ordered, 1)]
            yield Key(factor, counted, block.where, block.grid.name, numbered=False)


def _in_tables(grid: Grid, cells: Cells) -> Iterator[Key]:
    for fits, read in ((_score, _numbered), (lambda v: is_grade(grade_in(v)), _in_order)):
        for index, rows in islice(_runs(cells, fits), 60):
            if read is _in_order and factor_named(cells[rows[0]][index]):
                rows = rows[1:]
            block = _Block(grid, cells, index, rows)
            if not block.lists_failures():
                yield from read(block)


def _sentences(grid: Grid, table: Table | None) -> list[str]:
    lines = [*grid.prose[:200]]
    for line in _outside(grid, table).values():
        texts = [trimmed(value) for value in line.values() if isinstance(value, str)]
        if len(texts) == len(line) <= 2:
            texts = [" ".join(texts)]
        lines += [part for text in texts if len(line) <= 4 for part in text.split("\n")]
    return lines


def find_keys(sheets: Sequence[Grid], tables: Sequence[Table]) -> list[Key]:
    """`tables` are the FMEAs among the sheets. The keys that have numbers come first."""
    keys: list[Key] = []
    for sheet in sheets:
        table = next((each for each in tables if each.grid.name == sheet.name), None)
        grid = table.grid if table else sheet
        keys += _in_tables(grid, _outside(grid, table))
        if not table and len(grid.lines) <= 8:  # its levels may run across
            keys += _in_tables(across := grid.transposed(), across.lines)
        keys += keys_in_text(
            _sentences(grid, table),
            f"the text of “{grid.name}”" if grid.name else "the text around the table",
        )
    for table in tables[:1]:
        for column in table.with_role(*SOD):
            found = keys_in_text(
                [f"{column.role} {column.heading}"], f"the heading of column {column.letter}"
            )
            keys += [replace(key, factor=column.role) for key in found]
    return sorted(keys, key=lambda key: (not key.numbered, not key.factor, -len(key.levels)))
