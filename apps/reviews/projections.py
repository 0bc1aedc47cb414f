"""What of a source's release travels to a follower."""

from collections.abc import Iterator

from apps.exchange.document import Document
from apps.methods.folding import fold
from apps.reviews import fields
from apps.reviews.from_document import state_of
from apps.reviews.impact import Net
from apps.reviews.state import (
    CHARACTERISTIC,
    EFFECT,
    FUNCTION,
    MODE,
    PLACE,
    ROW,
    STEP,
    Item,
    State,
)

FAMILY, PROCESS, MSR = "family", "process", "msr"
PURPOSES = {
    FAMILY: "A family member: the same worksheet",
    PROCESS: "A process FMEA: the design's characteristics and end-user effects",
    MSR: "An FMEA-MSR: the design's failures, effects and causes",
}
_OF_A_DESIGN: fields.Fields = {
    STEP: ["name", "rowless"],
    FUNCTION: ["name"],
    CHARACTERISTIC: ["name", "kind", "specification", "class"],
    MODE: ["name"],
    EFFECT: ["name", "affects", "severity"],
    ROW: [],
}
_FOR_MSR: fields.Fields = fields.FLAT | {
    MODE: ["name", "classification", PLACE],
    ROW: ["name", "work_element", "work_element_function", PLACE],
}


class _Product:
    """A design as its process FMEA needs it: one element without rows, to link to."""

    def __init__(self, document: Document, foreign: str) -> None:
        self.design = state_of(document, fields.WHOLE, foreign)
        self.net = Net(self.design, document.profile)
        name = document.fields.get("item") or document.fields["name"]
        self.top = Item(STEP, f"{STEP}#{foreign}", "", {"name": name, "rowless": True}, "product")

    def _refs(self, mode: str) -> list[str]:
        return [row.tag for row in self.net.rows_beneath(mode)] or [self.design.items[mode].tag]

    def _effects(self) -> Iterator[Item]:
        """Each end-user effect once, with the worst S that it has anywhere."""
        alike: dict[str, list[Item]] = {}
        for effect in self.design.of_kind(EFFECT):
            own = not effect.get("link") and effect.get("affects") in (None, "end_user")
            name = effect.name or self.design.items[effect.parent].name
            if own and name and (effect.name or effect.get("severity")):
                alike.setdefault(fold(name), []).append(effect)
        for first, *others in alike.values():
            named = {"name": first.name or self.design.items[first.parent].name}
            worst = max(effect.get("severity") or 0 for effect in (first, *others))
            anchors = [ref for effect in (first, *others) for ref in self._refs(effect.parent)]
            failure = Item(
                MODE, f"{MODE}#{first.key}", self.top.key, named, notes={"anchors": anchors}
            )
            values = named | {"affects": "end_user"} | ({"severity": worst} if worst else {})
            yield from (failure, Item(EFFECT, first.key, failure.key, values))

    def _worst(self, modes: list[str]) -> float | None:
        return max(filter(None, map(self.net.severity, modes)), default=None)

    def _of_functions(self) -> Iterator[Item]:
        failures: dict[str, list[str]] = {}
        for item in (*self.design.of_kind(MODE), *self.design.of_kind(ROW)):
            target = item.get("function" if item.kind == MODE else "characteristic_key")
            failures.setdefault(target, []).append(item.key if item.kind == MODE else item.parent)
        for function in self.design.of_kind(FUNCTION):
            own = [
                c
                for c in self.design.under(function.key, CHARACTERISTIC)
                if c.get("kind") == "product"
            ]
            element = self.design.items[function.parent].name
            if own:
                name = ": ".join(filter(None, (element, function.name)))
                yield Item(FUNCTION, function.key, self.top.key, {"name": name}, function.tag)
            for each in own:
                values = {n: v for n, v in each.values.items() if n != "lines"}
                severity = self._worst(failures.get(each.key) or failures.get(function.key, []))
                yield Item(
                    CHARACTERISTIC, each.key, function.key, values, each.tag, {"severity": severity}
                )

    def _of_rows(self) -> Iterator[Item]:
        """A flat design names its characteristics in its rows."""
        for step in self.design.of_kind(STEP):
            alike: dict[str, list[Item]] = {}
            for row in self.design.rows_of(step):
                if row.get("characteristic") and not row.get("characteristic_key"):
                    alike.setdefault(fold(row.get("characteristic")), []).append(row)
            key = f"{FUNCTION}#{step.key}"
            if alike:
                name = ": ".join(filter(None, (step.name, step.get("function"))))
                anchors = [row.tag for rows in alike.values() for row in rows]
                yield Item(
                    FUNCTION,
                    key,
                    self.top.key,
                    {"name": name} if name else {},
                    notes={"anchors": anchors},
                )
            for rows in alike.values():
                classes = (self.design.items[row.parent].get("classification") for row in rows)
                told = {
                    "name": rows[0].get("characteristic"),
                    "kind": "product",
                    "specification": next(
                        filter(None, (r.get("specification") for r in rows)), None
                    ),
                    "class": next(filter(None, classes), None),
                }
                notes = {
                    "anchors": [r.tag for r in rows],
                    "severity": self._worst([r.parent for r in rows]),
                }
                values = {name: value for name, value in told.items() if value}
                yield Item(
                    CHARACTERISTIC, f"{CHARACTERISTIC}#{rows[0].key}", key, values, notes=notes
                )

    def state(self) -> State:
        items = (self.top, *self._of_functions(), *self._of_rows(), *self._effects())
        return State({item.key: item for item in items}, _OF_A_DESIGN)


def travelling(document: Document, purpose: str, whole: bool, foreign: str) -> State:
    """Some steps alone travel flat, with all that they inherit as their own."""
    if purpose == PROCESS:
        return _Product(document, foreign).state()
    if purpose == FAMILY and whole:
        return state_of(document, fields.WHOLE, foreign)
    if purpose == MSR:
        document.extra_columns = []
    flat = state_of(document, _FOR_MSR if purpose == MSR else fields.FLAT, foreign)
    for effect in flat.of_kind(EFFECT):  # where it arises stays behind, so it changes here
        effect.notes.pop("follows", None)
    return flat


def below_the_design(base: State, ours: Net) -> Iterator[tuple[Item, str, float]]:
    """The rows whose S is lower than the design's, each with what it shares with the design.

    A higher one is in order: an effect in the plant may be worse.
    """
    effects = {fold(e.name): e for e in base.of_kind(EFFECT) if e.get("severity")}
    for row in ours.state.of_kind(ROW):
        own = ours.severity(row.parent)
        shared = [
            (e.name, e.get("severity"))
            for each in ours.effects(row.parent)
            if (e := effects.get(fold(each.name)) or base.items.get(each.key))
        ]
        if guarded := base.items.get(row.get("characteristic_key")):
            shared.append((guarded.name, guarded.notes.get("severity")))
        name, severity = max(shared, key=lambda each: each[1] or 0, default=("", None))
        if own and severity and own < severity:
            yield row, name, severity
