"""The compressed project file: a zip of project.json and one part for each release."""

import io
import zipfile
import zlib
from collections.abc import Iterable
from functools import partial

from apps.exchange.document import Document, Fields, ReleaseDoc
from apps.exchange.project_file.nodes import check_value_count, count_values, parse_json
from apps.exchange.project_file.packing import Unread, as_json_in_pieces
from apps.exchange.project_file.records import release_head
from apps.exchange.project_file.writing import compact_json
from apps.exchange.sheets.grid import MAX_BYTES, MB
from apps.methods.errors import Invalid, at, quoted

MAIN = "project.json"
MAX_SIZE = 400 * MB
MAX_PART = 512 * MB
MAX_UNPACKED = 8192 * MB
MAX_PARTS = 20_000
# A project packs about tenfold, and a bomb a thousandfold.
MAX_RATIO = 250
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OverflowError, ValueError)
_DAMAGED = "The archive is cut short or damaged. Export it and send it again."


def _open(data: bytes) -> zipfile.ZipFile:
    # Listing the parts takes memory for each, so they are counted first.
    if data.count(b"PK\x01\x02") > MAX_PARTS:
        raise Invalid(f"The archive has more parts than the limit of {MAX_PARTS:,}.")
    try:
        return zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE:
        raise Invalid(_DAMAGED) from None


def _main_part(archive: zipfile.ZipFile) -> str | None:
    """Ours, in whichever folder; or the one plain project file that somebody has zipped."""
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if any(name.startswith("xl/") or name == "content.xml" for name in names):
        return None
    found = [name for name in names if name.rpartition("/")[2] == MAIN]
    found = found or [name for name in names if name.lower().endswith(".json")]
    return found[0] if len(found) == 1 else None


def is_archive(data: bytes, name: str) -> bool:
    try:
        return _main_part(_open(data)) is not None
    except Invalid:
        return name.lower().endswith(".zip")


def _check_sizes(archive: zipfile.ZipFile, size: int) -> None:
    """By what the archive declares. No part is unpacked past its declared size."""
    parts = archive.infolist()
    for part in parts:
        if part.file_size > MAX_PART:
            limit = f"the limit of {MAX_PART // MB} MB"
            raise Invalid(f"The part {quoted(part.filename)} unpacks to more than {limit}.")
    total = sum(part.file_size for part in parts)
    if total > MAX_UNPACKED:
        raise Invalid(f"The archive unpacks to more than the limit of {MAX_UNPACKED // MB:,} MB.")
    if total > max(MAX_RATIO * size, MAX_BYTES):
        raise Invalid(f"The archive unpacks to more than the limit of {MAX_RATIO} times its size.")
    if size > MAX_SIZE:
        raise Invalid(f"The archive is larger than the limit of {MAX_SIZE // MB} MB.")


def _parsed(archive: zipfile.ZipFile, name: str) -> object:
    try:
        part = archive.getinfo(name)
    except KeyError:
        raise Invalid(f"The archive has no part {quoted(name)}.") from None
    if part.flag_bits & 1:
        raise Invalid("The archive is protected by a password. Pack it without one.")
    # The other methods unpack without a bound, whatever size is declared.
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Invalid("The archive uses an unusual compression. Pack it as a plain zip (deflate).")
    try:
        with archive.open(part) as source:
            data = source.read(part.file_size)
    except _DAMAGE:
        raise Invalid(_DAMAGED) from None
    return parse_json(data)


def parse_archive(data: bytes) -> object:
    """The content of a project file, in which each release is unpacked when it is read."""
    archive = _open(data)
    _check_sizes(archive, len(data))
    if (main := _main_part(archive)) is None:
        raise Invalid(f"The archive has no part {quoted(MAIN)}.")
    content, folder = _parsed(archive, main), main[: main.rfind("/") + 1]
    releases = content.get("releases") if isinstance(content, dict) else None
    named: set[str] = set()
    for index, release in enumerate(releases if isinstance(releases, list) else ()):
        if isinstance(release, dict) and isinstance(name := release.get("content"), str):
            if name in named:  # it would be unpacked more often than it was counted
                message = f"Two releases name the part {quoted(name)}."
                raise Invalid(message, f"releases[{index}].content")
            named.add(name)
            release["content"] = Unread(partial(_parsed, archive, folder + name))
    return content


def _part_of(release: ReleaseDoc) -> str:
    return f"releases/{release.number}.json"


def _pointer(release: ReleaseDoc) -> Fields:
    return release_head(release) | {"content": _part_of(release)}


def _written(document: Document, level: int) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=level) as archive:

        def add(name: str, pieces: Iterable[bytes]) -> None:
            size = values = 0
            with at(name), archive.open(name, "w") as part:
                for piece in pieces:
                    size, values = size + part.write(piece), values + count_values(piece)
                    check_value_count(values)
                    if size > MAX_PART:  # enough for the check of sizes to refuse the file
                        break

        add(MAIN, compact_json(document, _pointer))
        for release in document.releases:
            add(_part_of(release), as_json_in_pieces(release.content))
    return output.getvalue()


def write_archive(document: Document) -> bytes:
    """Never a file that the import would turn down."""
    try:
        data = _written(document, 6)
        if sum(part.file_size for part in _open(data).infolist()) > MAX_RATIO * len(data):
            data = _written(document, 1)  # very repetitive text must not look like a bomb
        _check_sizes(_open(data), len(data))
    except Invalid as error:
        advice = "Move it with `fmea backup`, or export its releases one by one."
        message = f"This project is too large for a file that imports again. {error} {advice}"
        raise Invalid(message) from None
    return data
