"""XML Spreadsheet 2003, which many programs save under the name .xls."""

import math
import re
from contextlib import suppress
from datetime import datetime
from xml.parsers import expat

from apps.exchange.sheets.grid import INVISIBLE, MAX_SHEETS, Grid, Line, Value
from apps.exchange.sheets.markup.budget import MAX_DEPTH, TOO_DEEP, Budget, check_reach, check_span
from apps.exchange.sheets.markup.outline import name_apart
from apps.exchange.sheets.markup.text import Text
from apps.methods.errors import Invalid

Attributes = dict[str, str]

_LAST_ROW = 1_048_576
# Programs that print this format by hand often leave "&" as it is.
_BARE_AMPERSAND = re.compile(
    r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#\d+;|#x[\da-fA-F]+;|(?:amp|lt|gt|quot|apos);)", re.DOTALL
)


def _whole(attributes: Attributes, name: str, otherwise: int) -> int:
    digits = attributes.get(name, "").strip()
    return int(digits[:18]) if digits.isascii() and digits.isdigit() else otherwise


def _value(kind: str, text: str) -> Value:
    with suppress(ValueError):
        if kind == "Number" and math.isfinite(number := float(text)):
            return number
        if kind == "DateTime":
            moment = datetime.fromisoformat(text.strip()).replace(tzinfo=None)
            return moment.time() if moment.year < 1900 else moment
    if kind == "Boolean":
        return "TRUE" if text.strip().lower() in ("1", "true") else "FALSE"
    return text


class _Workbook:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.grids: list[Grid] = []
        self.grid = Grid("", {})
        self.path: list[str] = []
        self.style = self.row_style = self.kind = ""
        self.struck_styles: set[str] = set()
        self.row = self.column = self.at = self.declared_columns = self.striking = 0
        self.line: Line = {}
        self.columns: set[int] = set()
        self.cell: Attributes = {}
        self.text: Text | None = None
        self.text_depth = 0

    def start(self, tag: str, prefixed: Attributes) -> None:
        self.budget.check_time()
        tag, parent = tag.rpartition(":")[2], self.path[-1] if self.path else ""
        self.path.append(tag)
        if len(self.path) > MAX_DEPTH:
            raise Invalid(TOO_DEEP)
        attributes = {name.rpartition(":")[2]: value for name, value in prefixed.items()}
        if self.text:
            self.striking += tag == "S"
        elif tag == "Cell" and parent == "Row":
            self._start_cell(attributes)
        elif tag == "Data" and parent == "Cell":
            self.text, self.text_depth = Text(), len(self.path)
            self.kind = attributes.get("Type", "")
            self.striking = int(self.cell.get("StyleID", self.row_style) in self.struck_styles)
        elif tag == "Row" and parent == "Table":
            self._start_row(attributes)
        elif tag == "Column":
            first = max(_whole(attributes, "Index", 0) - 1, self.declared_columns)
            self.declared_columns = first + 1 + _whole(attributes, "Span", 0)
            if attributes.get("Hidden") == "1":
                check_reach(self.declared_columns)
                self.grid.hidden_columns.update(range(first, self.declared_columns))
        elif tag == "Worksheet":
            self._start_sheet(attributes.get("Name", ""))
        elif tag == "Style":
            self.style = attributes.get("ID", "")
            if attributes.get("Parent") in self.struck_styles:
                self.struck_styles.add(self.style)
        elif tag == "Font" and parent == "Style":
            self.struck_styles.discard(self.style)
            if attributes.get("StrikeThrough") == "1" and self.style:
                self.struck_styles.add(self.style)

    def _start_sheet(self, name: str) -> None:
        if len(self.grids) >= MAX_SHEETS:
            raise Invalid(f"The workbook has more sheets than the limit of {MAX_SHEETS}.")
        self.grid, self.columns = Grid(name[:200], {}), set()
        self.row = self.declared_columns = 0
        self.grids.append(self.grid)

    def _start_row(self, attributes: Attributes) -> None:
        self.row = max(_whole(attributes, "Index", 0) - 1, self.row)
        self.row += _whole(attributes, "Span", 0)
        if self.row >= _LAST_ROW:
            raise Invalid(f"A sheet reaches past the limit of {_LAST_ROW:,} rows, empty or not.")
        self.column, self.row_style = 0, attributes.get("StyleID", "")
        if attributes.get("Hidden") == "1":
            self.grid.hidden_rows.add(self.row)

    def _start_cell(self, attributes: Attributes) -> None:
        self.cell, self.kind = attributes, ""
        self.at = max(_whole(attributes, "Index", 0) - 1, self.column)
        down, across = _whole(attributes, "MergeDown", 0), _whole(attributes, "MergeAcross", 0)
        self.column = self.at + across + 1
        if down or across:
            check_span(down + 1, across + 1)
            self.grid.merges.append((self.row, self.at, self.row + down, self.at + across))
        check_reach(self.column)
        self.budget.spend((down + 1) * (across + 1))

    def data(self, piece: str) -> None:
        if self.text:
            self.text.add(piece, self.striking > 0)
        elif self.path[-1:] == ["Visible"] and "Hidden" in piece:
            self.grid.hidden = True

    def end(self, _: str) -> None:
        depth, tag = len(self.path), self.path.pop()
        if self.text and depth == self.text_depth:
            self._end_data(self.text)
        elif self.text:
            self.striking -= tag == "S"
        elif tag == "Cell" and not self.kind and self.at not in self.line:
            if formula := self.cell.get("Formula"):
                self.grid.lost.setdefault(self.row, {})[self.at] = formula
        elif tag == "Row":
            self.budget.add_line(self.grid, self.row, self.line, self.columns)
            self.row, self.line = self.row + 1, {}

    def _end_data(self, text: Text) -> None:
        self.text, content = None, "".join(text.pieces)
        if self.kind == "Error":
            self.grid.lost.setdefault(self.row, {})[self.at] = content
        elif content.strip(INVISIBLE):
            self.line[self.at] = _value(self.kind, content)
            if (left := text.left()) is not None:
                self.grid.struck.setdefault(self.row, {})[self.at] = left


def _refuse_doctype(*_: object) -> None:
    raise Invalid("The workbook has a DOCTYPE, which is not read. Save it as .xlsx.")


def read_xml_spreadsheet(text: str, budget: Budget) -> list[Grid]:
    workbook, parser = _Workbook(budget), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = workbook.start, workbook.end
    parser.CharacterDataHandler = workbook.data
    mended = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text.strip())
    try:
        parser.Parse(mended, True)
    except expat.ExpatError as error:
        raise Invalid(
            f"The workbook is cut short or damaged at line {error.lineno:,}. "
            "Save it and send it again."
        ) from None
    grids = [grid for grid in workbook.grids if grid.lines]
    if not grids:
        raise Invalid("The workbook has no sheet with content.")
    name_apart(grids)
    return grids
