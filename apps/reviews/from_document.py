"""Document → state."""

from collections.abc import Mapping
from datetime import date
from itertools import count
from typing import Any

from apps.exchange.document import CauseDoc, Cells, Document, EffectDoc, ModeDoc, ProcessDoc
from apps.exchange.flattening import Flattened
from apps.exchange.structures import has_structure, structure_of
from apps.exchange.studies import study_of, working_ratings
from apps.methods.arrays import numbers_or_none, tidy
from apps.methods.inputs import cost_total
from apps.methods.scale import AFTER, BEFORE, FACTORS, SOD
from apps.methods.stages import after_stage, before_stage, failure_severities
from apps.reviews.fields import Fields, with_columns
from apps.reviews.state import (
    ACTION,
    CHARACTERISTIC,
    EFFECT,
    EXTRA,
    FUNCTION,
    MODE,
    ROW,
    STEP,
    Item,
    State,
)
from apps.structure.mirror import texts_of
from apps.worksheets.fields import COST_ITEMS

_OWN_TO_A_LINE = ("key", "worded_for")


def plain(value: object) -> Any:
    """Without the differences that come of saving a file in another program."""
    if isinstance(value, str):
        return (value.replace("\r\n", "\n") if "\r" in value else value).strip()
    if isinstance(value, float):
        return tidy(float(f"{value:.12g}"))
    return value.isoformat() if isinstance(value, date) else value


