"""The project file: JSON that holds a whole project. docs/project-file.md describes it."""

from apps.methods import inputs
from apps.projects.fields import MEMBER_FIELDS, PROJECT_FIELDS
from apps.worksheets.fields import CAUSE_FIELDS

FORMAT, VERSION = "fmea-project", 1

HEAD_FIELDS = PROJECT_FIELDS | {"archived": inputs.flag}
SEAT_FIELDS = MEMBER_FIELDS | {"removed": inputs.flag, "ratings_count": inputs.flag}
ROW_FIELDS = CAUSE_FIELDS | {"no_action_reason": inputs.text}
CELL_NOTES: dict[str, inputs.Check] = {
    "agreed_reason": inputs.reason,
    "settled": inputs.flag,
    "concern_raised": inputs.flag,
    "dismissal": inputs.reason,
    "confirmed": inputs.flag,
    "rested_on": inputs.or_none(lambda value: inputs.score(value, 10)),
    "rested_on_concern": inputs.flag,
}
