"""Telling a document from delimited text, whose cells may well hold tags and pipes."""

import re
from typing import Literal

Kind = Literal["markdown", "page", "archive", "spreadsheet"]

MARKDOWN = (".md", ".markdown")
PAGES = (".html", ".htm", ".xhtml", ".mht", ".mhtml")
HEAD = 65_536

# Patterns are left to be compiled on first use, as most files need few of them.
_PROLOGUE = rb"(?s)(?:\s+|<\?.*?>|<!--.*?-->)*+"
_WHOLE_PAGE = rb"(?i)<(?:!doctype\s+html|html|head|body|frameset)[\s>]"
_MAIL_HEADERS = rb"(?:[\w-]+:.*\n(?:[ \t].*\n)*+)++"
_FIELD_AFTER_TAG = rb"</\w+>(?:[,;|](?! )|\t[^\s<])"
_QUOTED_FIELD = rb'(?<![^,;\t|\n])"(?:[^"]++|"")*+"(?![^,;\t|\n])'
_RULE = rb"\n(?=[ \t>|:+-]*?--)(?=[ \t>:+-]*+\|)[ \t>|:+-]++(?![^\n])"


def _ascii_view(data: bytes) -> bytes:
    """Enough of any encoding to find punctuation and tags in, without deciding on one."""
    view = data.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return view.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _is_archive(head: bytes) -> bool:
    headers = re.match(_MAIL_HEADERS, head)
    said = headers[0].lower() if headers else b""
    return b"multipart/related" in said or (b"mime-version:" in said and b"text/html" in said)


def _starts_as_fields(head: bytes) -> bool:
    """Whether a separator follows a tag on the first line, outside any table."""
    line = head.partition(b"\n")[0].lower()
    before, after = line.partition(b"<table")[0], line[max(line.rfind(b"</table"), 0) :]
    after = after if after.startswith(b"</table") else b""
    return bool(re.search(_FIELD_AFTER_TAG, before + b"\n" + after))


def _has_pipe_table(view: bytes) -> bool:
    for rule in re.finditer(_RULE, view):
        start = view.rfind(b"\n", 0, rule.start()) + 1
        header = view[start : rule.start()]
        if b"|" in header:
            # In the midst of pipe-separated records, a row of dashes is one more record.
            above = view[view.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start]
            amid = above.count(b"|") == header.count(b"|")
            return not amid or header.lstrip(b" >").startswith(b"|")
    return False


def _has_table_block(view: bytes) -> bool:
    opens = re.search(rb"(?i)\n *+<table[\s>]", view)
    return bool(opens and re.search(rb"(?im)</table> *+$", view))


def _without_quoted_fields(view: bytes) -> bytes:
    kept, start = bytearray(), 0  # re.sub would take a gigabyte for millions of fields
    for field in re.finditer(_QUOTED_FIELD, view):
        kept += view[start : field.start()] + b"x"
        start = field.end()
    return bytes(kept) + view[start:]


def _holds_markdown_table(data: bytes) -> bool:
    view = _ascii_view(data)
    if not (b"--" in view and b"|" in view) and b"<table" not in view and b"<TABLE" not in view:
        return False
    if not (re.search(_RULE, view) or _has_table_block(view)):
        return False
    view = _without_quoted_fields(view)
    return _has_pipe_table(view) or _has_table_block(view)


def kind_of(data: bytes, suffix: str) -> Kind | None:
    head = _ascii_view(data[:HEAD]).lstrip()
    prologue = re.match(_PROLOGUE, head)
    start = head[prologue.end() if prologue else 0 :]
    if re.match(rb"<(?:\w+:)?Workbook\b|<!DOCTYPE (?!html)", start) and b"office:spreads" in head:
        return "spreadsheet"
    if suffix in MARKDOWN:
        return "page" if re.match(rb"(?i)<!doctype\s+html", start) else "markdown"
    if _is_archive(head):
        return "archive"
    tagged = re.match(rb"<[a-zA-Z][\w:]*[\s/>]|<!", start)
    if suffix in PAGES:
        return "markdown" if not tagged and _has_pipe_table(head) else "page"
    if tagged and not _starts_as_fields(start):
        if re.match(_WHOLE_PAGE, start):
            return "page"
        if not _has_pipe_table(head) and re.search(rb"(?i)<table[\s>]", _ascii_view(data)):
            return "page"
    return "markdown" if _holds_markdown_table(data) else None
