"""Every scoring method, declared once. Pages, API, exports and the command line read this list."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial

from apps.methods import needs
from apps.methods.arrays import Values
from apps.methods.formulas import classic, costs, criticality, fuzzy, grp, topsis
from apps.methods.formulas.action_priority import action_priority, risk_matrix
from apps.methods.needs import CE, CI, D_IF_RATED, PD, PO, UNITS, D, E, Need, O, S
from apps.methods.priorities import AIAG_VDA
from apps.methods.profile import Profile
from apps.methods.rows import Reference, Rows
from apps.methods.scale import LETTERS, SOD
from apps.methods.study import Settings
from apps.methods.weights import factor_weights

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
    lettered: bool = False  # its values are H, M and L
    exact: bool = False  # a whole value is given as an integer
    # What to know before trusting it under these settings; mostly nothing.
    warning: Callable[[Settings], str] = lambda settings: ""

    def ascending(self, settings: Settings) -> bool:
        """True where the smallest value ranks first."""
        return bool(self.grp_width) and settings.grp_form == "published"

    def unfit(self, settings: Settings) -> str:
        """Why it can score no row of such a project, whatever is entered. Empty if it can."""
        never = [need for need in self.needs if need.unfit(settings)]
        return f"needs {needs.in_words(never[-1:], settings)}" if never else ""

    def needs_of(self, settings: Settings) -> str:
        skipped = needs.RARE if settings.in_force.rates_detection else (*needs.RARE, D_IF_RATED)
        return needs.in_words([need for need in self.needs if need not in skipped], settings)

    @property
    def needs_in_words(self) -> str:
        return self.needs_of(Settings())

    def worded_for(self, profile: Profile) -> "Method":
        """In the profile's letters and names."""
        letters = {LETTERS[factor.key]: factor.letter for factor in profile.factors}

        names = {key: profile.name_of(key).lower().split()[0] for key in SOD}

        def reworded(text: str) -> str:
            def name(found: re.Match[str]) -> str:
                own = names[found[0].lower()]
                return own.capitalize() if found[0].istitle() else own

            text = re.sub(
                r"\b[SOD](?![A-Za-z])", lambda found: letters.get(found[0], found[0]), text
            )
            return re.sub("|".join(SOD), name, text, flags=re.IGNORECASE)

        name, short, formula, purpose, trait = map(
            reworded, (self.name, self.short, self.formula, self.purpose, self.trait)
        )
        worded = replace(
            self, name=name, short=short, formula=formula, purpose=purpose, trait=trait
        )
        if self.key == "rpn":
            *others, last = (factor.name.lower() for factor in profile.factors)
            alike = f"{', '.join(others)} and {last} count alike.".capitalize()
            worded = replace(
                worded,
                name=profile.rpn_name,
                formula=profile.product,
                purpose=f"The number everyone knows. {alike}",
                counts=self.counts[: len(profile.factors)],
            )
        return (
            replace(worded, source=profile.table.source)
            if self.key == "ap" and profile.table
            else worded
        )


def _grp(key: str, name: str, short: str, purpose: str, source: str, width: int) -> Method:
    return Method(
        key,
        name,
        short,
        purpose,
        formula="P⁺ / (P⁺ + P⁻)",
        source=source,
        needs=(S, O, D, E, needs.ECONOMY_WEIGHT) if width == 4 else (S, O, D),
        function=partial(grp.grp, width=width),
        reference=partial(grp.grp_reference, width=width),
        extras=partial(grp.projections, width=width),
        counts=("S", "O", "D", "E")[:width],
        trait="adds up weighted grades, so one low factor cannot cancel the others",
        has_share=False,
        grp_width=width,
        warning=grp.grp_warning,
    )


