"""The cells of an .xlsx or .ods file that the parser shows as empty although they are not.

These are errors such as #REF!, and formulas that were saved without their result. Taken for blanks,
they would read "as above".
"""

import html
import re
from xml.etree import ElementTree

from apps.exchange.sheets.looks.xlsx_parts import SheetXml, attributes

_ERROR = re.compile(rb"<v>(#[^<]*)</v>")
_FORMULA = rb"<f\b[^<>]*+>(?:([^<]*+)</f>)?+"
_UNCACHED = _FORMULA + rb"\s*+(?:<v ?/>|<v></v>)?\s*+</c>"
_ODF = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"

Lost = dict[int, dict[int, str]]  # by row and column


def lost_in_sheet(sheet: SheetXml) -> Lost:
    found = [
        (cell, error[1])
        for cell in sheet.cells_with(b"<v>#")
        if attributes(cell.tag).get(b"t") == b"e" and (error := _ERROR.search(cell.content))
    ]
    # A formula of type "str" without a value has come to "", a true blank.
    found += [
        (cell, b"=" + (formula[1] or b"..."))
        for cell in sheet.cells_with(_UNCACHED)
        if attributes(cell.tag).get(b"t") != b"str"
        and (formula := re.search(_FORMULA, cell.content))
    ]
    lost: Lost = {}
    for cell, content in found:
        text = html.unescape(content[:200].decode(errors="replace"))
        lost.setdefault(cell.row, {})[cell.column] = text
    return lost


def lost_in_open_document(xml: bytes) -> dict[str, Lost]:
    """By sheet name."""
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
