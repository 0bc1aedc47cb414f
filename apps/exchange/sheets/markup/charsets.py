"""The encoding of a document: the user's choice, its mark, what it declares, or a guess."""

import codecs
import re
from contextlib import suppress

from apps.exchange.sheets.delimited import decode

_DECLARED = re.compile(
    rb"""<(?:meta\s[^<>]{0,200}?charset|\?xml\s[^<>]{0,200}?encoding)\s*=\s*["']?([\w.:-]{1,40})""",
    re.IGNORECASE,
)
_LABELS = {"macintosh": "mac_roman", "windows-874": "cp874", "x-sjis": "cp932"}
# Browsers read these as the wider sets that their writers meant.
_WIDER = {
    "ascii": "cp1252",
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "big5": "cp950",
}
# Python has other codecs too, such as punycode, which are slow and no page's character set.
_CHARSETS = ("cp", "iso", "gb", "big5", "euc", "koi8", "mac", "shift_jis", "tis")
_SURROGATE = re.compile("[\ud800-\udfff]")


def declared_in(data: bytes) -> str:
    found = _DECLARED.search(data[:16_384])
    return found[1].decode() if found else ""


def _as_declared(data: bytes, label: str) -> str | None:
    if data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return None
    with suppress(LookupError, ValueError):
        name = codecs.lookup(_LABELS.get(label.lower(), label)).name
        name = _WIDER.get(name, name)
        if name == "cp1252":
            # Templates often say Latin-1 over UTF-8, and real Latin-1 is hardly ever valid UTF-8.
            with suppress(UnicodeError):
                return data.decode()
        if name.startswith(_CHARSETS) and "<a>".encode(name) == b"<a>":
            return data.decode(name)
    return None


def decoded(data: bytes, chosen: str, declared: str, warnings: list[str]) -> str:
    text = _as_declared(data, declared) if declared and not chosen else None
    if text is None:
        text = decode(data, chosen, warnings)
    text = text.replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)
