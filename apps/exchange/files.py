"""Reads any file that the product takes: a project file or a spreadsheet."""

import re
from typing import IO

from apps.exchange.document import Document
from apps.exchange.project_file.reading import read_project_file
from apps.exchange.sheets.grid import MAX_BYTES, MB
from apps.exchange.sheets.reading import build, propose
from apps.exchange.sheets.roles import Corrections
from apps.methods.errors import Invalid

# A project file carries every rating and the history, so it may be larger than a spreadsheet.
MAX_PROJECT_FILE = 100 * MB


def is_project_file(data: bytes, name: str) -> bool:
    start = data[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return name.lower().endswith(".json") or bool(re.match(rb'\s*\{\s*"', start))


def file_content(source: IO[bytes], name: str) -> bytes:
    data = source.read(MAX_BYTES + 1)
    limit = MAX_PROJECT_FILE if is_project_file(data, name) else MAX_BYTES
    data += source.read(limit - MAX_BYTES)
    if len(data) > limit:
        raise Invalid(f"The file is larger than the limit of {limit // MB} MB.")
    if not data.strip():
        raise Invalid("The file is empty.")
    return data


def read_file(data: bytes, name: str, corrections: Corrections | None = None) -> Document:
    if is_project_file(data, name):
        return read_project_file(data)
    return build(propose(data, name, corrections or Corrections()))
