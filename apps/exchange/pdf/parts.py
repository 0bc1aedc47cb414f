"""Dividing a long report, because Typst holds every page in memory until the last is set.

A part ends before a section that starts a page, or within a table. The table's unfinished page is
then set again with the next part, so that no seam shows.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from apps.exchange.pdf.blocks import Block

# In cells, of about 12 kB each while they are set.
PART_SIZE = 16_000
CHARACTERS_PER_CELL = 30

Row = dict[str, Any]


def _row_size(row: Row) -> float:
    labelled = [*row["notes"], *(row["group"][1] if row["group"] else ())]
    texts = [*row["cells"], *(text for pair in labelled for text in pair)]
    return len(texts) + sum(map(len, texts)) / CHARACTERS_PER_CELL


def size_of(content: Sequence[Block]) -> float:
    """Only tables grow with a project."""
    return sum(_row_size(row) for block in content for row in block.get("rows", ()))


def _rows_within(rows: Sequence[Row], room: float) -> int:
    for count, row in enumerate(rows, 1):
        if (room := room - _row_size(row)) < 0:
            return count
    return len(rows)


def _from_row(table: Block, start: int) -> Block:
    """The rest of a table, under the title of the group that it is in."""
    first, *others = table["rows"][start:]
    groups = [row["group"] for row in table["rows"][:start] if row["group"]]
    if groups and not first["group"]:
        first = first | {"group": (groups[-1][0], [])}
    return table | {"rows": [first, *others]}


class Part(NamedTuple):
    blocks: list[Block]
    rest: list[Block]  # starts with all of the last table, if that goes on

    def ending(self, row_pages: Sequence[int]) -> tuple[int | None, list[Block]]:
        """How many pages to keep (None for all), and what is left to set after them.

        `row_pages` has the page on which each row starts, of a last table that goes on.
        """
        if not row_pages:
            return None, self.rest
        table, *following = self.rest
        rows = table["rows"]
        for start in range(len(row_pages) - 1, len(row_pages) // 2, -1):
            # Notes can run over from the page before: the last row's, or those of a new group.
            group = rows[start]["group"]
            at_top = rows[start - 1]["whole"] and not (group and group[1])
            if at_top and row_pages[start] > row_pages[start - 1]:
                return row_pages[start] - 1, [_from_row(table, start), *following]
        return None, [_from_row(table, len(row_pages)), *following]


def first_part(content: list[Block]) -> Part:
    room: float = PART_SIZE
    least = PART_SIZE / 4
    for place, block in enumerate(content):
        if room < least and block.get("new_page"):
            return Part(content[:place], content[place:])
        rows = block.get("rows", ())
        # Some pages of it at least, or there would be no full one to end on.
        count = _rows_within(rows, max(room, least))
        if count < len(rows) and not block["whole"]:
            begun = block | {"rows": rows[:count], "goes_on": True}
            return Part([*content[:place], begun], content[place:])
        room -= size_of([block])
    return Part(content, [])
