"""The cells of an .xlsx or .ods file that the parser shows as empty although they are not.

These are errors such as #REF!, and formulas that were saved without their result. Taken for blanks,
they would read "as above".
"""

import html
import io
import re
import zipfile
from xml.etree import ElementTree

_FORMULA = rb"<f\b[^<>]*>(?:(?P<formula>[^<]*)</f>)?"
_ERROR = re.compile(rb"<c (?P<tag>[^<>]*)>(?:%s)?<v>(?P<error>#[^<]*)</v>" % _FORMULA)
_UNCACHED = re.compile(rb"<c (?P<tag>[^<>]*)>%s(?:<v ?/>|<v></v>)?</c>" % _FORMULA)
_ADDRESS = re.compile(rb'\br="([A-Z]{1,3})(\d{1,7})"')
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Lost = dict[int, dict[int, str]]  # by row and column


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id")
    }


def _in_sheet(xml: bytes) -> Lost:
    found = [(m["tag"], m["error"]) for m in _ERROR.finditer(xml)] if b't="e"' in xml else []
    if b"<f" in xml:  # a formula of type "str" without a value has come to "", a true blank
        formulas = (m for m in _UNCACHED.finditer(xml) if b't="str"' not in m["tag"])
        found += [(m["tag"], b"=" + (m["formula"] or b"...")) for m in formulas]
    lost: Lost = {}
    for tag, content in found:
        if address := _ADDRESS.search(tag):
            column = sum((c - ord("@")) * 26**n for n, c in enumerate(reversed(address[1]))) - 1
            text = html.unescape(content[:200].decode(errors="replace"))
            lost.setdefault(int(address[2]) - 1, {})[column] = text
    return lost


def _in_open_document(xml: bytes) -> dict[str, Lost]:
    sheets: dict[str, Lost] = {}
    if b'value-type="error"' not in xml:
        return sheets
    for table in ElementTree.fromstring(xml).iter(f"{_ODF}table"):
        lost, row = sheets.setdefault(table.get(f"{_ODF}name", ""), {}), 0
        for line in table.iter(f"{_ODF}table-row"):
            column = 0
            for cell in line:
                if any(
                    key.endswith("value-type") and kind == "error" for key, kind in cell.items()
                ):
                    lost.setdefault(row, {})[column] = "".join(cell.itertext())[:200]
                column += int(cell.get(f"{_ODF}number-columns-repeated", 1))
            row += int(line.get(f"{_ODF}number-rows-repeated", 1))
    return sheets


def lost_cells(data: bytes) -> dict[str, Lost]:
    """By sheet name. Empty for the other formats."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "content.xml" in archive.namelist():
            return _in_open_document(archive.read("content.xml"))
        return {name: _in_sheet(archive.read(path)) for name, path in _sheet_paths(archive).items()}
    except (zipfile.BadZipFile, KeyError, ElementTree.ParseError):
        return {}
