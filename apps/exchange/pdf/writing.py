"""A dossier as a PDF report."""

import json
from collections.abc import Iterator
from subprocess import TimeoutExpired

from apps.exchange.dossier import Dossier
from apps.exchange.pdf import (
    actions,
    blocks,
    figures,
    fonts,
    overview,
    standards,
    structure,
    worksheet,
)
from apps.exchange.pdf.methods_used import methods_used
from apps.exchange.pdf.typesetting import typeset
from apps.methods.errors import Invalid

_PAPERS = {paper.name: paper for paper in (blocks.A4, blocks.A3)}
PAPERS = tuple(_PAPERS)
# Typst holds every page in memory until the last is set: about 0.5 GB for 1,000 rows.
MAX_ROWS = 2_000
MAX_CELLS = 100_000
MAX_CHARACTERS = 2_500_000
_INSTEAD = "Export the workbook instead: it holds everything."


def _blocks(dossier: Dossier, paper: blocks.Paper) -> Iterator[blocks.Block]:
    yield from overview.title_block(dossier)
    for section in (
        overview.summary,
        standards.risk_matrices,
        figures.risk_figures,
        overview.approvals,
        overview.team,
        overview.planning,
        structure.tree,
        worksheet.worksheet,
        structure.nets,
        standards.criticality_analysis,
        actions.plan,
        actions.before_and_after,
        worksheet.controls,
        methods_used,
    ):
        yield from section(dossier, paper)


def write_blocks(title: str, footer: str, content: list[blocks.Block]) -> bytes:
    """A short document of its own, on A4."""
    report = {"title": title, "footer": footer, "paper": blocks.A4._asdict(), "blocks": content}
    return _typeset(json.dumps(report, ensure_ascii=False))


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
    content = list(_blocks(dossier, _PAPERS[paper]))
    report = {
        "title": dossier.document.fields["name"],
        "footer": overview.footer(dossier),
        "paper": _PAPERS[paper]._asdict(),
        "blocks": content,
    }
    data = json.dumps(report, ensure_ascii=False, separators=(",", ":"))
    cells = sum(len(row["cells"]) for block in content for row in block.get("rows", ()))
    if cells > MAX_CELLS or len(data) > MAX_CHARACTERS:
        raise Invalid(f"This project has too much text or too many actions for a PDF. {_INSTEAD}")
    return _typeset(data)


def _typeset(data: str) -> bytes:
    available = fonts.installed()
    codes = fonts.stand_ins(data, available)
    inputs = {
        "report": data.translate(str.maketrans(codes)) if codes else data,
        "fonts": json.dumps(fonts.families(available, data)),
        "legend": fonts.legend(codes) if codes else "",
    }
    try:
        return typeset(inputs, embedded_fonts=fonts.EMBEDDED in available.families())
    except TimeoutExpired:
        raise Invalid(f"The PDF report took too long to lay out. {_INSTEAD}") from None
