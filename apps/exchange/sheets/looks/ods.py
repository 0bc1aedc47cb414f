"""The looks of an .ods file, which saves beside each value the text that it shows."""

import io
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.looks import marks
from apps.exchange.sheets.looks.marks import Run, within
from apps.exchange.sheets.looks.ods_styles import OFFICE, TABLE, TEXT, Look, telling_looks
from apps.exchange.sheets.lost_cells import lost_in_open_document

Looks = dict[tuple[str, str], Look]

_PLAIN = Look()
_SHEET, _ROW, _COLUMN = f"{TABLE}table", f"{TABLE}table-row", f"{TABLE}table-column"
_STYLE, _CELL_STYLE = f"{TABLE}style-name", f"{TABLE}default-cell-style-name"
_ACROSS, _DOWN = f"{TABLE}number-columns-repeated", f"{TABLE}number-rows-repeated"
_WIDTH, _HEIGHT = f"{TABLE}number-columns-spanned", f"{TABLE}number-rows-spanned"
_CHARACTERS = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}
_MOST_SPACES = 1000
_HIDDEN = re.compile(rb"""visibility\s*=\s*["'](?:collapse|filter)""")
_STYLE_NAME = re.compile(rb"""style-name=["']([^"'<]*+)""")


def _runs_in(element: Element, struck: bool | None, looks: Looks) -> Iterator[Run]:
    own = looks.get(("text", element.get(f"{TEXT}style-name", "")), _PLAIN).struck
    struck = struck if own is None else own
    if character := _CHARACTERS.get(element.tag):
        yield Run(character * min(int(element.get(f"{TEXT}c", 1)), _MOST_SPACES), struck)
    yield Run(element.text or "", struck)
    for child in element:
        if child.tag.startswith(TEXT):
            yield from _runs_in(child, struck, looks)
        yield Run(child.tail or "", struck)


def _runs(cell: Element, looks: Looks) -> list[Run]:
    """Of the cell's own paragraphs, not those of a comment on it."""
    found = []
    for paragraph in cell.findall(f"{TEXT}p"):
        found += [Run("\n", False), *_runs_in(paragraph, None, looks)]
    return found[1:]


class _Sheet:
    """Takes a table's columns and rows in the order of the file."""

    def __init__(self, grid: Grid, looks: Looks) -> None:
        self.grid, self.looks = grid, looks
        self.cell_looks = {
            name: each for (kind, name), each in looks.items() if kind == "table-cell"
        }
        self.struck_spans = any(each.struck for (kind, _), each in looks.items() if kind == "text")
        self.rows, self.columns = marks.filled_rows(grid), marks.filled_columns(grid)
        self.column_styles: dict[int, str] = {}
        self.next_row = self.next_column = 0

    def _is_hidden(self, element: Element, family: str) -> bool:
        flat = self.looks.get((family, element.get(_STYLE, "")), _PLAIN).flat
        return flat or element.get(f"{TABLE}visibility") in ("collapse", "filter")

    def add_column(self, element: Element) -> None:
        span = range(self.next_column, self.next_column + int(element.get(_ACROSS, 1)))
        self.next_column, columns = span.stop, within(self.columns, span)
        self.column_styles |= dict.fromkeys(columns, element.get(_CELL_STYLE, ""))
        if self._is_hidden(element, "table-column"):
            self.grid.hidden_columns.update(columns)

    def add_row(self, element: Element) -> None:
        span = range(self.next_row, self.next_row + int(element.get(_DOWN, 1)))
        self.next_row, rows = span.stop, within(self.rows, span)
        if self._is_hidden(element, "table-row"):
            self.grid.hidden_rows.update(rows)
        if not rows:
            return
        end, row_style = 0, element.get(_CELL_STYLE)
        for cell in element:
            start, end = end, end + int(cell.get(_ACROSS, 1))
            width, height = int(cell.get(_WIDTH, 1)), int(cell.get(_HEIGHT, 1))
            if max(width, height) > 1 and min(width, height) > 0:
                self.grid.merges += [(r, start, r + height - 1, start + width - 1) for r in rows]
            spans = self.struck_spans and any(map(len, cell))
            for column in (start,) if end == start + 1 else within(self.columns, range(start, end)):
                name = cell.get(_STYLE) or row_style or self.column_styles.get(column, "")
                if spans or name in self.cell_looks:
                    self._mark(cell, rows, column, self.cell_looks.get(name, _PLAIN))

    def _mark(self, cell: Element, rows: list[int], column: int, look: Look) -> None:
        runs, kind = _runs(cell, self.looks), cell.get(f"{OFFICE}value-type")
        for row in rows:
            if (value := self.grid.lines.get(row, {}).get(column)) is None:
                continue
            # Text has a value of its own only where a format has changed it.
            worded = kind == "string" and f"{OFFICE}string-value" in cell.attrib
            if look.formatted and (worded or not isinstance(value, str)):
                marks.mark_shown(self.grid, row, column, "".join(run.text for run in runs))
            written = runs if any(run.text for run in runs) else []
            marks.mark_struck(self.grid, row, column, bool(look.struck), written)


def _needs_a_walk(xml: bytes, looks: Looks) -> bool:
    names = {name.encode() for (_, name), look in looks.items() if any(look)}
    if b"-spanned" in xml or _HIDDEN.search(xml):
        return True
    return bool(names) and any(found[1] in names for found in _STYLE_NAME.finditer(xml))


def add_looks(archive: ZipFile, grids: list[Grid]) -> None:
    xml, named = archive.read("content.xml"), {grid.name: grid for grid in grids}
    with marks.attempt(*grids):
        lost = lost_in_open_document(xml)
        for grid in grids:
            grid.lost = lost.get(grid.name, {})
    looks: Looks = {}
    with marks.attempt(*grids):
        common = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
        looks = telling_looks(common, xml)
    if not _needs_a_walk(xml, looks):
        return
    sheet, depth = None, 0  # a drawing can hold a table of its own
    for event, element in ElementTree.iterparse(io.BytesIO(xml), ("start", "end")):
        if (tag := element.tag) == _SHEET:
            depth += 1 if event == "start" else -1
            if event == "start" and depth == 1:
                found = named.pop(element.get(f"{TABLE}name", ""), None)
                sheet = _Sheet(found, looks) if found else None
        elif tag in (_ROW, _COLUMN) and event == "end":
            if sheet and depth == 1:
                (sheet.add_row if tag == _ROW else sheet.add_column)(element)
            element.clear()
