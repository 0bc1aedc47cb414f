"""The fields of a project and of a seat, with their checks. Files are read by these too."""

from calendar import monthrange
from datetime import date

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.profile import Profile

KINDS = ("process", "design", "service")
VIEWER, RATER, FACILITATOR = ROLES = ("viewer", "rater", "facilitator")
NO_FOLDER = "-"  # in a filter
MAX_MEMBERS = 500
# The scope, and the five Ts of the AIAG & VDA method.
PLANNING = {
    "scope": "Scope",
    "intent": "Intent",
    "timing": "Timing",
    "team_plan": "Team",
    "tasks": "Tasks",
    "tools": "Tools",
}

PROJECT_FIELDS: dict[str, inputs.Check] = {
    "name": inputs.name,
    "kind": inputs.one_of(KINDS),
    "description": inputs.text,
    "number": inputs.label,
    "item": inputs.label,
    "customer": inputs.label,
    "responsibility": inputs.label,
    "prepared_by": inputs.label,
    "start_date": inputs.or_none(inputs.day),
    "key_date": inputs.or_none(inputs.day),
    "revision_date": inputs.or_none(inputs.day),
    "currency": inputs.label,
    **dict.fromkeys(("company", "location", "model_year", "confidentiality"), inputs.label),
    **dict.fromkeys(PLANNING, inputs.text),
}


def _months(value: object) -> int:
    months = inputs.between(1, 120, "The number of months")(value)
    if months != int(months):
        raise Invalid("Give whole months.")
    return int(months)


REVIEW_FIELDS: dict[str, inputs.Check] = {
    "review_months": inputs.or_none(_months),
    "reviewed_on": inputs.or_none(inputs.day),
}
MEMBER_FIELDS: dict[str, inputs.Check] = {
    "name": inputs.name,
    "department": inputs.label,
    "weight": inputs.weight,
    "role": inputs.one_of(ROLES),
}


def check_criteria(value: object, profile: Profile) -> dict[str, list[str]]:
    """A project's own wording: for any factor, one text per level."""
    criteria = {}
    for factor, items in inputs.mapping(lambda items: items)(value).items():
        with at(factor):
            count = len(profile.scale(inputs.one_of(profile.by_key)(factor)))
            if not isinstance(items, list) or len(items) != count:
                raise Invalid(f"Give {count} texts, one for each score.")
            criteria[factor] = [inputs.reason(item) for item in items]
    return criteria


def review_due(months: int | None, start: date | None) -> date | None:
    if not (months and start):
        return None
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1]))
