"""The methods and settings behind the figures, so that a reader can check them."""

from collections.abc import Iterator

import numpy as np

from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.overview import leading_method
from apps.exchange.pdf.tables import Column, Line, printed, table
from apps.methods.catalogue import METHODS, Method
from apps.methods.needs import CE, CI, MODE_NEEDS, E
from apps.methods.profile import Profile
from apps.methods.scale import BEFORE
from apps.methods.standards import OWN, STANDARD
from apps.methods.study import Settings

# Each explanation, with the methods whose formulas need it.
SYMBOLS = {
    "PO and PD are the chances that a failure occurs and that it is detected. CI and CE are its "
    "costs in-house and at the customer, and C = PD × CI + (1 − PD) × CE. n is the units made per "
    "period, maxPD the best PD and u the cost unit.": (
        "rpn_c1",
        "rpn_c2",
        "rpn_c3",
        "mrpn",
        "escape_cost",
    ),
    "λ is an item's failure rate, α a mode's share of it, β the chance of its effect and t the "
    "operating time.": ("criticality",),
    "P⁺ and P⁻ are a row's grey relational projections on the worst and the best case.": (
        "grp",
        "grp_sod",
    ),
    "d⁺ and d⁻ are a row's distances from the worst and the best case.": ("topsis",),
    "w are the factor weights.": ("rpn_weighted",),
}
_FURTHER_INPUTS = (CI, CE, E, *MODE_NEEDS)
NOT_CERTIFIED = (
    "The levels' wording and the starting matrix have not been checked against the standard's "
    "text, and no certification is claimed."
)
UNCHECKED = (
    "The Action Priority table has not been checked against the AIAG & VDA handbook, and no "
    "certification is claimed."
)


def _cut_rule(settings: Settings) -> str:
    if METHODS[settings.leading_method].lettered:
        return "High is critical"
    value = printed(settings.cut_value)
    return {
        "scree": "The rows above where the risk drops off (scree plot; Bluvband, Grabov and Nakar)",
        "pareto": f"The top rows that together reach {value}% of the total",
        "limit": f"A fixed limit of {value}",
        "top": f"The top {value} rows, and any that tie with the last",
    }[settings.cut_rule]


def _in_use(dossier: Dossier) -> dict[str, Method]:
    """Those that scored a row, if the report prints them or the team entered figures for them."""
    return {
        key: method
        for key, method in dossier.methods.items()
        if key in dossier.main_methods or any(need in _FURTHER_INPUTS for need in method.needs)
        if dossier.scores_by(key)
    }


def _settings(dossier: Dossier, methods: dict[str, Method]) -> Iterator[tuple[str, str]]:
    settings, leading = dossier.document.settings, leading_method(dossier)
    published = settings.grp_form == "published"
    yield "Leading method", f"{leading.name}: {leading.formula}"
    yield "Cut rule", _cut_rule(settings)
    profile = dossier.profile
    if settings.profile == STANDARD:
        yield "Rating scale", f"1–{settings.scale}"
    else:
        yield "Profile", profile.name
    scale = profile.severity
    top = " or ".join(scale.named(value) for value in scale.values if value >= scale.top_from)
    yield "Safety flag", f"Severity {top}, or one member's unanswered rating that high"
    yield "Team ratings", "The members' weighted mean, unless a value was agreed"
    if "mrpn" in methods:
        yield "Cost unit u", printed(settings.cost_unit) or "The lowest cost above 0"
    if not profile.rates_detection:
        return
    if any(method.grp_width for method in methods.values()):
        yield "GRP form", "As published" if published else "By the paper's equations"
        yield "GRP coefficient ξ", printed(settings.xi)
    if weights := dossier.results[BEFORE]["factor_weights"].get(leading.key):
        yield "GRP weights", _weights(weights, profile)
    if settings.factor_weights:
        yield "Factor weights", _weights(settings.factor_weights, profile)
    if settings.fuzzy_rules:
        yield "Fuzzy rules", " ".join(map(str, settings.fuzzy_rules))


def _weights(weights: dict[str, float], profile: Profile) -> str:
    return ", ".join(f"{profile.by_key[key].letter} {w:.3f}" for key, w in weights.items())


def _methods(dossier: Dossier, methods: dict[str, Method], paper: Paper) -> Block:
    columns = [Column("name", "Method"), Column("formula", "Formula", 1.2)]
    columns += [Column("source", "Source", 1.3), Column("scored", "Rows scored", 7, "number")]
    lines = (
        Line(
            {
                "name": method.name + (", leading" if key == leading_method(dossier).key else ""),
                "formula": method.formula,
                "source": method.source,
                "scored": sum("rank" in row["scores"].get(key, {}) for row in dossier.rows()),
            }
        )
        for key, method in methods.items()
    )
    return table(columns, lines, paper)


def _probabilities(settings: Settings, paper: Paper) -> Iterator[Block]:
    """Factors on the same levels share a table."""
    tables: dict[tuple[float, ...], list[Line]] = {}
    factors = settings.in_force.factors[1:]
    for factor, name, chances in zip(
        factors, ("PO", "PD"), (settings.po, settings.pd), strict=False
    ):
        if chances:
            cells = {str(v): _percent(p) for v, p in zip(factor.scale.values, chances, strict=True)}
            line = Line({"name": f"{name}, from {factor.letter}"} | cells)
            tables.setdefault(factor.scale.values, []).append(line)
    if tables:
        yield blocks.subheading("Probabilities for rows that have none of their own")
        yield blocks.note(
            "PO is the chance that a failure occurs"
            + ", and PD that it is detected" * bool(factors[1:] and settings.pd)
            + "."
        )
    for levels, lines in tables.items():
        columns = [Column(str(value), str(value), 7, "number") for value in levels]
        yield table([Column("name", "Rating", 8, "label"), *columns], lines, paper)


def _levels(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.document.settings.stored().keys() & {"profile", "scales"}:
        return
    criteria = dossier.criteria()
    for factor in dossier.profile.factors:
        levels = zip(factor.scale.values, criteria[factor.key], strict=True)
        lines = [Line({"v": v, "label": factor.scale.label_of(v), "text": t}) for v, t in levels]
        columns = [Column("v", "Value", 3, "number"), Column("label", "Label", 10, "label")]
        yield blocks.subheading(factor.heading)
        yield table([*columns, Column("text", "It means", 2)], reversed(lines), paper)


def _percent(chance: float) -> str:
    return np.format_float_positional(chance * 100, 6, fractional=False, trim="-") + "%"


def methods_used(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    settings, methods = dossier.document.settings, _in_use(dossier)
    yield blocks.heading("Methods and settings", new_page=True)
    yield blocks.facts(_settings(dossier, methods), across=2)
    if dossier.rows():
        yield from map(blocks.warning, dossier.results[BEFORE]["warnings"])
    if dossier.profile.table:
        yield blocks.paragraph(UNCHECKED)
    elif settings.profile == STANDARD:
        yield blocks.paragraph("Action Priority exists only on the 1–10 scale.")
    elif settings.profile != OWN:
        yield blocks.paragraph(NOT_CERTIFIED)
    if methods:
        yield blocks.subheading("Scoring methods")
        if symbols := [text for text, keys in SYMBOLS.items() if methods.keys() & keys]:
            yield blocks.note(" ".join(symbols))
        yield _methods(dossier, methods, paper)
    yield from _probabilities(settings, paper)
    yield from _levels(dossier, paper)
