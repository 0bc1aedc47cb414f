"""One sheet being written, in the house style. All of a user's text goes through `put`.

A large workbook is streamed: once a cell is written, the rows above it can no longer be changed.
"""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple
from unicodedata import east_asian_width

from apps.exchange.safe_csv import looks_like_formula
from apps.exchange.sheets.own_headings import cut
from apps.exchange.workbook.page import Page
from apps.methods.scale import Scale, written

A3, A4 = 8, 9
LINE_HEIGHT = 12
SPARE_LINE = 2  # between a table's note and its headings
FIRST_LINE = 4  # of a table, under its title, note and headings
TALLEST_ROW = 409
LONGEST_TEXT = 32_767
LONGEST_FOOTER = 255

FONT = {"font_name": "Arial", "font_size": 9}
_CELL = FONT | {"valign": "top", "text_wrap": True}
_BOXED = _CELL | {"border": 1, "border_color": "#B6BCC7"}
_HEADING = _BOXED | {"bold": True, "bg_color": "#E7EEFC", "valign": "vcenter"}
STYLES: dict[str, dict[str, Any]] = {
    "text": _BOXED | {"align": "left"},
    "number": _BOXED | {"align": "center"},
    "figure": _BOXED | {"align": "right"},
    "decimals": _BOXED | {"align": "right", "num_format": "[<0.01]0.0#####;#,##0.00#"},
    "score": _BOXED | {"align": "center", "bold": True},
    "date": _BOXED | {"align": "left", "num_format": "yyyy-mm-dd"},
    "heading": _HEADING,
    "upright": _HEADING | {"rotation": 90, "align": "center", "valign": "bottom"},
    # It shows more than the cell holds, which is the heading that an import knows.
    "before": _HEADING | {"num_format": '@" before action"'},
    "plain": _BOXED | {"bg_color": "#F3F4F7"},
    "group": _HEADING | {"align": "center", "bg_color": "#24406F", "font_color": "#FFFFFF"},
    "label": _BOXED | {"bold": True, "bg_color": "#F3F4F7"},
    "title": _CELL | {"font_size": 14, "bold": True, "text_wrap": False, "valign": "vcenter"},
    "note": _CELL | {"font_color": "#59616F", "text_wrap": False},
}
PRIORITY_COLOURS = {
    "H": ("#FCE9E7", "#B3261E"),
    "M": ("#FDF1D3", "#7D5200"),
    "L": ("#E2F4E8", "#1C6639"),
}
STYLES |= {
    letter: STYLES["number"] | {"bg_color": background, "font_color": ink}
    for letter, (background, ink) in PRIORITY_COLOURS.items()
}


_PLAIN_WORDS = re.compile(r"[^\s-]+(?: [^\s-]+)*")


def _wrapped(line: str, room: int) -> int:
    """How many lines `textwrap` makes of it. Plain words are counted without it, as it is slow."""
    words = line.split(" ")
    if not _PLAIN_WORDS.fullmatch(line) or max(map(len, words)) > room:
        return len(textwrap.wrap(line, room)) or 1
    lines, used = 1, -1
    for word in words:
        used += len(word) + 1
        if used > room:
            lines, used = lines + 1, len(word)
    return lines


@lru_cache(maxsize=4096)
def lines_needed(text: str, width: float) -> int:
    """Spreadsheets do not fit a row to merged cells, so every height is estimated here."""
    room = max(int(width * 1.12), 1)
    if len(text) <= room and text.isascii() and "\n" not in text:
        return 1
    total = 0
    for line in text[:3000].split("\n"):
        wide = sum(east_asian_width(letter) in "WF" for letter in line) if not line.isascii() else 0
        total += math.ceil((len(line) + wide) / room) if wide else _wrapped(line, room)
    return total


def footer_code(text: str) -> str:
    """The text on the left and the page number on the right, within Excel's limit."""
    # The space keeps a leading digit out of the font size.
    frame, room = "&L&9 {}&R&9 Page &P of &N", 100
    while True:
        # XlsxWriter takes even an escaped "&G" for a picture, so the size is set again in between.
        escaped = re.sub(r"&(?=[G\[])", "&&9", cut(text, room, "…").replace("&", "&&"))
        code = frame.format(escaped)
        if cut(code, LONGEST_FOOTER, "") == code:
            return code
        room -= 1


class _Exact(float):
    """XlsxWriter would print 16 digits, which is one too few to tell all floats apart."""

    def __format__(self, _: str) -> str:
        return repr(self).removesuffix(".0").upper()


def _new_format(book: Any, style: str, quoted: bool = False) -> Any:
    return book.add_format(STYLES[style] | {"quote_prefix": quoted})


class Formula(NamedTuple):
    text: str
    result: object


class Box(NamedTuple):
    """A text over some of a table's headings."""

    left: int
    right: int
    text: str


