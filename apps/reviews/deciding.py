"""Which changes of a review are taken."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.reviews.comparing import STATES, Change

ALL = "all"


class Decision(NamedTuple):
    taken: bool
    reason: str = ""


Decisions = dict[int, Decision]  # by change


def in_force(changes: Sequence[Change], stored: Mapping[str, Any]) -> Decisions:
    return {c.id: Decision(*stored.get(str(c.id), [c.taken])) for c in changes}


def stored(changes: Sequence[Change], decisions: Decisions) -> dict[str, Any]:
    return {str(c.id): decisions[c.id] for c in changes if decisions[c.id] != Decision(c.taken)}


def carried_over(
    earlier: Sequence[Change], decided: Mapping[str, Any], changes: Sequence[Change]
) -> dict[str, Any]:
    """The stored decisions, for those of a new comparison's changes that read as they did."""

    def reading(change: Change) -> str:
        return repr(replace(change, id=0, subject=""))

    known = {reading(c): decided[str(c.id)] for c in earlier if str(c.id) in decided}
    return {str(c.id): known[reading(c)] for c in changes if known and reading(c) in known}


def decide_all(changes: Sequence[Change], decisions: Decisions, kind: object, taken: bool) -> None:
    """`kind` is a state, a field or ALL. What needs a closer look is never taken this way."""
    if kind not in (ALL, *STATES) and all(change.field != kind for change in changes):
        raise Invalid(f"{quoted(kind)} is neither a state nor a field of these changes.")
    given: set[tuple[str, str]] = set()
    for change in (change for change in changes if kind in (ALL, change.state, change.field)):
        # Of several values for one cell, only the first.
        first = (change.key, change.name) not in given
        given.add((change.key, change.name))
        if not taken or (first and not (change.needs_reason or change.locked or change.singly)):
            decisions[change.id] = Decision(taken)


def read_wishes(changes: Sequence[Change], decisions: Decisions, wishes: Mapping[str, Any]) -> None:
    """What is said of a single change stands over what is said of its kind."""

    def known(typed: object) -> int:
        if type(typed) is not int or typed not in decisions:
            raise Invalid(f"This review has no change {quoted(typed)}.")
        return typed

    with at("reason"):
        reason = inputs.reason(wishes.get("reason"))
    for name, taken in (("take_all", True), ("keep_all", False)):
        with at(name):
            for kind in inputs.several(inputs.text)(wishes.get(name)):
                decide_all(changes, decisions, kind, taken)
    for name, decision in (("take", Decision(True, reason)), ("keep", Decision(False))):
        with at(name):
            decisions |= dict.fromkeys(inputs.several(known, 10**6)(wishes.get(name)), decision)


def taken_changes(changes: Sequence[Change], decisions: Decisions) -> list[tuple[Change, str]]:
    """Each with its reason."""
    taken = [(c, decisions[c.id].reason.strip()) for c in changes if decisions[c.id].taken]
    cells: set[tuple[str, str]] = set()
    for change, reason in taken:
        which = f"Change {change.id}" + f" ({change.ref})" * bool(change.ref)
        if change.locked:
            raise Invalid(f"{which} cannot be taken. {change.locked}", "take")
        if change.needs_reason and not reason:
            message = "lowers a severity or removes a safety flag. Give a reason, or keep ours."
            raise Invalid(f"{which} {message}", "reason")
        if (change.key, change.name) in cells:
            raise Invalid(f"{which} is a second value for one cell. Take only one.", "take")
        cells.add((change.key, change.name))
    return taken
