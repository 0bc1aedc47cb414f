"""Finding the heading rows of a sheet, and describing each column under them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import islice

from apps.exchange.sheets.grid import Grid, Line, Value, letter, trimmed
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.values import is_ditto, is_nothing, rating_number
from apps.exchange.sheets.vocabulary import STRONG, Match, roles_of

SEARCHED_LINES = 150
SAMPLED_LINES = 400


@dataclass(eq=False)
class Column:
    index: int
    parts: list[str]  # its heading cells, from the top
    sample: dict[int, Value]  # by row
    role: str = EXTRA
    name: str = ""  # what it is called as an extra column

    @property
    def letter(self) -> str:
        return letter(self.index)

    @property
    def label(self) -> str:
        return self.parts[-1] if self.parts else ""

    @property
    def heading(self) -> str:
        return " ".join(" ".join(self.parts).split())

    @cached_property
    def stated(self) -> list[Value]:
        return [v for v in self.sample.values() if not is_nothing(v) and not is_ditto(v)]

    @cached_property
    def numbers(self) -> dict[int, float]:
        found = ((row, rating_number(value)) for row, value in self.sample.items())
        return {row: number for row, number in found if number is not None}

    @cached_property
    def numeric(self) -> bool:
        """Judged by its first cells too, because a legend may stand under a short table."""
        figures = [_is_figure(value) for value in self.stated]
        return any(part and sum(part) >= len(part) / 2 for part in (figures, figures[:6]))

    @cached_property
    def holds_ratings(self) -> bool:
        numbers = [number for number in self.numbers.values() if number]
        whole = sum(number in range(1, 11) for number in numbers)
        return self.numeric and whole > 0 and whole >= 0.6 * len(numbers)

    def matches(self, kind: str) -> dict[str, Match]:
        """The column's own heading counts most; the cells above it fill in what it leaves open."""
        found = dict(roles_of(self.label, kind))
        for text in (self.heading, *self.parts[:-1]) if len(self.parts) > 1 else ():
            for role, match in roles_of(text, kind).items():
                weaker = Match(match.strength, match.coverage, match.score - 2)
                if (
                    match.strength == STRONG
                    and weaker.score > found.get(role, Match(0, 0, 0)).score
                ):
                    found[role] = weaker
        return found


def _is_figure(value: Value) -> bool:
    if rating_number(value) is not None:
        return True
    written = r"(?:[A-Z]{3}|\W{0,3}) ?\d[\d.,'\s]*(?:e-?\d+| in [\d., ]+|/[\d.,]+)? ?(?:%|ppm|[A-Z]{3}|\W)?"
    return isinstance(value, str) and bool(
        re.fullmatch(written, trimmed(value)[:40], re.IGNORECASE)
    )


@dataclass
class Table:
    grid: Grid
    top: int  # the first and last row of the headings
    bottom: int
    columns: list[Column]
    notes: list[str] = field(default_factory=list)

    @property
    def by_role(self) -> dict[str, Column]:
        return {column.role: column for column in reversed(self.columns)}


def heading_roles(line: Line, least_coverage: float = 0.0) -> dict[int, str]:
    """The likeliest role of each cell that reads like a heading."""
    roles = {}
    for index, value in line.items():
        if isinstance(value, str):
            matches = roles_of(value, "text") | roles_of(value, "numeric")
            fitting = {
                role: match.score
                for role, match in matches.items()
                if match.coverage >= max(least_coverage, 0 if match.strength == STRONG else 0.3)
            }
            if fitting:
                roles[index] = max(fitting, key=lambda role: fitting[role])
    return roles


def _has_data(line: Line) -> bool:
    return any(isinstance(v, date) or re.fullmatch(r"[\d.,]+", trimmed(v)) for v in line.values())


def candidate_rows(grid: Grid) -> Iterator[int]:
    for row, line in islice(grid.lines.items(), SEARCHED_LINES):
        figures = sum(rating_number(value) is not None for value in line.values())
        if (
            len(line) >= 2
            and figures <= len(line) / 5
            and len(set(heading_roles(line).values())) >= 2
        ):
            yield row


def _continues_headings(grid: Grid, anchor: int, row: int) -> bool:
    line = grid.lines.get(row, {})
    spanned = sum(top <= anchor and bottom >= row for top, _, bottom, _ in grid.merges)
    if _has_data(line) or not line:
        return spanned >= 2 and not line
    short = {index for index, value in line.items() if len(trimmed(value)) <= 2}
    return spanned >= 2 or len(short | heading_roles(line, 0.55).keys()) >= 0.6 * len(line)


def _heads_groups(grid: Grid, row: int, anchor: int) -> bool:
    line = grid.lines.get(row, {})
    if any(top == row and bottom >= anchor for top, _, bottom, _ in grid.merges):
        return True
    labelled = any(":" in trimmed(value) or "：" in trimmed(value) for value in line.values())
    beyond_first = bool(line) and max(line) > min(grid.lines[anchor]) + 1
    return beyond_first and not labelled and not _has_data(line)


def table_at(grid: Grid, anchor: int) -> Table:
    """The table whose headings are in this row, and perhaps in those next to it."""
    top = bottom = anchor
    while bottom < anchor + 3 and _continues_headings(grid, anchor, bottom + 1):
        bottom += 1
    while top > anchor - 2 and _heads_groups(grid, top - 1, anchor):
        top -= 1
    cells = {row: dict(grid.lines.get(row, {})) for row in range(top, bottom + 1)}
    for first, left, _, right in grid.merges:
        if first in cells and left in cells[first]:
            cells[first] |= dict.fromkeys(
                range(left, min(right, left + 200) + 1), cells[first][left]
            )
    body = {row: line for row, line in grid.lines.items() if row > bottom}
    filled = set().union(*body.values())
    headed = set().union(*(grid.lines.get(row, {}) for row in range(anchor, bottom + 1)))
    sampled = list(islice(body.items(), SAMPLED_LINES))
    columns = [
        Column(
            index,
            parts=list(
                dict.fromkeys(trimmed(line[index]) for line in cells.values() if index in line)
            ),
            sample={row: line[index] for row, line in sampled if index in line},
        )
        for index in sorted(filled | headed)
    ]
    return Table(grid, top, bottom, columns)
