"""Entering into a grid what a file says of a cell, by the same rules for every kind of file."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from apps.exchange.sheets.grid import INVISIBLE, Grid, as_text
from apps.exchange.sheets.looks.number_formats import NumberFormat


@contextmanager
def attempt(*grids: Grid) -> Iterator[None]:
    """A fault costs only this part of the sheets' looks, and the user is told."""
    try:
        yield
    except Exception:
        give_up(grids)


def give_up(grids: Iterable[Grid]) -> None:
    for grid in grids:
        grid.looks_unread = True


class Run(NamedTuple):
    text: str
    struck: bool | None  # None: as the cell's font


class Style(NamedTuple):
    number_format: NumberFormat | None = None
    struck: bool = False


PLAIN = Style()


def mark_shown(grid: Grid, row: int, column: int, text: str) -> None:
    text = text.strip(INVISIBLE)  # formats pad their figures to align them
    if text and text != as_text(grid.lines[row][column]).strip(INVISIBLE):
        grid.shown.setdefault(row, {})[column] = text


def mark_struck(grid: Grid, row: int, column: int, font: bool, runs: Sequence[Run]) -> None:
    left = ""
    if runs:
        fates = [(text, font if struck is None else struck) for text, struck in runs]
        if not any(struck and text.strip(INVISIBLE) for text, struck in fates):
            return
        left = "".join(text for text, struck in fates if not struck)
    elif not font:
        return
    grid.struck.setdefault(row, {})[column] = left if left.strip(INVISIBLE) else ""


def mark(grid: Grid, row: int, column: int, style: Style, runs: Sequence[Run] = ()) -> None:
    if (value := grid.lines.get(row, {}).get(column)) is None:
        return
    if style.number_format:
        mark_shown(grid, row, column, style.number_format.shows(value))
    if style.struck or runs:
        mark_struck(grid, row, column, style.struck, runs)


def filled_rows(grid: Grid) -> list[int]:
    return sorted(grid.lines.keys() | grid.lost.keys())


def filled_columns(grid: Grid) -> list[int]:
    return sorted(set[int]().union(*grid.lines.values(), *grid.lost.values()))


def within(filled: list[int], span: range) -> list[int]:
    """By search, as a span can be a million rows long."""
    return filled[bisect_left(filled, span.start) : bisect_left(filled, span.stop)]


def hide_columns(grid: Grid, spans: Iterable[range]) -> None:
    if spans := set(spans):
        filled = filled_columns(grid)
        grid.hidden_columns.update(column for span in spans for column in within(filled, span))