_ALL = (
    Method(
        key="rpn",
        name="Classic (RPN)",
        short="RPN",
        purpose="The number everyone knows. Severity, occurrence and detection count alike.",
        formula="S × O × D",
        source="Dovich",
        needs=(S, O, D_IF_RATED),
        function=classic.rpn,
        counts=("S", "O", "D"),
        exact=True,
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
        exact=True,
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
        needs=(O, D, needs.PD_BESIDE_D, CI, CE),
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
        source=AIAG_VDA.source,
        needs=(S, O, D, needs.PRIORITY_TABLE),
        function=action_priority,
        counts=("S", "O", "D"),
        trait="weighs severity first, and has only three levels",
        has_share=False,
        lettered=True,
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
    Method(
        key="rpn_o2",
        name="Occurrence twice (RPN_O2)",
        short="RPN_O2",
        purpose="Lets frequent failures lead, by counting occurrence twice.",
        formula="S × O² × D",
        source=f"Ben-Daya and Raouf, as described by {HOU}",
        needs=(S, O, D),
        function=classic.rpn_o2,
        counts=("S", "O", "D"),
        trait="counts occurrence twice",
        exact=True,
    ),
    Method(
        key="sod",
        name="Severity first (SOD)",
        short="SOD",
        purpose="Orders by severity, then occurrence, then detection. Nothing outweighs severity.",
        formula="10000 × S + 100 × O + D",
        source="Common practice",
        needs=(S, O, D),
        function=classic.sod,
        counts=("S", "O", "D"),
        trait="puts severity before all else",
        has_share=False,
        exact=True,
        warning=classic.sod_warning,
    ),
    Method(
        key="rpn_weighted",
        name="Weighted factors (weighted RPN)",
        short="Weighted RPN",
        purpose="The RPN with the team's factor weights. Under equal weights it is the RPN.",
        formula="(S^w₁ × O^w₂ × D^w₃)³",
        source="The weighted geometric mean",
        needs=(S, O, D),
        function=classic.rpn_weighted,
        counts=("S", "O", "D"),
        trait="weighs the factors",
        reference=partial(factor_weights, width=3),
    ),
    Method(
        key="topsis",
        name="Nearest the worst case (TOPSIS)",
        short="TOPSIS",
        purpose="How near a row lies to this project's worst ratings, and how far from its best.",
        formula="d⁻ / (d⁺ + d⁻)",
        source=f"Vahdani, as cited by {HOU}; here on expected grades",
        needs=(S, O, D),
        function=topsis.topsis,
        counts=("S", "O", "D"),
        trait="measures distances between weighted grades",
        reference=topsis.topsis_reference,
        has_share=False,
    ),
    Method(
        key="fuzzy",
        name="If-then rules (fuzzy)",
        short="Fuzzy",
        purpose="From 1 to 3 by 27 rules that you can edit, with no jumps between ratings.",
        formula="Σ answer × degrees",
        source="After Bowles and Peláez; this form is our own",
        needs=(S, O, D, needs.TEN_POINTS),
        function=fuzzy.fuzzy,
        counts=("S", "O", "D"),
        trait="blends rules, which by default weigh severity first",
        has_share=False,
    ),
    Method(
        key="matrix",
        name="Risk matrix",
        short="Risk matrix",
        purpose="High, Medium or Low from the project's own matrix.",
        formula="matrix of S and O",
        source="The project's settings",
        needs=(S, O, needs.MATRIX),
        function=risk_matrix,
        counts=("S", "O"),
        trait="has only three levels",
        has_share=False,
        lettered=True,
    ),
    Method(
        key="criticality",
        name="Criticality number (Cm)",
        short="Cm",
        purpose="Failures with this effect per million missions. Compare it within one severity.",
        formula="β × α × λ × t",
        source="MIL-STD-1629A, task 102",
        needs=needs.MODE_NEEDS,
        function=criticality.criticality,
        counts=("Cm",),
        has_share=False,
    ),
)
METHODS = {method.key: method for method in _ALL}
# The methods that every release has. Tables keep their columns first, whatever is added.
FIRST_METHODS = tuple(METHODS)[:11]


@lru_cache(maxsize=64)
def methods_in(profile: Profile) -> dict[str, Method]:
    """For pages and exports."""
    return {key: method.worded_for(profile) for key, method in METHODS.items()}


def fit_methods(settings: Settings) -> dict[str, Method]:
    """Those that can score such a project, without any that would only repeat its RPN."""
    profile = settings.in_force
    twin = "" if profile.rates_detection or settings.leading_method == "rpn_so" else "rpn_so"
    return {k: m for k, m in methods_in(profile).items() if k != twin and not m.unfit(settings)}
