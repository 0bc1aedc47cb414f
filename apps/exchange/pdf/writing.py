"""A dossier as a PDF report."""

import json
from collections.abc import Iterator
from importlib.resources import files
from tempfile import TemporaryDirectory

import typst

from apps.exchange.dossier import Dossier
from apps.exchange.pdf import actions, blocks, figures, fonts, overview, worksheet
from apps.exchange.pdf.methods_used import methods_used
from apps.methods.errors import Invalid

_PAPERS = {paper.name: paper for paper in (blocks.A4, blocks.A3)}
PAPERS = tuple(_PAPERS)
# Typst holds every page in memory until the last is set.
MAX_ROWS = 20_000
MAX_CHARACTERS = 50_000_000
_INSTEAD = "Export the workbook instead: it holds everything."


def _blocks(dossier: Dossier, paper: blocks.Paper) -> Iterator[blocks.Block]:
    yield from overview.title_block(dossier)
    for section in (
        overview.summary,
        overview.approvals,
        overview.team,
        figures.risk_figures,
        worksheet.worksheet,
        actions.plan,
        actions.before_and_after,
        worksheet.controls,
        methods_used,
    ):
        yield from section(dossier, paper)


def check_size(rows: int) -> None:
    """Callers can ask this before they load and score a project."""
    if rows > MAX_ROWS:
        raise Invalid(
            f"A PDF report takes up to {MAX_ROWS:,} rows, and this project has {rows:,}. {_INSTEAD}"
        )


def write_pdf(dossier: Dossier, paper: str = "a4") -> bytes:
    if paper not in PAPERS:
        raise Invalid(f"Choose {' or '.join(PAPERS)}.", "paper")
    check_size(len(dossier.rows()))
    report = {
        "title": dossier.document.fields["name"],
        "footer": overview.footer(dossier),
        "paper": _PAPERS[paper]._asdict(),
        "blocks": list(_blocks(dossier, _PAPERS[paper])),
    }
    data = json.dumps(report, ensure_ascii=False, separators=(",", ":"))
    if len(data) > MAX_CHARACTERS:
        raise Invalid(f"This project has too much text for a PDF report. {_INSTEAD}")
    return _typeset(data)


def _typeset(data: str) -> bytes:
    available = fonts.installed()
    codes = fonts.stand_ins(data, available)
    inputs = {
        "report": data.translate(str.maketrans(codes)) if codes else data,
        "fonts": json.dumps(fonts.families(available, data)),
        "legend": fonts.legend(codes) if codes else "",
    }
    template = files(__package__).joinpath("report.typ").read_bytes()
    with TemporaryDirectory() as empty:
        return typst.compile(
            template, root=empty, font_paths=available, sys_inputs=inputs, pdf_tags=False
        )
