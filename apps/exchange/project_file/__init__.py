"""The project file: JSON that holds a whole project. docs/project-file.md describes it."""

from apps.methods import inputs
from apps.methods.arrays import tidy
from apps.projects.fields import MEMBER_FIELDS, PROJECT_FIELDS, REVIEW_FIELDS
from apps.worksheets.fields import CAUSE_FIELDS

FORMAT, VERSION = "fmea-project", 1


def any_level(value: object) -> float:
    """For a rating that is only on record, and may be from levels that have been changed since."""
    return tidy(inputs.positive(value))


HEAD_FIELDS = PROJECT_FIELDS | REVIEW_FIELDS | {"archived": inputs.flag}
SEAT_FIELDS = MEMBER_FIELDS | {"removed": inputs.flag, "ratings_count": inputs.flag}
ROW_FIELDS = CAUSE_FIELDS | {"no_action_reason": inputs.text}
CELL_NOTES: dict[str, inputs.Check] = {
    "agreed_reason": inputs.reason,
    "settled": inputs.flag,
    "concern_raised": inputs.flag,
    "dismissal": inputs.reason,
    "confirmed": inputs.flag,
    "rested_on": inputs.or_none(any_level),
    "rested_on_concern": inputs.flag,
}
