"""The looks of an .xlsx or .xlsm file. Only cells that show a sign of any are visited."""

import re
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from xml.etree import ElementTree
from zipfile import ZipFile

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.looks.marks import (
    PLAIN,
    Run,
    Style,
    attempt,
    filled_rows,
    hide_columns,
    mark,
)
from apps.exchange.sheets.looks.xlsx_parts import Cell, Parts, SheetXml, attributes
from apps.exchange.sheets.looks.xlsx_styles import runs, shared_runs, telling_styles
from apps.exchange.sheets.lost_cells import lost_in_sheet

_HIDDEN = rb"""\s(?:hidden\s*+=\s*+["'](?:1|true)|%s\s*+=\s*+["']0(?:\.0*+)?)["']"""
_HIDDEN_COLUMN = re.compile(rb"<col(?=[^<>]*?%s)(\s[^<>]*+)>" % (_HIDDEN % b"width"))
_HIDDEN_ROW = re.compile(rb'<row(?: r="(\d{1,9})"|(?=\s))[^<>]*?%s' % (_HIDDEN % b"ht"))
_STRING_NUMBER = re.compile(rb"<v>(\d{1,9})<")


def _any_of(numbers: Collection[int]) -> bytes:
    """A pattern for at least these. A long list would be tried one by one at every cell."""
    return rb"\d++" if len(numbers) > 50 else b"(?:%s)" % b"|".join(b"%d" % n for n in numbers)


def _hide(grid: Grid, sheet: SheetXml) -> None:
    head = sheet.xml[: sheet.xml.find(b"<sheetData")]
    columns = map(attributes, _HIDDEN_COLUMN.findall(head))
    hide_columns(grid, (range(int(each[b"min"]) - 1, int(each[b"max"])) for each in columns))
    if _HIDDEN_ROW.search(sheet.xml):
        filled = set(filled_rows(grid))
        last = max(filled, default=-1)
        for found in _HIDDEN_ROW.finditer(sheet.addressed):
            if (row := int(found[1] or 0) - 1) > last:
                break
            if row in filled:
                grid.hidden_rows.add(row)


@cache
def _style_and_kind(tag: bytes) -> tuple[int, bytes]:
    given = attributes(tag)
    return int(style) if (style := given.get(b"s", b"")).isdigit() else 0, given.get(b"t", b"n")


def _runs(cell: Cell, kind: bytes, strings: dict[int, list[Run]]) -> list[Run]:
    if kind == b"s" and strings and (number := _STRING_NUMBER.search(cell.content)):
        return strings.get(int(number[1]), [])
    if kind == b"inlineStr" and b"<rPr" in cell.content:
        with suppress(ElementTree.ParseError):
            inline = ElementTree.fromstring(b"<c>%s</c>" % cell.content).find("{*}is")
            return [] if inline is None else runs(inline)
    return []


def _signs(styles: dict[int, Style], strings: dict[int, list[Run]]) -> list[bytes]:
    if 0 in styles:  # a cell need not name the first style
        return [rb"<c[\s>]"]
    signs = [b"<strike"]
    if styles:  # but not a cell that ends there, empty
        signs.append(rb"""s=["']%s["'](?!/>)""" % _any_of(styles))
    if struck := [number for number, found in strings.items() if any(r.struck for r in found)]:
        signs.append(b"<v>%s<" % _any_of(struck))
    return signs


def add_looks(archive: ZipFile, grids: list[Grid]) -> None:
    parts = Parts(archive)
    styles: dict[int, Style] = {}
    strings: dict[int, list[Run]] = {}
    with attempt(*grids):
        styles = telling_styles(parts.read("styles.xml"))
    with attempt(*grids):
        struck_fonts = any(style.struck for style in styles.values())
        strings = shared_runs(parts.read("sharedStrings.xml"), struck_fonts)
    signs = _signs(styles, strings)
    for grid in grids:
        with attempt(grid):
            sheet = parts.sheet(grid.name)
            grid.lost = lost_in_sheet(sheet)
            with attempt(grid):
                _hide(grid, sheet)
            for sign in signs:
                for cell in sheet.cells_with(sign):
                    number, kind = _style_and_kind(cell.tag)
                    style = styles.get(number, PLAIN)
                    mark(grid, cell.row, cell.column, style, _runs(cell, kind, strings))
