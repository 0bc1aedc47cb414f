"""An action's fields, with their checks. Files are read by these too."""

from collections.abc import Mapping, Sequence

from apps.methods import choice, inputs
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.scale import SOD

COMPLETED, NOT_IMPLEMENTED = CLOSED = ("completed", "not_implemented")
UNDER_WAY = ("implementation_pending", COMPLETED)
MAX_PER_ROW = 100


def _description(value: object) -> str:
    if not (written := inputs.text(value)).strip():
        raise Invalid("Say what is to be done.")
    return written


ACTION_FIELDS: dict[str, inputs.Check] = {
    "name": _description,
    "kind": inputs.one_of(choice.KINDS),
    "feasibility": choice.check_feasibility,
    "dimensions": choice.check_dimensions,
    "objection": inputs.reason,
    "cost": inputs.or_none(inputs.amount),
    "chosen": inputs.flag,
    "owner_name": inputs.text,
    "due_date": inputs.or_none(inputs.day),
    "status": inputs.one_of(choice.STATUSES),
    "action_taken": inputs.text,
    "evidence": inputs.text,
    "completed_on": inputs.or_none(inputs.day),
    "failure": inputs.label,
}


def check_expected(value: object, profile: Profile) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise Invalid("This must be an object with severity, occurrence or detection.")
    checks: dict[str, inputs.Check] = {
        **{factor: inputs.or_none(profile.scale(factor).level) for factor in SOD},
        **dict.fromkeys(("p_occurrence", "p_detection"), inputs.or_none(inputs.probability)),
    }
    return {key: item for key, item in inputs.checked(value, checks).items() if item is not None}


def without_unchanged(
    expected: Mapping[str, float], current: Sequence[float | None]
) -> dict[str, float]:
    """An expected rating that equals the current one means "unchanged", and is stored as unset."""
    now = dict(zip(SOD, current, strict=True))
    return {key: value for key, value in expected.items() if value != now.get(key)}


def check_same_dimensions(
    alternatives: Sequence[Mapping[str, int]], whose: str = "A row's actions"
) -> None:
    used = {frozenset(dimensions) for dimensions in alternatives if dimensions}
    if len(used) > 1:
        sets = " and ".join(sorted(f"({', '.join(sorted(names))})" for names in used))
        raise Invalid(f"{whose} must use the same dimensions, not {sets}.", "dimensions")


def counts_as_chosen(chosen: bool, status: str) -> bool:
    """An action that was given up promises nothing."""
    return chosen and status != NOT_IMPLEMENTED


def status_in_words(chosen: bool, status: str) -> str:
    return "Proposed" if status == "open" and not chosen else status.replace("_", " ").capitalize()
