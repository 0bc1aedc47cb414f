"""Reads any file that the product takes: a project file, plain or zipped, or a spreadsheet."""

import re
from typing import IO

from apps.exchange.document import Document
from apps.exchange.project_file import archive
from apps.exchange.project_file.nodes import parse_json
from apps.exchange.project_file.reading import read_project
from apps.exchange.sheets.grid import MAX_BYTES, MB
from apps.exchange.sheets.reading import build, propose
from apps.exchange.sheets.roles import Corrections
from apps.exchange.sheets.workbooks import ZIP
from apps.methods.errors import Invalid

# A project file carries every rating and the history, so it may be larger than a spreadsheet.
MAX_PROJECT_FILE = archive.MAX_SIZE
MAX_PLAIN = 250 * MB  # its whole text is in memory at once, and a zip's is not
SKIM_FROM = 2 * MB
_TRY_ZIP = " Export the project compressed, as .zip."


def is_project_file(data: bytes, name: str) -> bool:
    if data.startswith(ZIP):
        return archive.is_archive(data, name)
    start = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return name.lower().endswith(".json") or bool(re.match(rb'\s*\{\s*"', start))


def file_content(source: IO[bytes], name: str) -> bytes:
    data = source.read(MAX_BYTES + 1)
    # What a zip holds is listed at its end.
    if len(data) > MAX_BYTES and (data.startswith(ZIP) or is_project_file(data, name)):
        limit, advice = (MAX_PROJECT_FILE, "") if data.startswith(ZIP) else (MAX_PLAIN, _TRY_ZIP)
        data += source.read(limit - MAX_BYTES)
        if len(data) > limit:
            raise Invalid(f"The file is larger than the limit of {limit // MB} MB.{advice}")
    if len(data) > MAX_BYTES and not is_project_file(data, name):
        raise Invalid(f"The file is larger than the limit of {MAX_BYTES // MB} MB.")
    if not data or data.isspace():
        raise Invalid("The file is empty.")
    return data


def _parsed(data: bytes) -> object:
    return archive.parse_archive(data) if data.startswith(ZIP) else parse_json(data)


def read_file(data: bytes, name: str, corrections: Corrections | None = None) -> Document:
    if is_project_file(data, name):
        return read_project(_parsed(data))
    return build(propose(data, name, corrections or Corrections()))


def skim_file(data: bytes, name: str, corrections: Corrections | None = None) -> Document:
    """To look at, never to store: a large file's releases are passed over, as they take long."""
    if len(data) <= SKIM_FROM or not is_project_file(data, name):
        return read_file(data, name, corrections)
    content = _parsed(data)
    return read_project(content | {"releases": None} if isinstance(content, dict) else content)
