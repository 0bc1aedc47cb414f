"""The file that `fmea score` and `fmea convert` read, and the corrections to how it is read."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from apps.exchange.document import Document
from apps.exchange.files import file_content
from apps.exchange.sheets import roles
from apps.methods.errors import Invalid
from apps.methods.scale import SOD
from apps.methods.standards import PROFILES


def add_corrections(parser: argparse.ArgumentParser) -> None:
    fixes = parser.add_argument_group("corrections to how a spreadsheet is read")

    def repeated(flag: str, metavar: str, about: str) -> None:
        fixes.add_argument(flag, action="append", default=[], metavar=metavar, help=about)

    repeated("--sheet", "NAME", "repeat it to read several as one FMEA")
    fixes.add_argument("--header-row", metavar="NUMBER")
    fixes.add_argument("--transposed", choices=roles.YES_OR_NO, help="the headings run downward")
    about = f"by letter or heading, as in G=severity. Roles: {', '.join(roles.ROLES)}"
    repeated("--column", "COLUMN=ROLE", about)
    fixes.add_argument("--profile", choices=PROFILES)
    about = "the highest rating, or the levels that the sheet itself states"
    fixes.add_argument("--scale", choices=roles.SCALES, help=about)
    repeated("--word", "FACTOR:WORD=RATING", "as in severity:High=8 or occurrence:5%%=4")
    repeated("--reverse", "FACTOR", f"the file has 1 as its worst: {', '.join(SOD)}")
    fixes.add_argument("--struck-rows", choices=roles.KEEP_OR_SKIP, help="by default, skip")
    fixes.add_argument("--hidden-rows", choices=roles.KEEP_OR_SKIP, help="by default, keep")
    fixes.add_argument("--date-order", choices=roles.DATE_ORDERS)
    fixes.add_argument("--decimal-mark", metavar="MARK", help="a point or a comma")
    fixes.add_argument("--encoding", metavar="NAME", help="of a text file, as in cp1250")


def read_named(
    options: argparse.Namespace, read: Callable[[bytes, str, roles.Corrections], Document]
) -> Document:
    pairs = {"columns": roles.column_pairs(options.column), "words": roles.word_pairs(options.word)}
    corrections = roles.read_corrections(vars(options) | pairs)
    with options.file.open("rb") as source:
        data = file_content(source, options.file.name)
    return read(data, options.file.name, corrections)


def refuse(path: Path, error: Invalid | OSError) -> int:
    print(f"{path}: {error.strerror if isinstance(error, OSError) else error}", file=sys.stderr)
    return 1
