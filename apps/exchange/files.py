"""Reads any file that the product takes."""

from typing import IO

from apps.exchange.document import Document
from apps.exchange.project_file.reading import read_project_file
from apps.methods.errors import Invalid

MB = 1024 * 1024
MAX_PROJECT_FILE = 100 * MB


def read_file(source: IO[bytes], name: str) -> Document:
    data = source.read(MAX_PROJECT_FILE + 1)
    if len(data) > MAX_PROJECT_FILE:
        raise Invalid(f"The file is larger than the limit of {MAX_PROJECT_FILE // MB} MB.")
    if not data.strip():
        raise Invalid("The file is empty.")
    return read_project_file(data)