class _Reader:
    def __init__(self, document: Document, fields: Fields, foreign: str) -> None:
        self.in_sheet, self.items, self.numbers = ACTION in fields, dict[str, Item](), count(1)
        self.structured = has_structure(document)
        flattened = Flattened(document) if self.structured and FUNCTION not in fields else None
        self.inherited = flattened.origins if flattened else {}
        self.document = document = flattened.document if flattened else document
        self.fields, self.foreign = with_columns(fields, document.extra_columns), foreign
        self.wanted = {kind: {*names} for kind, names in self.fields.items()}
        self.study = study_of(document)
        self.working = working_ratings(document, self.study)
        self.names = {member.key: member.fields["name"] for member in document.members}
        self.keys: dict[str, str] = {}  # the items' keys, by "kind key" as the structure has them
        self.of_part: dict[object, Item] = {}

    def _add(
        self, kind: str, own: object, parent: str, values: Mapping[str, Any], tag: str
    ) -> Item:
        """`own` is its id, if it has one."""
        stored = own and not self.foreign
        key = f"{kind}:{own}" if stored else f"{kind}#{self.foreign}{next(self.numbers)}"
        wanted = self.wanted.get(kind, ())
        said = (
            (n, plain(v))
            for n, v in values.items()
            if n in wanted and (v or v == 0) and v is not False
        )
        item = Item(kind, key, parent, {name: v for name, v in said if v != ""}, tag)
        self.keys[f"{kind} {tag}"] = key
        return self.items.setdefault(key, item)

    def _ratings(self, cells: Cells) -> dict[str, float]:
        found = ((factor, cells.get((BEFORE, factor))) for factor in FACTORS)
        return {f: self.working[cell].rating for f, cell in found if cell in self.working and cell}

    def _functions(self, step: ProcessDoc, parent: str) -> None:
        for function in step.fields.get("functions", ()) if FUNCTION in self.fields else ():
            item = self._add(FUNCTION, function["key"], parent, function, function["key"])
            for each in function["characteristics"]:
                lines = [
                    {n: v for n, v in line.items() if v and n not in _OWN_TO_A_LINE}
                    for line in each["lines"]
                ]
                self._add(
                    CHARACTERISTIC, each["key"], item.key, each | {"lines": lines}, each["key"]
                )

    def _step(self, step: ProcessDoc) -> Item:
        first = self.items.get(f"{STEP}:{step.pk}")
        further = first and first.notes.get("function", "") != step.function
        values = step.fields | {"rowless": not step.fields.get("focus", True)}
        own = f"{step.pk}/{step.function}" if further else step.pk
        item = self._add(STEP, own, "", values, step.fields.get("key", ""))
        if step.function:
            item.notes["function"] = step.function
        self._functions(step, item.key)
        return item

    def _effect(self, effect: EffectDoc, mode: ModeDoc, parent: str) -> Item:
        own = effect.pk or (mode.pk and f"0/{mode.pk}/{effect.fields.get('name', '')}")
        item = self._add(EFFECT, own, parent, effect.fields | self._ratings(effect.cells), "")
        cell = effect.cells.get((BEFORE, "severity"))
        if cell and cell in self.working and self.working[cell].concern:
            item.notes["concern"] = True
        if effect in self.inherited:
            item.notes["follows"] = ["name", "severity"]
        return item

    def _row(self, cause: CauseDoc, parent: str) -> Item:
        values = cause.fields | self._ratings(cause.cells)
        values |= {EXTRA + name: text for name, text in cause.fields.get("extra", {}).items()}
        if self.in_sheet:
            values |= {name: cost_total(values.get(name)) for name in COST_ITEMS}
            values |= {f"after_{factor}": rating for factor, rating in cause.shown_after.items()}
        item = self._add(ROW, cause.pk, parent, values, "" if cause.unnamed else cause.ref)
        if cause.repeats:
            item.notes["repeats"] = cause.repeats
        for use in cause.actions if self.in_sheet else ():
            action, status = use.action, use.action.fields.get("status", "open")
            told = {
                "owner": self.names.get(action.owner) or action.fields.get("owner_name"),
                "status": status if status != "open" or action.fields.get("chosen") else "proposed",
                **{f"expected_{name}": value for name, value in use.expected.items()},
            }
            self._add(
                ACTION, action.pk and f"{action.pk}/{cause.pk}", item.key, action.fields | told, ""
            )
        return item

    def _show_re_ratings(self) -> None:
        """A sheet shows all three ratings after action once a row has any."""
        causes = self.document.causes()
        if any(cause.shown_after for cause in causes) or not (
            any(stage == AFTER for stage, _ in self.study.panels)
            or any(c.fields.get(f"after_p_{f}") is not None for c in causes for f in SOD[1:])
        ):
            return
        after = after_stage(self.study, before_stage(self.study))
        for factor in self.document.profile.keys:
            ratings = numbers_or_none(after.rows.rating(factor))
            for cause, rating, changed in zip(causes, ratings, after.changed.tolist(), strict=True):
                if changed and rating:
                    self.of_part[cause].values[f"after_{factor}"] = rating

    def _point(self) -> None:
        """Keys of the structure become keys of items, and what only follows them is marked."""
        targets = {
            "parent": STEP,
            "function": FUNCTION,
            "link": MODE,
            "characteristic_key": CHARACTERISTIC,
        }
        for item in self.items.values():
            values = item.values
            for name in targets.keys() & values.keys() - (
                {"function"} if item.kind == STEP else set()
            ):
                values[name] = self.keys[f"{targets[name]} {values[name]}"]
            if "serves" in values:
                values["serves"] = [self.keys[f"{FUNCTION} {key}"] for key in values["serves"]]
        structure, severities = structure_of(self.document), failure_severities(self.study)
        for record in (*structure.elements, *structure.effects, *structure.causes):
            item = self.of_part[record["part"]]
            if follows := [*texts_of(structure, record)]:
                item.notes["follows"] = follows
            if item.kind == EFFECT and (upper := structure.failure_by_key.get(record["link"])):
                follows.append("severity")
                item.values.pop("severity", None)
                if rating := severities[upper["id"]].value:
                    item.values["severity"] = rating

    def state(self) -> State:
        for step in self.document.processes:
            above = self.of_part[step] = self._step(step)
            for mode in step.modes:
                item = self._add(MODE, mode.pk, above.key, mode.fields, mode.fields.get("key", ""))
                self.of_part |= {each: self._effect(each, mode, item.key) for each in mode.effects}
                self.of_part |= {cause: self._row(cause, item.key) for cause in mode.causes}
        if self.in_sheet:
            self._show_re_ratings()
        if self.structured and FUNCTION in self.fields:
            self._point()
        return State(self.items, self.fields)


def state_of(document: Document, fields: Fields, foreign: str = "") -> State:
    """Unless the fields include the structure's, it is the flat view.

    The keys of a document from elsewhere begin with `foreign`, so that none is mistaken for ours.
    """
    return _Reader(document, fields, foreign).state()
