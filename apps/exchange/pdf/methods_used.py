"""The methods and settings behind the figures, so that a reader can check them."""

from collections.abc import Iterator

import numpy as np

from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.overview import leading_method
from apps.exchange.pdf.tables import Column, Line, printed, table
from apps.methods.catalogue import METHODS
from apps.methods.scale import BEFORE
from apps.methods.study import Settings

SYMBOLS = (
    "PO and PD are the chances that a failure occurs and that it is detected. CI and CE are its "
    "costs in-house and at the customer, and C = PD × CI + (1 − PD) × CE. n is the units made per "
    "period, maxPD the best PD and u the cost unit. P⁺ and P⁻ are a row's grey relational "
    "projections on the worst and the best case."
)
UNCHECKED = (
    "The Action Priority table has not been checked against the AIAG & VDA handbook, and no "
    "certification is claimed."
)


def _cut_rule(settings: Settings) -> str:
    if settings.leading_method == "ap":
        return "Action Priority High is critical"
    value = printed(settings.cut_value)
    return {
        "scree": "The rows above the cliff in the scree plot (Bluvband, Grabov and Nakar)",
        "pareto": f"The top rows that together reach {value}% of the total",
        "limit": f"A fixed limit of {value}",
        "top": f"The top {value} rows, and any that tie with the last",
    }[settings.cut_rule]


def _settings(dossier: Dossier) -> Iterator[tuple[str, str]]:
    settings, leading = dossier.document.settings, leading_method(dossier)
    published = settings.grp_form == "published"
    yield "Leading method", f"{leading.name}: {leading.formula}"
    yield "Cut rule", _cut_rule(settings)
    yield "Rating scale", f"1–{settings.scale}"
    top = "9 or 10" if settings.scale == 10 else "5"
    yield "Safety flag", f"Severity {top}, or one member's unanswered rating that high"
    yield "Team ratings", "The members' weighted mean, unless a value was agreed"
    yield "Cost unit u", printed(settings.cost_unit) or "The lowest cost above 0"
    yield "GRP form", "As published" if published else "By the paper's equations"
    yield "GRP coefficient ξ", printed(settings.xi)
    if weights := dossier.results[BEFORE]["factor_weights"].get(leading.key):
        yield "GRP weights", ", ".join(f"{f[0].upper()} {w:.3f}" for f, w in weights.items())


def _methods(dossier: Dossier, paper: Paper) -> Block:
    columns = [Column("name", "Method"), Column("formula", "Formula", 1.2)]
    columns += [Column("source", "Source", 1.3), Column("scored", "Rows scored", 7, "number")]
    lines = (
        Line(
            {
                "name": method.name + (", leading" if method is leading_method(dossier) else ""),
                "formula": method.formula,
                "source": method.source,
                "scored": sum("rank" in row["scores"].get(key, {}) for row in dossier.rows()),
            }
        )
        for key, method in METHODS.items()
    )
    return table(columns, lines, paper)


def _probabilities(settings: Settings, paper: Paper) -> Block:
    ratings = [str(rating) for rating in range(1, settings.scale + 1)]
    columns = [Column("name", "Rating", 8, "label"), *(Column(r, r, 7, "number") for r in ratings)]
    lines = (
        Line({"name": name} | {r: _percent(p) for r, p in zip(ratings, chances, strict=True)})
        for name, chances in (("PO, from O", settings.po), ("PD, from D", settings.pd))
    )
    return table(columns, lines, paper)


def _percent(chance: float) -> str:
    return np.format_float_positional(chance * 100, 6, fractional=False, trim="-") + "%"


def methods_used(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    settings = dossier.document.settings
    yield blocks.heading("Methods and settings", new_page=True)
    yield blocks.facts(_settings(dossier), across=2)
    if dossier.rows():
        yield from map(blocks.warning, dossier.results[BEFORE]["warnings"])
    yield blocks.paragraph(
        UNCHECKED if settings.scale == 10 else "Action Priority exists only on the 1–10 scale."
    )
    yield blocks.subheading("Scoring methods")
    yield blocks.note(SYMBOLS)
    yield _methods(dossier, paper)
    yield blocks.subheading("Probabilities for rows that have none of their own")
    yield _probabilities(settings, paper)
