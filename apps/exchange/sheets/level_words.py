"""The words by which other people's sheets name a profile's levels and columns."""

import re
from collections.abc import Iterable

from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.ladders import grade_in, is_roman
from apps.exchange.sheets.profile_headings import factor_headings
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
    "failure_rate": "failure rate|^(?:lambda|λ)(?: ?p)?$",
    "mode_ratio": "mode ratio|^(?:alpha|α)\\b",
    "effect_probability": "effect probability|probability of (?:the )?effect|^(?:beta|β)\\b",
    "operating_time": "(?:operating|mission) (?:time|hours)|^(?:t|time)(?: h| hours| hrs)?$",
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


def _headed(table: Table, roles: Iterable[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for role in roles:
        figure = role in MODE_FIGURES or role == "severity_after_response"
        for column in table.columns:
            fits = not column.stated or column.numeric == figure
            if (
                fits
                and column.letter not in found
                and re.search(_HEADINGS[role], folded(column.label))
            ):
                found[column.letter] = role
                break
    return found


def _monitoring(table: Table) -> Column | None:
    named = (
        c
        for c in table.columns
        if re.fullmatch("m|monitoring(?: m| rating| \\d.*)?", folded(c.label))
    )
    return next((column for column in named if column.holds_ratings or not column.stated), None)


def form_of(table: Table) -> str:
    """The profile whose form this is, by its columns. Empty for the usual ones."""
    roles = table.by_role
    detection, monitoring = roles.get("detection"), _monitoring(table)
    figures = _headed(table, MODE_FIGURES)
    detects = detection and detection is not monitoring and detection.letter not in figures
    if table.own or "severity" not in roles or detects:
        return ""
    if monitoring and "occurrence" in roles:
        return "msr"
    severity = roles["severity"]
    roman = severity.graded and any(is_roman(grade_in(value)) for value in severity.stated)
    rates = [
        column for column in table.with_role("occurrence") if not column.graded and column.stated
    ]
    categories = severity.graded or max(severity.numbers.values(), default=0) <= 4
    figured = len(figures) >= 3
    return (
        "mil-1629a"
        if (roman and not any(c.holds_ratings for c in rates)) or (figured and categories)
        else ""
    )


def standards_columns(table: Table, profile: Profile) -> dict[str, str]:
    """By letter, the roles of the columns that only this profile has or names so."""
    if table.own:
        return {}
    found = _headed(table, MODE_FIGURES)
    if len(found) < 3 and not profile.leads_with_criticality:
        found = {}
    if profile.has_response:
        found |= _headed(table, (role for role in _HEADINGS if role not in MODE_FIGURES))
        if monitoring := _monitoring(table):
            found[monitoring.letter] = "detection"
    if profile.has_response or profile.leads_with_criticality:
        named = {folded(heading): role for role, heading in factor_headings(profile).items()}
        for column in table.columns:
            if (role := named.get(folded(column.label))) and role not in found.values():
                found.setdefault(column.letter, role)
    return found
