"""The parts of an .xlsx file, and finding a few cells in a sheet without parsing all of it."""

import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple
from xml.etree import ElementTree
from zipfile import ZipFile

from apps.exchange.sheets.grid import letter

_ROOT = re.compile(rb"<([\w.-]+:)?worksheet[\s>]")
_ATTRIBUTE = re.compile(rb"""\s([\w:]++)\s*+=\s*+["']([^"']*+)""")
_NO_ADDRESS_FIRST = re.compile(rb'<c(?! r="[A-Z])[\s/>]')
_NO_NUMBER_FIRST = re.compile(rb'<row(?! r=")[\s/>]')
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s/>])([^<>]*+)>")
_REFERENCE = re.compile(rb"""\sr\s*+=\s*+["']([A-Za-z]{0,3})(\d{1,9})["']""")
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"([^<>]*+)>')


class Cell(NamedTuple):
    row: int
    column: int
    tag: bytes  # its attributes, but for the address
    content: bytes


def attributes(tag: bytes) -> dict[bytes, bytes]:
    return dict(_ATTRIBUTE.findall(tag))


@cache
def _column(letters: bytes) -> int:
    return sum((c - ord("@")) * 26**n for n, c in enumerate(reversed(letters.upper()))) - 1


def _with_addresses(xml: bytes) -> bytes:
    """Each row and cell with `r` as its first attribute. Without one, it follows the last."""
    row = column = -1

    def addressed(match: re.Match[bytes]) -> bytes:
        nonlocal row, column
        name, tag = match.groups()
        if given := _REFERENCE.search(tag):
            tag = tag[: given.start()] + tag[given.end() :]
        if name == b"row":
            row, column = int(given[2]) - 1 if given else row + 1, -1
            return b'<row r="%d"%s>' % (row + 1, tag)
        column = _column(given[1]) if given and given[1] else column + 1
        number = int(given[2]) if given else row + 1
        return b'<c r="%s%d"%s>' % (letter(column).encode(), number, tag)

    return _ROW_OR_CELL.sub(addressed, xml)


class SheetXml:
    def __init__(self, xml: bytes) -> None:
        if (root := _ROOT.search(xml)) and (prefix := root[1]):
            xml = xml.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        self.xml = xml

    @cached_property
    def addressed(self) -> bytes:
        irregular = _NO_ADDRESS_FIRST.search(self.xml) or _NO_NUMBER_FIRST.search(self.xml)
        return _with_addresses(self.xml) if irregular else self.xml

    def cells_with(self, sign: bytes) -> Iterator[Cell]:
        """The cells whose XML matches this pattern. One that starts with fixed text is fast."""
        search = re.compile(sign).search
        if not search(self.xml):
            return
        xml, position = self.addressed, 0
        while found := search(xml, position):
            start = xml.rfind(b"<c ", position, found.start() + 3)
            position = found.end()
            cell = _CELL.match(xml, start) if start >= 0 else None
            if not cell or cell[3].endswith(b"/"):
                continue
            end = xml.find(b"</c>", cell.end())
            if end < 0:
                return
            if end >= found.start():
                position = max(position, end)
                yield Cell(int(cell[2]) - 1, _column(cell[1]), cell[3], xml[cell.end() : end])


class Parts:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        links = ElementTree.fromstring(self.read("_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._sheets = {
            sheet.get("name", ""): targets.get(link, "")
            for sheet in ElementTree.fromstring(self.read("workbook.xml")).iterfind(".//{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }

    def read(self, path: str) -> bytes:
        """Empty where there is no such part."""
        name = self._names.get("xl/" + path.lower().removeprefix("/").removeprefix("xl/"))
        return self._archive.read(name) if name else b""

    def sheet(self, name: str) -> SheetXml:
        return SheetXml(self.read(self._sheets[name]))
