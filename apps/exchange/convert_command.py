"""`fmea convert`: turn a file into another kind, with no server and no database."""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from apps.exchange.document import Document
from apps.exchange.dossier import Dossier
from apps.exchange.file_options import add_corrections, read_named, refuse
from apps.exchange.files import read_file
from apps.exchange.flat_csv import SEPARATORS
from apps.exchange.formats import CONTENT_TYPES, Format
from apps.exchange.pdf.writing import PAPERS
from apps.exchange.project_file.archive import write_archive
from apps.exchange.project_file.writing import write_project_file
from apps.exchange.workbook.forms import FORM_NAMES
from apps.methods.errors import Invalid

_ENDINGS = ", ".join(f".{extension}" for extension in CONTENT_TYPES)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmea convert",
        description="Turn any file that can be imported into another kind.",
    )
    parser.add_argument("file", type=Path, metavar="IN")
    parser.add_argument("target", type=Path, metavar="OUT", help=f"its name ends in {_ENDINGS}")
    parser.add_argument("--form", choices=FORM_NAMES, help="of a workbook")
    parser.add_argument("--rpn", choices=("yes", "no"), help="in a workbook's form")
    parser.add_argument("--paper", choices=PAPERS, help="of a PDF")
    parser.add_argument(
        "--separator", choices=SEPARATORS, help="of a CSV; semicolons come with decimal commas"
    )
    add_corrections(parser)
    return parser


def _wanted(options: argparse.Namespace) -> Format:
    target: Path = options.target
    extension = target.suffix.lower().removeprefix(".")
    if extension not in CONTENT_TYPES:
        raise Invalid(f"The name must end in one of {_ENDINGS}.")
    if target.exists() and options.file.exists() and target.samefile(options.file):
        raise Invalid("This is the file that is read. Give the new one another name.")
    return Format.read(extension, vars(options))


def _content(document: Document, wanted: Format) -> bytes:
    match wanted.extension:
        case "json":
            return write_project_file(document)
        case "zip":
            return write_archive(document)
    return wanted.write(Dossier.of(document))


def _save(content: bytes, target: Path) -> None:
    """Whole or not at all."""
    with TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder) / target.name
        draft.write_bytes(content)
        draft.replace(target)


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    at_fault = options.target
    try:
        wanted, at_fault = _wanted(options), options.file
        document, at_fault = read_named(options, read_file), options.target
        _save(_content(document, wanted), options.target)
    except (Invalid, OSError) as error:
        return refuse(at_fault, error)
    for warning in document.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    rows = len(document.causes())
    print(f"Wrote {rows:,} row{'s' * (rows != 1)} to {options.target}.")
    return 0
