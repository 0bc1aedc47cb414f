"""The pages' charts, drawn from a dossier's results at the size of the paper."""

from collections.abc import Iterator, Sequence

import numpy as np

from apps.exchange.charts import action_charts, risk_charts
from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.overview import leading_method
from apps.methods import report
from apps.methods.scale import BEFORE, STAGES

DUMBBELLS = 15  # as many as fit under a heading on A4


def _pixels(paper: Paper, share: float) -> int:
    """The width at which a chart's smallest text, of 11 px, prints as large as a table's."""
    return int(paper.width * share * 11 / (paper.table_size + 0.3))


def _charts(drawn: dict[str, str], share: float) -> Iterator[Block]:
    if charts := [{"title": title, "svg": svg} for title, svg in drawn.items() if svg]:
        yield {"kind": "charts", "charts": charts, "share": share}


def risk_figures(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    method = leading_method(dossier)
    ranked = report.in_rank_order(dossier.rows(), method.key)
    ranked = [row for row in ranked if row["scores"][method.key]["value"] is not None]
    # Three letters have neither a cliff nor shares.
    if method.key == "ap" or len(ranked) < 2:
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
        f"Scree plot of {axis}": risk_charts.scree(falling, points, axis, threshold, width),
        "Pareto chart of the highest rows": risk_charts.pareto(ranked, method, width),
    }
    yield blocks.heading("Charts")
    yield from _charts(drawn, share)


def change_figure(
    dossier: Dossier, compared: Sequence[report.Row], paper: Paper
) -> Iterator[Block]:
    method = leading_method(dossier)
    moved = [row for row in compared if any(row[stage] is not None for stage in STAGES[1:])]
    some = f": the first {DUMBBELLS} of {len(moved):,} rows" if len(moved) > DUMBBELLS else ""
    if moved:
        svg = action_charts.dumbbells(moved[:DUMBBELLS], method, _pixels(paper, 0.9))
        yield from _charts({f"{method.short} before, expected and after{some}": svg}, 0.9)
