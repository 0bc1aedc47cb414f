"""The fields that give a worksheet its structure, with their checks.

Parts point to each other by key. An element's functions are one value: a list of functions, each
with its characteristics, and each of those with its control-plan lines.
"""

import secrets
from collections.abc import Mapping
from typing import Any

from apps.methods import inputs
from apps.methods.errors import Invalid, at

PHASES = {
    "prototype": "Prototype",
    "pre_launch": "Pre-launch",
    "safe_launch": "Safe launch",
    "production": "Production",
}
PRODUCTION = "production"
CHARACTERISTIC_KINDS = ("product", "process")
CATEGORIES = ("man", "machine", "material", "environment")  # the usual kinds of work element
MOST_NESTED = 1000


def new_key() -> str:
    """Random, so that a key of another project names nothing here."""
    return secrets.token_hex(5)


def _key(value: object) -> str:
    return inputs.label(value) or new_key()


def _listed(check: inputs.Check) -> inputs.Check:
    def check_all(value: object) -> list[Any]:
        value = [] if value is None else value
        if not isinstance(value, list) or len(value) > MOST_NESTED:
            raise Invalid(f"This must be a list of at most {MOST_NESTED:,} entries.")
        found = []
        for index, item in enumerate(value):
            with at(f"[{index}]"):
                found.append(check(item))
        return found

    return check_all


def whole(value: object, checks: Mapping[str, inputs.Check]) -> dict[str, Any]:
    """An object with all of its fields; one that is left out takes its default."""
    if not isinstance(value, Mapping):
        raise Invalid("This must be an object, as in {…}.")
    return inputs.checked({**dict.fromkeys(checks), **value}, checks)


def _day(value: object) -> str:
    return "" if inputs.is_blank(value) else inputs.day(value).isoformat()


LINE_TEXTS = (
    "machine",
    "measurement",
    "sample",
    "frequency",
    "control_method",
    "reaction_plan",
    "reaction_owner",
)
LINE_FIELDS: dict[str, inputs.Check] = {
    "key": _key,
    "phase": lambda value: inputs.one_of(PHASES)(value or PRODUCTION),
    **dict.fromkeys(LINE_TEXTS, inputs.text),
    "ends_on": _day,
    # A digest of the guarded rows' controls as they were when the line was worded.
    "worded_for": inputs.label,
}
CHARACTERISTIC_FIELDS: dict[str, inputs.Check] = {
    "key": _key,
    "name": inputs.text,
    "kind": lambda value: inputs.one_of(CHARACTERISTIC_KINDS)(value or "product"),
    "specification": inputs.text,
    "class": inputs.text,
    "lines": _listed(lambda value: whole(value, LINE_FIELDS)),
}
FUNCTION_FIELDS: dict[str, inputs.Check] = {
    "key": _key,
    "name": inputs.text,
    "requirement": inputs.text,
    "serves": lambda value: list(dict.fromkeys(_listed(inputs.name)(value))),
    "characteristics": _listed(lambda value: whole(value, CHARACTERISTIC_FIELDS)),
}

# By the change log's name for each kind of part. A key is given once, and is not among these.
STRUCTURE_FIELDS: dict[str, dict[str, inputs.Check]] = {
    "process": {
        "parent": inputs.label,
        "focus": inputs.flag,
        "category": inputs.label,
        "functions": _listed(lambda value: whole(value, FUNCTION_FIELDS)),
    },
    "failure_mode": {"function": inputs.label},
    "effect": {"link": inputs.label},
    "cause": {"link": inputs.label, "characteristic_key": inputs.label},
}
# Files and the API call a link "is", which Python cannot.
PUBLIC_LINK = "is"
