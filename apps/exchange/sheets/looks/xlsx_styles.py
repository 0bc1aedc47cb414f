"""The cell styles and the formatted runs of text in an .xlsx file."""

import io
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from apps.exchange.sheets.looks.marks import PLAIN, Run, Style
from apps.exchange.sheets.looks.number_formats import BUILT_IN, number_format

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_RUN = re.compile(rb"<(?:[\w.-]++:)?r[\s>]")


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val", "1") in ("1", "true")


def telling_styles(xml: bytes) -> dict[int, Style]:
    """By their number, those that can make a cell look other than its value."""
    if not xml:
        return {}
    root = ElementTree.fromstring(xml)
    codes: dict[str | None, str] = {str(key): code for key, code in BUILT_IN.items()}
    for own in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.get("numFmtId")] = own.get("formatCode", "")
    fonts = root.iterfind("{*}fonts/{*}font")
    struck = {str(number) for number, font in enumerate(fonts) if _is_struck(font)}
    styles = (
        Style(number_format(codes.get(xf.get("numFmtId"), "")), xf.get("fontId", "0") in struck)
        for xf in root.iterfind("{*}cellXfs/{*}xf")
    )
    return {number: style for number, style in enumerate(styles) if style != PLAIN}


def runs(string: Element) -> list[Run]:
    """Empty for a string that is all in the cell's font."""
    found = []
    for part in string:
        if (name := part.tag.rpartition("}")[2]) in ("r", "t"):
            font = part.find("{*}rPr")
            text = (part.text if name == "t" else part.findtext("{*}t")) or ""
            text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
            found.append(Run(text, None if font is None else _is_struck(font)))
    return found if any(run.struck is not None for run in found) else []


def shared_runs(xml: bytes, struck_fonts: bool) -> dict[int, list[Run]]:
    """By the string's number. Unstruck runs count only where they can undo a cell's font."""
    if (b"strike" not in xml and not struck_fonts) or not _RUN.search(xml):
        return {}
    found, number = {}, 0
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] == "si":
            if element.find("{*}r") is not None:
                found[number] = runs(element)
            number += 1
            element.clear()
    return found
