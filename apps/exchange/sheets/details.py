"""Reading the "Quorum details" of our own exports: what a row holds that its cells cannot show.

People edit an export before they import it, and never see these columns. So a detail counts only
while the cell that it belongs to still shows what was exported.
"""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from apps.actions.fields import ACTION_FIELDS, MAX_PER_ROW
from apps.exchange.document import CellDoc, Fields
from apps.exchange.project_file import CELL_NOTES
from apps.exchange.sheets.own_headings import CONTINUED
from apps.exchange.sheets.roles import RATINGS, rating_scale
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.scale import SOD, Scale
from apps.worksheets.fields import CAUSE_FIELDS, COST_ITEMS, EFFECT_FIELDS
from apps.worksheets.limits import MAX_EFFECTS

# A cell's other notes are about its members' ratings, which a spreadsheet does not bring back.
NOTES = ("agreed_reason", "confirmed", "rested_on", "rested_on_concern")
ITEMISED = (*COST_ITEMS, "economy_figures")


@dataclass(slots=True, eq=False, frozen=True)
class Details:
    texts: dict[str, str] = field(default_factory=dict)  # by role; its cell is cut or looks blank
    lists: dict[str, list[str]] = field(default_factory=dict)  # its cell would split wrongly
    ratings: dict[str, Fields] = field(default_factory=dict)  # by role: the value, and its notes
    repeated: dict[str, float] = field(default_factory=dict)  # shown as after, but not re-rated
    effects: list[Fields] = field(default_factory=list)
    after_severity: float | None = None  # as the row showed it
    itemised: Fields = field(default_factory=dict)
    actions: list[Fields] = field(default_factory=list)


NO_DETAILS = Details()


def noted_cell(rating: float, known: Fields | None) -> CellDoc:
    """A reason or a confirmation holds for the value that it was given to."""
    if not known or known.get("value") != rating:
        return CellDoc(rating, {}, {}, {})
    return CellDoc(rating, notes={name: known[name] for name in NOTES if name in known})


def _object(checks: Mapping[str, inputs.Check]) -> inputs.Check:
    def check(value: object) -> Fields:
        if not isinstance(value, dict):
            raise Invalid("This must be an object.")
        return inputs.checked({key: value[key] for key in checks if key in value}, checks)

    return check


def _list(check: inputs.Check, longest: int, shortest: int = 0) -> inputs.Check:
    def check_all(value: object) -> list[Any]:
        if not isinstance(value, list) or not shortest <= len(value) <= longest:
            raise Invalid(f"This must be a list of {shortest} to {longest} entries.")
        return [check(item) for item in value]

    return check_all


def _by_role(check: inputs.Check) -> inputs.Check:
    def check_all(value: object) -> object:
        roles = value if isinstance(value, dict) else ()
        return _object(dict.fromkeys(roles, check))(value)

    return check_all


def _rating(scale: Scale) -> inputs.Check:
    notes = {name: CELL_NOTES[name] for name in NOTES}
    return _object({**notes, "value": scale.level, "rested_on": inputs.or_none(scale.level)})


def details_check(profile: Profile) -> inputs.Check:
    def basis(value: object) -> list[float | None]:
        ratings = zip(SOD, _list(lambda item: item, 3, 3)(value), strict=True)
        return [inputs.or_none(profile.scale(factor).level)(item) for factor, item in ratings]

    def joined(value: object) -> str:
        return inputs.text(value, (inputs.MAX_TEXT + 10) * max(MAX_EFFECTS, MAX_PER_ROW))

    rating, scales = _rating(profile.severity), {r: rating_scale(r, profile) for r in RATINGS}
    effect = {**EFFECT_FIELDS, "severity": rating, "after_severity": rating}
    action = {
        "key": inputs.label,
        "dimensions": ACTION_FIELDS["dimensions"],
        "unchosen_while": ACTION_FIELDS["status"],
        "basis": basis,
    }
    return _object(
        {
            "texts": _by_role(joined),
            "lists": _by_role(_list(inputs.text, MAX_PER_ROW)),
            "ratings": _object({role: _rating(scale) for role, scale in scales.items()}),
            "repeated": _object({role: scale.level for role, scale in scales.items()}),
            "effects": _list(_object(effect), MAX_EFFECTS),
            "after_severity": profile.severity.level,
            "itemised": _object({name: CAUSE_FIELDS[name] for name in ITEMISED}),
            "actions": _list(_object(action), MAX_PER_ROW),
        }
    )


def read_details(pieces: Iterable[str], check: inputs.Check) -> Details:
    try:
        content = json.loads("".join(piece.removeprefix(CONTINUED) for piece in pieces))
    except (ValueError, RecursionError):
        raise Invalid("They are cut short or were typed over.") from None
    return Details(**check(content))
