"""Every scoring method, declared once. Pages, API, exports and the command line read this list."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from apps.methods import needs
from apps.methods.arrays import Values
from apps.methods.formulas import classic, costs, grp
from apps.methods.formulas.action_priority import action_priority
from apps.methods.needs import CE, CI, PD, PO, UNITS, D, E, Need, O, S
from apps.methods.rows import Reference, Rows
from apps.methods.study import Settings

METALURGIJA = "Metalurgija 54 (2015) 4"
NGUYEN = "Nguyen, Tai and Shu (2016)"
HOU = "Hou, Zhao and Hu"


@dataclass(frozen=True)
class Method:
    key: str
    name: str
    short: str
    purpose: str
    formula: str
    source: str
    needs: tuple[Need, ...]
    function: Callable[[Rows], Values]
    # To explain a difference from another method: what it counts, and what else sets it apart.
    counts: tuple[str, ...]
    trait: str = ""
    # Values taken from all scorable rows at the `before` stage, and kept for the later ones.
    reference: Callable[[Rows], Reference] | None = None
    # Figures that the results give beside the value.
    extras: Callable[[Rows], dict[str, Values]] | None = None
    has_share: bool = True
    grp_width: int = 0

    def ascending(self, settings: Settings) -> bool:
        """True where the smallest value ranks first."""
        return bool(self.grp_width) and settings.grp_form == "published"

    def warning(self, settings: Settings) -> str:
        return grp.PUBLISHED_WARNING if self.ascending(settings) else ""

    @property
    def needs_in_words(self) -> str:
        return needs.in_words(self.needs)


def _grp(key: str, name: str, short: str, purpose: str, source: str, width: int) -> Method:
    return Method(
        key,
        name,
        short,
        purpose,
        formula="P⁺ / (P⁺ + P⁻)",
        source=source,
        needs=(S, O, D, E)[:width],
        function=partial(grp.grp, width=width),
        reference=partial(grp.grp_reference, width=width),
        extras=partial(grp.projections, width=width),
        counts=("S", "O", "D", "E")[:width],
        trait="adds up weighted grades, so one low factor cannot cancel the others",
        has_share=False,
        grp_width=width,
    )


_ALL = (
    Method(
        key="rpn",
        name="Classic (RPN)",
        short="RPN",
        purpose="The number everyone knows. Severity, occurrence and detection count alike.",
        formula="S × O × D",
        source="Dovich",
        needs=(S, O, D),
        function=classic.rpn,
        counts=("S", "O", "D"),
    ),
    Method(
        key="rpn_so",
        name="Without detection (S×O)",
        short="S×O",
        purpose="Ranks by harm and frequency alone, so good inspection cannot hide a weak process.",
        formula="S × O",
        source=METALURGIJA,
        needs=(S, O),
        function=classic.rpn_so,
        counts=("S", "O"),
    ),
    Method(
        key="rpn_c1",
        name="Severity and cost (RPN_C1)",
        short="RPN_C1",
        purpose="Puts the cost of a failure in place of detection. Severe and dear failures lead.",
        formula="S × O × C",
        source=f"{METALURGIJA}, eq. 1",
        needs=(S, O, PD, CI, CE),
        function=costs.rpn_c1,
        counts=("S", "O", "C"),
    ),
    Method(
        key="rpn_c2",
        name="Cost for severity (RPN_C2)",
        short="RPN_C2",
        purpose="Puts the cost of a failure in place of severity. Finds mild but dear failures.",
        formula="O × D × C",
        source=f"{METALURGIJA}, eq. 2",
        needs=(O, D, CI, CE),
        function=costs.rpn_c2,
        counts=("O", "D", "C"),
    ),
    Method(
        key="rpn_c3",
        name="Expected cost per unit (RPN_C3)",
        short="RPN_C3",
        purpose="The money that each failure takes from every unit made. Ignores severity.",
        formula="PO × C",
        source=f"{METALURGIJA}, eq. 3",
        needs=(PO, PD, CI, CE),
        function=costs.rpn_c3,
        counts=("PO", "C"),
    ),
    Method(
        key="rav",
        name="Lean risk value (RAV)",
        short="RAV",
        purpose="Favours risks that you can already see. It falls as detection gets worse.",
        formula="S × O / D",
        source=f"Sawhney, as given by {NGUYEN}, eq. 2",
        needs=(S, O, D),
        function=classic.rav,
        counts=("S", "O", "D"),
        trait="divides by detection",
    ),
    Method(
        key="mrpn",
        name="Cost-weighted (MRPN)",
        short="MRPN",
        purpose="Joins severity with real probabilities and costs, and so separates equal RPNs.",
        formula="PO × S × (maxPD / PD × CI + (1 − PD) × CE) / u",
        source=f"{NGUYEN}, eqs. 3 and 4",
        needs=(S, PO, PD, needs.SOME_DETECTION, needs.SOME_COST, CI, CE),
        function=costs.mrpn,
        counts=("S", "PO", "C"),
        reference=costs.mrpn_reference,
    ),
    Method(
        key="escape_cost",
        name="Cost at the customer (escape cost)",
        short="Escape cost",
        purpose="What the failures that slip through cost in one period.",
        formula="n × PO × (1 − PD) × CE",
        source=f"Gilchrist, as given by {HOU}",
        needs=(PO, PD, CE, UNITS),
        function=costs.escape_cost,
        counts=("n", "PO", "escape", "CE"),
    ),
    Method(
        key="ap",
        name="Action Priority (AP)",
        short="AP",
        purpose="High, Medium or Low from a table that weighs severity first, then occurrence.",
        formula="table of S, O and D",
        source="AIAG & VDA 2019 method; not checked against the handbook",
        needs=(S, O, D, needs.TEN_POINTS),
        function=action_priority,
        counts=("S", "O", "D"),
        trait="weighs severity first, and has only three levels",
        has_share=False,
    ),
    _grp(
        key="grp",
        name="Team beliefs with economy (GRP)",
        short="GRP",
        purpose="Uses whole beliefs, the team's factor weights and the economy rating.",
        source=f"{HOU}, eqs. 10–23",
        width=4,
    ),
    _grp(
        key="grp_sod",
        name="Team beliefs (GRP without economy)",
        short="GRP (S, O, D)",
        purpose="Uses whole beliefs, doubt included, and the team's factor weights.",
        source=f"{HOU}, section 5.2",
        width=3,
    ),
)
METHODS = {method.key: method for method in _ALL}
