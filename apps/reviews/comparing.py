"""The three-way comparison. All three states have the same keys for the same items."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from apps.methods.profile import Profile
from apps.methods.scale import FACTORS, SOD
from apps.records.history import value_in_words
from apps.reviews import fields
from apps.reviews.impact import Net, moved, priority
from apps.reviews.state import (
    ACTION,
    DOUBT,
    EFFECT,
    MODE,
    PLACE,
    POINTERS,
    ROW,
    STEP,
    Item,
    State,
)
from apps.structure.mirror import WRITABLE

CHANGED, CONFLICT, ADDED, REMOVED = STATES = ("changed", "conflict", "added", "removed")
_INHERITED = "This comes from a linked failure, and is changed there."
_UNREAD = "This cannot be read as a value of its column. Enter what it means yourself."
_ELSEWHERE = {
    "after_severity": "A severity after action is rated in the worksheet, effect by effect.",
    **dict.fromkeys(fields.EXPECTED, "What an action is expected to do is entered under Actions."),
}
# These say that something has been achieved here, which only the team can know.
_CLAIMS = {*fields.AFTER_RATINGS, "after_p_occurrence", "after_p_detection", "evidence"}
_SUMMED_UP = {"name", "prevention_control", "detection_control", *SOD}


@dataclass
class Change:
    kind: str
    key: str
    name: str  # the field's; empty for a whole item
    state: str
    base: Any = None  # these three as people read them
    ours: Any = None
    theirs: Any = None
    value: Any = None  # what taking it writes
    ref: str = ""
    subject: str = ""
    taken: bool = False  # by default
    needs_reason: bool = False
    locked: str = ""  # why it cannot be taken
    singly: bool = False  # "take all" passes over it
    note: str = ""
    priority: dict[str, Any] | None = None
    id: int = 0

    @property
    def field(self) -> str:
        return fields.public_name(self.kind, self.name)


class _Comparison:
    def __init__(self, base: State, ours: State, theirs: State, profile: Profile) -> None:
        self.base, self.ours, self.theirs, self.profile = base, ours, theirs, profile
        self.base_net, self.net, self.their_net = (Net(s, profile) for s in (base, ours, theirs))

    def _named(self, key: str) -> str:
        found = (
            state.items[key] for state in (self.ours, self.theirs, self.base) if key in state.items
        )
        item = next(found, None)
        return (item.name or "(unnamed)") if item else "(deleted)"

    def _shown(self, item: Item | None, name: str) -> Any:
        value = item.get(name) if item else None
        if item and value and (name == PLACE or name in POINTERS.get(item.kind, ())):
            return (
                "; ".join(map(self._named, value))
                if isinstance(value, list)
                else self._named(value)
            )
        return value

    def _summary(self, net: Net, item: Item) -> str:
        """What a whole item says, in a few lines."""
        state = net.state
        if item.kind != ROW:
            severity = net.severity(item.key) if item.kind == MODE else item.get("severity")
            told = (item.name, *map(item.get, ("specification", "class", "owner")))
            return (
                " · ".join(filter(None, (*told, f"S {severity}" if severity else "")))
                or "(unnamed)"
            )
        mode = state.items[item.parent]
        ratings = [net.severity(mode.key), *map(item.get, self.profile.keys[1:])]
        lines = {
            "Step": state.items[mode.parent].name,
            "Failure mode": mode.name,
            "Effect": "; ".join(filter(None, (e.name for e in state.under(mode.key, EFFECT)))),
            "Cause": item.name,
            "Controls": "; ".join(
                filter(None, map(item.get, ("prevention_control", "detection_control")))
            ),
            "Ratings": ", ".join(
                f"{f.letter} {r}" for f, r in zip(self.profile.factors, ratings, strict=True) if r
            ),
            "Action": "; ".join(action.name for action in state.under(item.key, ACTION)),
        }
        for name in (name for name in item.values if name not in _SUMMED_UP):
            shown = self._shown(item, name)
            lines.setdefault(fields.title(ROW, name, self.profile), value_in_words(shown))
        return "\n".join(f"{title}: {text}" for title, text in lines.items() if text)

    def _about(self, item: Item, name: str, state: str) -> Change:
        known = self.ours if item.key in self.ours.items else self.theirs
        own = known.items[item.key]
        rows = known.rows_of(own)
        names = [own.name] if own.kind in (STEP, MODE) else [known.items[own.parent].name, own.name]
        subject = " · ".join(filter(None, names))[:300]
        change = Change(
            item.kind, item.key, name, state, ref=rows[0].tag if rows else "", subject=subject
        )
        if len(rows) > 1 and name:
            change.note = f"It is shared by {len(rows):,} rows."
        return change

    def _weigh(self, change: Change, own: Item) -> None:
        """What it does to the priority, and whether it makes a risk look smaller."""
        name, old, new = change.name, own.get(change.name), change.value
        if own.kind == EFFECT and name in ("severity", "link"):
            severity = new if name == "severity" else self.theirs.items[own.key].get("severity")
            change.priority = self.net.with_effect(own, severity)
            lower = (severity or 0) < (own.get("severity") or 0)
            change.needs_reason = lower or (name == "link" and bool(own.notes.get("concern")))
        elif own.kind == ROW and name == PLACE:
            net = self.net if new in self.ours.items else self.their_net
            severity, was = net.severity(new), self.net.severity(old)
            after = priority(self.profile, severity, own)
            change.priority = moved(own, self.net.priority(own), after)
            flagged = self.net.is_safety(old) and not net.is_safety(new)
            change.needs_reason = (severity or 0) < (was or 0) or flagged
        elif own.kind == ROW and name in (*self.profile.keys, "severity_after_response"):
            after = self.net.priority(replace(own, values=own.values | {name: new}))
            change.priority = moved(own, self.net.priority(own), after)
            change.needs_reason = name.startswith("severity") and bool(new) and new < (old or 11)
        elif name in ("classification", "class", "link"):
            change.needs_reason = bool(old)

    def _of_field(
        self, sent: Item | None, own: Item | None, item: Item, name: str, value: Any
    ) -> Change:
        sure = sent is not None and name not in sent.notes.get("unsure", ())
        agreed = sure and sent and own and own.get(name) == sent.get(name)
        disputed = name in item.notes.get("others", ()) or item.notes.get(DOUBT)
        change = self._about(item, name, CHANGED if agreed and not disputed else CONFLICT)
        shown = self._shown(replace(item, values=item.values | {name: value}), name)
        change.base, change.ours = self._shown(sent if sure else None, name), self._shown(own, name)
        change.theirs, change.value = shown, value
        pointed = value if name == PLACE or name in POINTERS.get(item.kind, ()) else None
        gone = (
            isinstance(pointed, str)
            and pointed in self.base.items
            and pointed not in self.ours.items
        )
        if own is None:
            change.note = (
                f"This {fields.noun(item.kind)} is not in this project. Taking the change adds it."
            )
        elif gone:
            change.state, change.note = (
                CONFLICT,
                "What it points to is not in this project. Taking the change adds it.",
            )
        elif name in item.notes.get("others", ()):
            change.note = "The sheet gives this cell several values."
        elif name in item.notes.get("partly", ()):
            change.note += " The sheet changes it in only some; taking it changes it in all."
        else:
            change.note = item.notes.get(DOUBT, change.note)
        if own:
            self._weigh(change, own)
            follows = name in own.notes.get("follows", ()) and name not in WRITABLE.get(
                own.kind, ()
            )
            change.locked = _INHERITED if follows else _ELSEWHERE.get(name, "")
        if text := item.notes.get("unread", {}).get(name):
            change.theirs, change.locked, change.priority = text, _UNREAD, None
        emptied = name in FACTORS and value is None
        held_back = (
            change.needs_reason
            or change.locked
            or emptied
            or name in _CLAIMS
            or (name == "rowless" and value)
        )
        change.taken = change.state == CHANGED and not held_back
        return change

    def _of_fields(self, sent: Item | None, own: Item | None, item: Item) -> Iterator[Change]:
        if (
            sent
            and sent.values == item.values
            and sent.parent == item.parent
            and not (item.notes.get("others") or sent.notes.get("unsure"))
        ):
            return
        relinked = sent and own and sent.get("link") != item.get("link") != own.get("link")
        # Such texts and severities change where they arise, or together with the link.
        skipped = {
            *item.notes.get("follows", ()),
            *(own.notes.get("follows", ()) if own and relinked else ()),
        }
        for name in self.theirs.fields.get(item.kind, ()):
            for value in (item.get(name), *item.notes.get("others", {}).get(name, ())):
                sure = sent and name not in sent.notes.get("unsure", ())
                unchanged = sure and sent and sent.get(name) == value
                if not (unchanged or name in skipped or (own and own.get(name) == value)):
                    yield self._of_field(sent, own, item, name, value)

    def _added(self, item: Item) -> Iterator[Change]:
        """A new row brings its new failure mode and step along."""
        parent_is_new = (
            item.parent
            and item.parent not in self.ours.items
            and item.parent not in self.base.items
        )
        if (item.kind in (STEP, MODE) and self.theirs.rows_of(item)) or (
            item.kind in (EFFECT, ACTION) and parent_is_new
        ):
            return
        change = self._about(item, "", ADDED)
        change.theirs = self._summary(self.their_net, item)
        if repeats := item.notes.get("repeats"):
            change.state, change.ref = CONFLICT, repeats
            change.note = "This row came back twice. Taking the second adds it as a new row."
        elif item.parent in self.base.items and item.parent not in self.ours.items:
            parent = fields.noun(self.base.items[item.parent].kind)
            change.state = CONFLICT
            change.note = f"Its {parent} is not in this project. Taking the change adds that too."
        elif item.kind in (EFFECT, ACTION) and not self.base.items:
            change.state = CONFLICT  # without a base, it may as well be we who took it out
        if item.kind == ROW:
            net = self.net if item.parent in self.ours.items else self.their_net
            change.priority = moved(item, None, net.priority(item))
        elif item.kind == EFFECT:
            change.priority = self.net.with_effect(item, item.get("severity"))
        change.taken = change.state == ADDED
        yield change

    def _removed(self, sent: Item, own: Item) -> Iterator[Change]:
        """A failure mode or a step goes with its last row."""
        alone = not sent.parent or sent.parent in self.theirs.items
        has_rows = sent.kind in (STEP, MODE) and (self.base.rows_of(sent) or self.ours.rows_of(own))
        if sent.kind != ROW and (has_rows or not alone or not self.theirs.fields.get(sent.kind)):
            return
        change = self._about(own, "", REMOVED)
        change.base, change.ours = (
            self._summary(net, each) for net, each in ((self.base_net, sent), (self.net, own))
        )
        if own.kind == ROW:
            change.priority = moved(own, self.net.priority(own), None)
            change.needs_reason = self.net.is_safety(own.parent) or bool(own.get("link"))
        elif own.kind == EFFECT:
            change.priority = self.net.with_effect(own, None)
            change.needs_reason = bool(own.get("severity"))
            change.locked = _INHERITED if own.pk == 0 else ""
        elif own.kind == ACTION:
            change.note = "Taking this marks the action as not implemented."
        else:
            rated = any(
                e.get("severity") or e.get("class") for e in (own, *self.ours.beneath(own.key))
            )
            change.needs_reason = rated
        if self._worked_on(sent, own):
            change.singly = True
            change.note = f"It has been changed here since. {change.note}".strip()
        yield change

    def _worked_on(self, sent: Item, own: Item) -> bool:
        """Or, for a row, its severity."""
        names = {*self.base.fields.get(own.kind, ())} & {*self.ours.fields.get(own.kind, ())}
        return any(sent.get(name) != own.get(name) for name in names) or (
            own.kind == ROW and self.base_net.severity(sent.parent) != self.net.severity(own.parent)
        )

    def changes(self) -> Iterator[Change]:
        for key, item in self.theirs.items.items():
            sent, own = self.base.items.get(key), self.ours.items.get(key)
            yield from self._of_fields(sent, own, item) if sent or own else self._added(item)
        for key, sent in self.base.items.items():
            if key not in self.theirs.items and (own := self.ours.items.get(key)):
                yield from self._removed(sent, own)


def compare(base: State, ours: State, theirs: State, profile: Profile) -> list[Change]:
    """In the order of our worksheet, and then the new rows."""
    order: dict[str, float] = {key: number for number, key in enumerate(ours.items)}
    for item in theirs.items.values():
        if item.kind in (EFFECT, ACTION) and item.parent in ours.items:
            order.setdefault(item.key, order[item.parent] + 0.5)
    found = _Comparison(base, ours, theirs, profile).changes()
    changes = sorted(found, key=lambda change: order.get(change.key, len(ours.items)))
    for number, change in enumerate(changes, 1):
        change.id = number
    return changes