class Sheet:
    def __init__(self, book: Any, name: str, footer: str, paper: int = A4) -> None:
        self.book, self.page = book, book.add_worksheet(name, Page)
        self.format = cache(partial(_new_format, book))
        self.page.set_landscape()
        self.page.set_paper(paper)
        self.page.fit_to_pages(1, 0)
        self.page.set_margins(0.4, 0.4, 0.5, 0.6)
        self.page.hide_gridlines(2)
        self.page.set_footer(footer_code(footer))

    def put(self, row: int, column: int, value: object, style: str = "text") -> None:
        if value is None or value == "":
            self.page.write_blank(row, column, None, self.format(style))
        elif isinstance(value, int):
            self.page.write_number(row, column, value, self.format(style))
        elif isinstance(value, float):
            self.page.write_number(row, column, _Exact(value), self.format(style))
        elif isinstance(value, date) and value.year > 1900:  # Excel miscounts that year
            self.page.write_datetime(row, column, value, self.format("date"))
        elif isinstance(value, Formula):
            shown = "" if value.result is None else value.result
            self.page.write_formula(row, column, value.text, self.format(style), shown)
        else:
            text = cut(str(value), LONGEST_TEXT, "…")
            # The prefix keeps such text from turning into a formula once someone edits the cell.
            look = self.format(style, looks_like_formula(text))
            if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter takes that for XML
                self.page.write_rich_string(row, column, text[0], text[1], text[2:], look)
            else:
                self.page.write_string(row, column, text, look)

    def hold_to(self, scale: Scale, column: int, first: int, last: int) -> None:
        """Only a level can be typed. A cell holds its value, and shows its label too."""
        place = first, column, last, column
        if scale.counted:
            rule = {
                "validate": "integer",
                "criteria": "between",
                "minimum": 1,
                "maximum": len(scale),
            }
            message = f"A rating is a whole number from 1 to {len(scale)}."
        else:
            rule = {"validate": "list", "source": [written(value) for value in scale.values]}
            message = f"A rating is one of {Scale(scale.values).in_words}."
        self.page.data_validation(*place, rule | {"error_message": message})
        for value in filter(scale.label_of, scale.values):
            code = "".join(f"\\{letter}" for letter in scale.named(value) if ord(letter) < 0x10000)
            look = self.book.add_format({"num_format": code})
            rule = {"type": "cell", "criteria": "==", "value": written(value), "format": look}
            self.page.conditional_format(*place, rule)

    def span(self, row: int, left: int, right: int, value: object, style: str) -> None:
        if left != right:
            self.page.merge_range(row, left, row, right, "", self.format(style))
        self.put(row, left, value, style)

    def fit_row(self, row: int, lines: float) -> None:
        self.page.set_row(row, min(lines * LINE_HEIGHT + 4, TALLEST_ROW))

    def colour_priorities(self, column: int, first: int, last: int) -> None:
        for letter, (background, ink) in PRIORITY_COLOURS.items():
            look = self.book.add_format({"bg_color": background, "font_color": ink})
            rule = {"type": "cell", "criteria": "==", "value": f'"{letter}"', "format": look}
            self.page.conditional_format(first, column, last, column, rule)

    def head(self, title: str, note: str) -> None:
        self.page.set_row(0, 24)
        self.put(0, 0, title, "title")
        self.put(1, 0, note, "note")

    def _boxes(self, boxes: Sequence[Box], widths: Sequence[float]) -> None:
        for left, right, text in boxes:
            self.span(SPARE_LINE, left, right, text, "plain")
        lines = (lines_needed(b.text, sum(widths[b.left : b.right + 1]) - 1) for b in boxes)
        self.fit_row(SPARE_LINE, max(lines))

    def table(
        self,
        title: str,
        note: str,
        columns: Sequence[tuple[str, float, str]],
        rows: Iterable[Sequence[object]],
        above: Sequence[Box] = (),
    ) -> None:
        """A plain list under a title. Each column is a heading, a width and a style."""
        self.head(title, note)
        if above:
            self._boxes(above, [width for _, width, _ in columns])
        for index, (heading, width, _) in enumerate(columns):
            self.page.set_column(index, index, width)
            self.put(3, index, heading, "heading")
        self.fit_row(3, max(lines_needed(heading, width - 2) for heading, width, _ in columns) + 1)
        row = 3
        for row, values in enumerate(rows, FIRST_LINE):
            lines = 1
            for index, (value, (_, width, style)) in enumerate(zip(values, columns, strict=True)):
                self.put(row, index, value, style)
                lines = max(lines, lines_needed(value, width)) if isinstance(value, str) else lines
            self.fit_row(row, lines)
        for index, (heading, _, _) in enumerate(columns):
            if "AP" in heading.split() or heading.startswith("Risk matrix"):
                self.colour_priorities(index, FIRST_LINE, row + 1)
        self.page.autofilter(3, 0, row, len(columns) - 1)
        self.page.freeze_panes(FIRST_LINE, 1)
        self.page.repeat_rows(SPARE_LINE if above else 3, 3)
