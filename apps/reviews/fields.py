"""Which fields travel, by each way of travelling, and what people call them."""

from collections.abc import Collection, Iterable

from apps.exchange.sheets.own_headings import ADDED, HEADINGS
from apps.exchange.sheets.profile_headings import TYPED
from apps.exchange.tailoring import OF_ACTIONS, OF_ROWS
from apps.methods.profile import Profile
from apps.methods.scale import FACTORS, SOD
from apps.reviews.state import (
    ACTION,
    CHARACTERISTIC,
    EFFECT,
    EXTRA,
    FUNCTION,
    MODE,
    PLACE,
    ROW,
    STEP,
)
from apps.worksheets.fields import CAUSE_FIELDS, MODE_FIELDS, PROCESS_FIELDS

Fields = dict[str, list[str]]

AFTER_RATINGS = tuple(f"after_{factor}" for factor in SOD)
EXPECTED = tuple(f"expected_{name}" for name in (*SOD, "p_occurrence", "p_detection"))
_OF_ROWS = [name for name in CAUSE_FIELDS if name != "extra"]
FLAT: Fields = {
    STEP: [*PROCESS_FIELDS],
    MODE: [*MODE_FIELDS, PLACE],
    EFFECT: ["name", "affects", "severity"],
    ROW: [*(name for name in _OF_ROWS if not name.startswith("after_")), *FACTORS[1:], PLACE],
}
WHOLE: Fields = {
    STEP: [*FLAT[STEP], "parent", "rowless", "category"],
    FUNCTION: ["name", "requirement", "serves", PLACE],
    CHARACTERISTIC: ["name", "kind", "specification", "class", "lines", PLACE],
    MODE: [*FLAT[MODE], "function"],
    EFFECT: [*FLAT[EFFECT], "link"],
    ROW: [*FLAT[ROW], "link", "characteristic_key"],
}
IN_SHEETS: Fields = {
    **FLAT,
    EFFECT: ["name", "severity"],
    ROW: [
        *(name for name in _OF_ROWS if name != "economy_figures"),
        *(*FACTORS[1:], "no_action_reason", *AFTER_RATINGS, PLACE),
    ],
    ACTION: [
        *("name", "kind", "owner", "due_date", "status", "action_taken", "evidence"),
        *("completed_on", "cost", "feasibility", "objection", *EXPECTED),
    ],
}
# The roles of a sheet's columns, where they are not the fields' names.
_ROLES = {
    (STEP, "name"): ("process",),
    (MODE, "name"): ("mode",),
    (EFFECT, "name"): ("effect", "further_effect"),
    (ROW, "name"): ("cause",),
    (MODE, PLACE): ("process",),
    (ROW, PLACE): ("mode",),
    (ACTION, "name"): ("action", "prevention_action", "detection_action"),
    (ACTION, "kind"): ("action_kind",),
    (ACTION, "cost"): ("action_cost",),
}
NOUNS = {STEP: "step", MODE: "failure mode", ROW: "row"}
_TITLES = {
    (STEP, "name"): "Step",
    (ROW, "name"): "Cause",
    (STEP, "parent"): "Part of",
    (STEP, "rowless"): "Out of focus",
    (MODE, PLACE): "Its step",
    (ROW, PLACE): "Its failure mode",
    (FUNCTION, PLACE): "Its element",
    (CHARACTERISTIC, PLACE): "Its function",
    (CHARACTERISTIC, "lines"): "Control plan",
    (EFFECT, "affects"): "Whom the effect hits",
    (ROW, "characteristic_key"): "Characteristic",
}


def with_columns(fields: Fields, names: Iterable[str]) -> Fields:
    return fields | {ROW: [*fields[ROW], *(EXTRA + name for name in names)]}


def without(fields: Fields, left_out: Collection[str]) -> Fields:
    """`left_out` is what a customer's copy lacks."""
    gone = {
        kind: {name for what in left_out for name in table.get(what, ())}
        for kind, table in ((ROW, OF_ROWS), (ACTION, OF_ACTIONS))
    }
    return {
        kind: [n for n in names if n not in gone.get(kind, ())] for kind, names in fields.items()
    }


def roles_of(kind: str, name: str) -> tuple[str, ...]:
    return _ROLES.get((kind, name), (name,))


def in_columns(roles: Collection[str]) -> Fields:
    """Those that a sheet with these columns speaks of. An action needs its name."""
    found = {
        kind: [name for name in names if any(role in roles for role in roles_of(kind, name))]
        for kind, names in IN_SHEETS.items()
    }
    return found if "name" in found[ACTION] else found | {ACTION: []}


def noun(kind: str) -> str:
    return NOUNS.get(kind, kind)


def public_name(kind: str, name: str) -> str:
    """As the API calls it. A whole item has no field's name."""
    if not name:
        return "row" if kind == ROW else kind
    if name == "name":
        return kind
    return f"{kind}_{name}" if kind in (ACTION, FUNCTION, CHARACTERISTIC) else name


def title(kind: str, name: str, profile: Profile) -> str:
    if (kind, name) in _TITLES:
        return _TITLES[kind, name]
    if name in ("", "name"):
        return noun(kind).capitalize()
    if name.startswith(EXTRA):
        return name.removeprefix(EXTRA)
    if name in FACTORS:
        return profile.name_of(name)
    role, plain = roles_of(kind, name)[0], name.replace("_", " ").capitalize()
    return plain if kind == CHARACTERISTIC else (HEADINGS | ADDED | TYPED).get(role, plain)
