"""The styles of an .ods file."""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

OFFICE, STYLE, TABLE, TEXT, NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "style", "table", "text", "datastyle")
)
_NO_LENGTH = re.compile(r"0(\.0*)?[a-z]*")
_DEEPEST = 20  # ends a circle of parents


class Look(NamedTuple):
    formatted: bool = False
    struck: bool | None = None
    flat: bool = False  # a row without height, or a column without width


def _definitions(xml: bytes) -> Iterator[Element]:
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag in (f"{OFFICE}styles", f"{OFFICE}automatic-styles"):
            yield from element
        # What follows is the body, or the styles of page headers, whose names may be used again.
        if element.tag in (f"{OFFICE}styles", f"{OFFICE}automatic-styles", f"{TABLE}table-row"):
            return


def _is_telling(data_style: Element) -> bool:
    """Whether it is other than General, plain text, a truth value or a full date."""
    kind = data_style.tag.removeprefix(NUMBER)
    parts = {part.tag.removeprefix(NUMBER): part for part in data_style}
    if kind == "date-style":
        return not parts.keys() >= {"year", "day"}
    if kind == "number-style" and parts.keys() - {f"{STYLE}text-properties"} == {"number"}:
        number = parts["number"]
        return (
            f"{NUMBER}decimal-places" in number.attrib
            or number.get(f"{NUMBER}min-integer-digits", "1") != "1"
            or number.get(f"{NUMBER}grouping") == "true"
        )
    return kind != "boolean-style" and parts.keys() != {"text-content"}


def _own_strike(style: Element) -> bool | None:
    font = style.find(f"{STYLE}text-properties")
    if font is None:
        return None
    lines = {font.get(f"{STYLE}text-line-through-{key}") for key in ("style", "type")} - {None}
    return "none" not in lines if lines else None


def _is_flat(style: Element) -> bool:
    sizes = (each.get(f"{STYLE}row-height") or each.get(f"{STYLE}column-width") for each in style)
    return any(_NO_LENGTH.fullmatch(size or "") for size in sizes)


def telling_looks(*documents: bytes) -> dict[tuple[str, str], Look]:
    """By the style's family and name, with what it inherits."""
    styles, formats = {}, {}
    for element in (each for xml in documents if xml for each in _definitions(xml)):
        name = element.get(f"{STYLE}name", "")
        if element.tag == f"{STYLE}style":
            styles[element.get(f"{STYLE}family", ""), name] = element
        elif element.tag.startswith(NUMBER):
            formats[name] = _is_telling(element)
    looks = {}
    for (family, name), style in styles.items():
        code, struck, ancestor = None, None, style
        for _ in range(_DEEPEST):
            code = code or ancestor.get(f"{STYLE}data-style-name")
            struck = _own_strike(ancestor) if struck is None else struck
            if (parent := (family, ancestor.get(f"{STYLE}parent-style-name", ""))) not in styles:
                break
            ancestor = styles[parent]
        if family != "text":  # only a span has a strike to undo
            struck = struck or None
        if (look := Look(formats.get(code or "", False), struck, _is_flat(style))) != Look():
            looks[family, name] = look
    return looks
