"""A dossier as a PDF report."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from subprocess import TimeoutExpired

from apps.exchange import progress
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
from apps.exchange.pdf.parts import first_part, size_of
from apps.exchange.pdf.typesetting import typeset, typeset_part
from apps.methods.errors import Invalid

_PAPERS = {paper.name: paper for paper in (blocks.A4, blocks.A3)}
PAPERS = tuple(_PAPERS)
SHORT_REPORT = 40  # rows; its sections run on, as most would leave their own page half empty
MAX_ROWS = 10_000
MAX_CELLS = 500_000
MAX_CHARACTERS = 12_500_000
MAX_PART_CHARACTERS = 2_500_000  # only a single row can make a part so long
_INSTEAD = "Export the workbook instead: it holds everything."
_TOO_MUCH = f"This project has too much text or too many actions for a PDF. {_INSTEAD}"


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
    progress.tell("Preparing the report", 0)
    content = list(_blocks(dossier, _PAPERS[paper]))
    if len(dossier.rows()) <= SHORT_REPORT:
        content = [
            block | {"new_page": False} if "new_page" in block else block for block in content
        ]
    head = {
        "title": dossier.document.fields["name"],
        "footer": overview.footer(dossier),
        "paper": _PAPERS[paper]._asdict(),
    }
    data = _as_json(head, content)
    cells = sum(len(row["cells"]) for block in content for row in block.get("rows", ()))
    if cells > MAX_CELLS or len(data) > MAX_CHARACTERS:
        raise Invalid(_TOO_MUCH)
    return _typeset_in_parts(head, content, data) if first_part(content).rest else _typeset(data)


def _as_json(head: dict[str, object], content: list[blocks.Block]) -> str:
    return json.dumps(head | {"blocks": content}, ensure_ascii=False, separators=(",", ":"))


class _Type:
    """The fonts for a whole report, so that all its parts are set alike."""

    def __init__(self, data: str) -> None:
        available = fonts.installed()
        self.codes = fonts.stand_ins(data, available)
        self.families = json.dumps(fonts.families(available, data))
        self.embedded = fonts.EMBEDDED in available.families()

    def inputs(self, data: str, *, with_legend: bool) -> dict[str, str]:
        if len(data) > MAX_PART_CHARACTERS:
            raise Invalid(_TOO_MUCH)
        return {
            "report": data.translate(str.maketrans(self.codes)) if self.codes else data,
            "fonts": self.families,
            "legend": fonts.legend(self.codes) if self.codes and with_legend else "",
        }


@contextmanager
def _in_time() -> Iterator[None]:
    try:
        yield
    except TimeoutExpired:
        raise Invalid(f"The PDF report took too long to lay out. {_INSTEAD}") from None


@_in_time()
def _typeset(data: str) -> bytes:
    face = _Type(data)
    return typeset(face.inputs(data, with_legend=True), embedded_fonts=face.embedded)


@_in_time()
def _typeset_in_parts(head: dict[str, object], content: list[blocks.Block], data: str) -> bytes:
    # pypdf takes a while to import, and few reports need it.
    from apps.exchange.pdf.binding import Binder

    face, binder, size = _Type(data), Binder(), size_of(content)
    while content:
        progress.tell(f"Laying out page {binder.pages + 1:,}", 1 - size_of(content) / size)
        part = first_part(content)
        inputs = face.inputs(_as_json(head, part.blocks), with_legend=not part.rest)
        done = typeset_part(inputs, embedded_fonts=face.embedded)
        kept, content = part.ending(done.row_pages)
        binder.add(done.pdf, kept, part.blocks, done.heading_pages)
    progress.tell(f"Numbering {binder.pages:,} pages", 1)
    inputs = face.inputs(_as_json(head, [binder.footers()]), with_legend=False)
    return binder.bound(typeset(inputs, embedded_fonts=face.embedded))
