"""A web page saved as a single file (MHTML), in which each of Excel's sheets is a part."""

import html
import re
from email import message_from_bytes
from email.errors import MessageError
from email.message import Message

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.markup.budget import MAX_SOURCE_LINES, TOO_LONG, Budget
from apps.exchange.sheets.markup.charsets import declared_in, decoded
from apps.exchange.sheets.markup.outline import Outline
from apps.exchange.sheets.markup.pages import no_table, read_page
from apps.exchange.sheets.markup.styles import Styles
from apps.methods.errors import Invalid

MAX_PARTS = 5000
MAX_NESTED = 10
_SHEET = re.compile(
    r"""<x:Name>([^<]*+)</x:Name>\s*+<x:WorksheetSource\s++HRef=["']?([^"'<>]++)""", re.IGNORECASE
)


def _check_size(data: bytes) -> None:
    """The mail parser cannot be interrupted, so what would slow it is counted beforehand."""
    lowered = data.lower()
    if data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n") > MAX_SOURCE_LINES:
        raise Invalid(TOO_LONG)
    if data.count(b"\n--") + data.count(b"\r--") > 2 * MAX_PARTS:
        raise Invalid(f"The web page has more parts than the limit of {MAX_PARTS:,}.")
    if len(re.findall(rb"content-type:\s*+(?:multipart|message)/", lowered)) > MAX_NESTED:
        raise Invalid(f"The web page's parts are nested deeper than the limit of {MAX_NESTED}.")


class _Part(Message):
    def set_raw(self, name: str, value: str) -> None:
        # Parameters are parsed in quadratic time, and headers are searched one by one.
        if name.lower().startswith("content-") and len(self) < 20:
            super().set_raw(name, value[:1000])


def _file_name(location: object) -> str:
    return str(location).strip().replace("\\", "/").rpartition("/")[2].lower()


def _parts(data: bytes) -> list[tuple[str, str, str, bytes]]:
    """The type, file name, character set and content of each page and style sheet."""
    try:
        return [
            (kind, _file_name(part["content-location"]), part.get_content_charset(""), content)
            for part in message_from_bytes(data.lstrip(b"\xef\xbb\xbf \t\r\n"), _Part).walk()
            if (kind := part.get_content_type()) in ("text/html", "text/css")
            and isinstance(content := part.get_payload(decode=True), bytes)
        ]
    except (MessageError, LookupError, TypeError, ValueError):
        raise Invalid("The web page is damaged. Save it again, or save it as .xlsx.") from None


def read_archive(data: bytes, encoding: str, warnings: list[str], budget: Budget) -> list[Grid]:
    _check_size(data)
    parts, outline, styles = _parts(data), Outline(budget), Styles()
    for kind, _, _, content in parts:
        if kind == "text/css":
            styles.learn(content.decode("latin-1"))
    names: dict[str, str] = {}
    notes: list[str] = []
    first = ""
    for kind, file_name, charset, content in parts:
        if kind != "text/html":
            continue
        # Excel labels every part us-ascii, and says the truth inside it.
        charset = declared_in(content) if charset in ("", "us-ascii") else charset
        text = decoded(content, encoding, charset, notes)
        first = first or text
        names |= {_file_name(file): html.unescape(name) for name, file in _SHEET.findall(text)}
        before, outline.headings = len(outline.tables), {}
        read_page(text, outline, styles)
        for grid in outline.tables[before:]:
            grid.name = grid.name or names.get(file_name, "")
        if names and file_name.startswith("tabstrip"):
            del outline.tables[before:]
    warnings += dict.fromkeys(notes)
    if grids := outline.grids():
        return grids
    raise Invalid(no_table(first))
