"""The words by which other people's sheets name a profile's levels and columns."""

import re

from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.profile_headings import TYPED, factor_headings
from apps.exchange.sheets.vocabulary import folded
from apps.methods.profile import Profile
from apps.methods.scale import Scale, label_key
from apps.methods.study import MODE_FIGURES

# What MIL-STD-1629A calls its categories and probability levels.
_ALSO_CALLED = {
    ("IV", "III", "II", "I"): ("minor", "marginal", "critical", "catastrophic"),
    ("E", "D", "C", "B", "A"): (
        "extremely unlikely",
        "remote",
        "occasional",
        "reasonably probable",
        "frequent",
    ),
}
_FILLER = re.compile(r"^(?:category|cat|class|level) ")
_HEADINGS = {
    "failure_rate": "failure rate",
    "mode_ratio": "mode ratio",
    "effect_probability": "effect probability|probability of (?:the )?effect",
    "operating_time": "(?:operating|mission) time",
    "severity_after_response": r"\b(?:s|severity)\b.* after .*(?:response|msr)",
    "effect_after_response": "effect after .*response|most severe failure effect",
    "frequency_rationale": "rationale for f",
    "diagnostic_monitoring": "diagnostic monitoring",
    "system_response": "system response",
}


def level_named(text: str, scale: Scale) -> float | None:
    """By its words alone, as in "1 - Catastrophic" or "Category II"."""
    known = {label_key(word): v for v, word in zip(scale.values, scale.labels, strict=False)}
    known |= dict(zip(_ALSO_CALLED.get(scale.labels, ()), scale.values, strict=False))
    parts = (label_key(part) for part in re.split(r"[\d.,:=()–—-]+", text[:200]))
    named = {known.get(_FILLER.sub("", part)) for part in parts if part}
    return named.pop() if len(named) == 1 else None


def counts_down(scale: Scale) -> bool:
    """Its labels are numerals, and the lowest of them is the worst."""
    return scale.labels[-2:] == ("II", "I")


def standards_columns(table: Table, profile: Profile) -> dict[str, str]:
    """By letter, the roles of the columns that only this profile has or names so."""
    wanted = [
        role
        for role in TYPED
        if (profile.leads_with_criticality if role in MODE_FIGURES else profile.has_response)
    ]
    if not wanted or table.own:
        return {}
    named = {folded(heading): role for role, heading in factor_headings(profile).items()}
    found: dict[str, str] = {}
    for column in table.columns:
        label = folded(column.label)
        typed = (role for role in wanted if re.search(_HEADINGS[role], label))
        if (role := next(typed, named.get(label))) and role not in found.values():
            found[column.letter] = role
    return found
