"""What our exports add for a project with a profile of its own, or with criticality figures.

Such an export has one more column. Its heading holds the profile, so no edit of a row can lose it.
Only beside that column do the headings here count as ours.
"""

import json
from typing import Any

from apps.exchange.sheets.grid import trimmed
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.settings import PROFILE_SETTINGS, changed_settings
from apps.methods.standards import PROFILES
from apps.methods.study import Settings
from apps.projects.fields import check_criteria

MARK = "Quorum profile {"
LONGEST_HEADING = 16_000
TYPED = {
    "frequency_rationale": "Rationale for F",
    "diagnostic_monitoring": "Diagnostic monitoring",
    "system_response": "System response",
    "effect_after_response": "Effect after the response",
    "severity_after_response": "S after the response",
    "failure_rate": "Failure rate (λ)",
    "mode_ratio": "Mode ratio (α)",
    "effect_probability": "Effect probability (β)",
    "operating_time": "Operating time (t)",
}
COMPUTED = {
    "matrix": "Risk class",
    "expected_matrix": "Expected risk class",
    "after_matrix": "Risk class after",
    "criticality": "Criticality (Cm)",
}


def factor_headings(profile: Profile) -> dict[str, str]:
    headings: dict[str, str] = {}
    for factor in profile.factors:
        headings |= {
            factor.key: factor.heading,
            f"after_{factor.key}": f"{factor.name} after",
            f"expected_{factor.key}": f"Expected {factor.letter}",
        }
        if factor.control:
            headings[factor.control] = factor.control_title
    return headings


_ROLES = {
    heading.casefold(): "ignore" if role in COMPUTED else role
    for headings in (TYPED, COMPUTED, *map(factor_headings, PROFILES.values()))
    for role, heading in headings.items()
}


def holds_profile(heading: str) -> bool:
    marked = heading.lstrip()[: len(MARK)].casefold() == MARK.casefold()
    return marked and not heading.endswith(" (imported)")


def profile_role(heading: str) -> str | None:
    return "ignore" if holds_profile(heading) else _ROLES.get(trimmed(heading).casefold())


def profile_heading(settings: Settings, criteria: dict[str, list[str]]) -> str:
    """The criteria come along if the cell has room for them."""

    def heading(content: dict[str, Any]) -> str:
        return MARK + json.dumps(content, ensure_ascii=False, separators=(",", ":"))[1:]

    own = {key: value for key, value in settings.stored().items() if key in PROFILE_SETTINGS}
    whole = heading(own | ({"criteria": criteria} if criteria else {}))
    return whole if len(whole) <= LONGEST_HEADING else heading(own)


def read_profile(heading: str, place: str) -> tuple[Settings, dict[str, list[str]]]:
    try:
        if not heading.lstrip().startswith(MARK):
            raise ValueError(heading)
        content = json.loads("{" + heading.lstrip().removeprefix(MARK))
        settings = changed_settings(
            Settings(), {k: content[k] for k in PROFILE_SETTINGS if k in content}
        )
        return settings, check_criteria(content.get("criteria", {}), settings.in_force)
    except (ValueError, RecursionError) as error:
        why = error if isinstance(error, Invalid) else "It is cut short or was typed over."
        raise Invalid(
            f"This heading holds the project's scales, and cannot be read. {why} "
            "Copy the cell from a fresh export.",
            place,
        ) from None
