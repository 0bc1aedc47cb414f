"""Tables that fit the paper: which columns print, how wide, and where a long text goes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from apps.exchange.charts.drawing import clipped
from apps.exchange.pdf.blocks import Block, Paper
from apps.methods.report import shown

# A row is never split between pages, so a cell has to stay well below the height of one.
MAX_LINES = 18
WIDEST_TEXT = 30  # ems
SHORT_TABLE = 12  # lines; such a table stays on one page
PADDING = 0.9  # ems


class Column(NamedTuple):
    """`ems` is the width, or for text the share of what the other columns leave."""

    key: str
    title: str
    ems: float = 1
    style: Literal["text", "label", "number", "priority", "flag"] = "text"


@dataclass
class Line:
    cells: Mapping[str, object]
    # Labelled texts that run across the table below the cells.
    notes: list[tuple[str, str]] = field(default_factory=list)
    # The title and the notes of a group that starts with this line.
    group: tuple[str, list[tuple[str, str]]] | None = None


REF = Column("ref", "Ref", 2.6, "label")
ROW_NAMES = (REF, Column("failure_mode", "Failure mode"), Column("cause", "Cause"))


def printed(value: object) -> str:
    if isinstance(value, int | float):
        # Four decimals would print a chance of one in a million as 0.
        return f"{value:.3g}" if 0 < abs(value) < 0.001 else shown(value)
    return "" if value is None else str(value).strip().replace("\t", " ")


def row_names(row: Mapping[str, str]) -> dict[str, str]:
    """Enough to know a row by. The worksheet has its texts in full."""
    return {column.key: clipped(row[column.key], 200) for column in ROW_NAMES}


def table(columns: Sequence[Column], lines: Iterable[Line], paper: Paper) -> Block:
    """Columns that no line fills are left out."""
    lines = list(lines)
    texts = {c: [printed(line.cells.get(c.key)) for line in lines] for c in columns}
    texts = {column: cells for column, cells in texts.items() if any(cells)}
    widths = _widths(texts, paper.width / paper.table_size)
    printed_under: dict[str, str] = {}
    rows, height = [], 0.0
    for line, *cells in zip(lines, *texts.values(), strict=True):
        notes = []
        for place, (column, text) in enumerate(zip(texts, cells, strict=True)):
            if _height(text, widths[place]) <= MAX_LINES:
                continue
            where = f"under {printed_under[text]}" if text in printed_under else "below"
            cells[place] = f"{clipped(text, int(widths[place] * 5))} (in full {where})"
            if text not in printed_under:
                printed_under[text] = clipped(cells[0], 20)
                notes.append((column.title, text))
        notes += line.notes
        below = sum(_height(f"{label}: {text}", sum(widths[1:])) for label, text in notes)
        short = below <= MAX_LINES
        height += max(1, *map(_height, cells, widths)) + below
        rows.append({"cells": cells, "notes": notes, "whole": short, "group": line.group})
    return {
        "kind": "table",
        "columns": [
            {"title": column.title, "style": column.style, "width": ems * paper.table_size}
            for column, ems in zip(texts, widths, strict=True)
        ],
        "rows": rows,
        "whole": height <= SHORT_TABLE and not any(line.group for line in lines),
    }


def titles_of(printed_table: Block) -> set[str]:
    return {column["title"] for column in printed_table["columns"]}


def _widths(texts: Mapping[Column, list[str]], room: float) -> list[float]:
    fixed = {c: _fixed_width(c, cells) for c, cells in texts.items() if c.style != "text"}
    shares = sum(column.ems for column in texts if column not in fixed)
    share = min((room - sum(fixed.values())) / (shares or 1), WIDEST_TEXT)
    return [fixed.get(column, column.ems * share) for column in texts]


def _fixed_width(column: Column, cells: list[str]) -> float:
    """Grows to keep a long ref or figure on one line, but not so far as to starve the texts."""
    longest = max(len(word) for cell in cells for word in cell.split())
    return max(column.ems, min(longest * 0.66, 7)) + PADDING


def _height(text: str, ems: float) -> float:
    """In lines, and on the high side: other scripts can be twice as wide as Latin."""
    return text.count("\n") + len(text) * (0.7 if text.isascii() else 1.1) / (ems - PADDING)
