"""The pages' charts, drawn from a dossier's results at the size of the paper."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from apps.exchange.charts import action_charts, risk_charts
from apps.exchange.charts.criticality_chart import criticality_matrix
from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.overview import leading_method
from apps.methods import report
from apps.methods.scale import BEFORE, STAGES

DUMBBELLS = 15  # as many as fit under a heading on A4
TOP_MARGIN = 6
_SIZE = re.compile(r'width="(\d+)" height="(\d+)" viewBox="[^"]*"')


def _pixel(paper: Paper) -> float:
    """In points, so that a chart's smallest text, of 11 px, prints as large as a table's."""
    return paper.table_size / 11


def _pixels(paper: Paper, share: float) -> int:
    return int(paper.width * share / _pixel(paper))


def _with_margin(svg: str, left: int) -> tuple[str, int]:
    """Labels were measured in another font than prints them, and a wider one would be cut off."""
    size = _SIZE.search(svg)
    assert size
    width, height = int(size[1]) + left, int(size[2]) + TOP_MARGIN
    box = f'width="{width}" height="{height}" viewBox="{-left} {-TOP_MARGIN} {width} {height}"'
    return svg.replace(size[0], box, 1), width


def _charts(drawn: dict[str, str], left: int, paper: Paper) -> Iterator[Block]:
    charts = []
    for title, svg in drawn.items():
        if svg:
            svg, pixels = _with_margin(svg, left)
            charts.append({"title": title, "svg": svg, "width": pixels * _pixel(paper)})
    if charts:
        yield {"kind": "charts", "charts": charts}


def risk_figures(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    method = leading_method(dossier)
    ranked = report.in_rank_order(dossier.rows(), method.key)
    ranked = [row for row in ranked if row["scores"][method.key]["value"] is not None]
    # Three letters have neither a cliff nor shares.
    if method.lettered or len(ranked) < 2:
        return
    falling = np.array([row["scores"][method.key]["value"] for row in ranked], dtype=float)
    axis, cut = method.short, dossier.results[BEFORE]["cut"]["threshold"]
    threshold = None if isinstance(cut, str) else cut
    if method.ascending(dossier.document.settings):
        falling, axis = 1 - falling, f"1 − {axis}"
        threshold = None if threshold is None else 1 - threshold
    share = 0.48 if method.has_share else 0.7
    width = _pixels(paper, share)
    points = [ranked[place] for place in risk_charts.scree_places(len(ranked))]
    drawn = {
        f"The drop in risk: Scree plot of {axis}": risk_charts.scree(
            falling, points, axis, threshold, width
        ),
        "Pareto chart of the highest rows": risk_charts.pareto(ranked, method, width),
    }
    yield blocks.heading("Charts")
    yield from _charts(drawn, 4, paper)


def criticality_figure(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    svg = criticality_matrix(dossier.items(), dossier.profile.factors[0], _pixels(paper, 0.7))
    yield from _charts({"Criticality matrix": svg}, 4, paper)


def change_figure(
    dossier: Dossier, compared: Sequence[report.Row], paper: Paper
) -> Iterator[Block]:
    method = leading_method(dossier)
    moved = [row for row in compared if any(row[stage] is not None for stage in STAGES[1:])]
    some = f": the first {DUMBBELLS} of {len(moved):,} rows" if len(moved) > DUMBBELLS else ""
    if moved:
        svg = action_charts.dumbbells(moved[:DUMBBELLS], method, _pixels(paper, 0.9))
        yield from _charts({f"{method.short} before, expected and after{some}": svg}, 4, paper)
