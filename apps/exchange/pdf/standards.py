"""The sections that some standards ask for: the risk matrix and the criticality analysis."""

from collections.abc import Iterator

from apps.exchange import criticality_lines as criticality
from apps.exchange.charts.drawing import clipped
from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.figures import criticality_figure
from apps.exchange.pdf.tables import REF, Column, Line, table
from apps.exchange.staged_maps import staged_maps

SIDE_BY_SIDE_UP_TO = 15  # squares across the page


def risk_matrices(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not (dossier.rows() and dossier.profile.matrix):
        return
    down, across = dossier.profile.factors[:2]
    yield blocks.heading("Risk matrix")
    yield blocks.note(
        f"{down.name} down, {across.name.lower()} across. H is High, M Medium and L Low."
    )
    drawn = [
        {
            "title": title,
            "down": [down.scale.named(value) for value in reversed(down.scale.values)],
            "across": [across.scale.named(value) for value in across.scale.values],
            "lines": [[(level, clipped(rows, 60)) for level, rows in line] for line in lines],
        }
        for title, lines in staged_maps(dossier).items()
    ]
    count = max(SIDE_BY_SIDE_UP_TO // len(across.scale), 1)
    for start in range(0, len(drawn), count):
        some = drawn[start : start + count]
        yield {"kind": "matrices", "matrices": some, "share": 1 / min(count, max(len(drawn), 2))}


def criticality_analysis(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.shows_criticality:
        return
    yield blocks.heading("Criticality analysis", new_page=True)
    yield blocks.note(criticality.UNITS)
    texts = ("process", "function", "failure_mode", "effect")
    columns = [
        Column(key, title) if key in texts else Column(key, title, 6, "number")
        for key, title in criticality.HEADINGS.items()
        if key != "ref"
    ]
    yield table([REF, *columns], map(Line, criticality.criticality_lines(dossier)), paper)
    if items := dossier.items():
        named = dossier.profile.severity.named
        columns = [Column("process", "Item"), Column("severity", "Severity", 8, "label")]
        columns += [Column("value", "Cr", 6, "number"), Column("note", "Note")]
        lines = (
            Line(
                i
                | {
                    "severity": named(i["severity"]),
                    "note": criticality.INCOMPLETE * i["incomplete"],
                }
            )
            for i in items
        )
        yield blocks.subheading("Item criticality")
        yield blocks.note(criticality.SUMS)
        yield table(columns, lines, paper)
        yield from criticality_figure(dossier, paper)
