"""Putting back into a row of our own export what its details hold."""

import math
from dataclasses import replace

from apps.exchange.document import CauseDoc, EffectDoc, Fields
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.details import details_check, noted_cell, read_details
from apps.exchange.sheets.grid import Value, as_text, trimmed
from apps.exchange.sheets.own_headings import (
    CUT,
    EXTRA_PREFIX,
    join_effects,
    listed_effects,
    split_effects,
)
from apps.exchange.sheets.records import Record
from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.scale import BEFORE, written
from apps.worksheets.fields import COST_ITEMS

Listed = list[tuple[str, float | None]]


def _severity(effect: Fields) -> float | None:
    rating: float | None = effect.get("severity", {}).get("value")
    return rating


def _shows(value: Value | None, total: float | None) -> bool:
    try:
        return math.isclose(inputs.number(value, "," if "," in str(value) else "."), total or 0)
    except Invalid:
        return False


class OwnRows:
    def __init__(self, cells: CellReader) -> None:
        self.cells, self.check = cells, details_check(cells.profile)

    def unfold(self, record: Record) -> None:
        """Reads the record's details, and makes its cut texts whole."""
        try:
            record.details = read_details(record.detail_cells, self.check)
        except Invalid as error:
            message = f"the Quorum details cannot be read, so only the cells count. {error}"
            self.cells.warn(record, "", message)
        for role, whole in record.details.texts.items():
            name = role.removeprefix(EXTRA_PREFIX)
            holder = record.own if name == role else record.extra
            if holder is record.own and role not in self.cells.columns:
                continue
            value = record.get(role) if holder is record.own else holder.get(name)
            shown = as_text(value).replace("\r\n", "\n")
            uncut = shown.endswith(CUT) and whole.startswith(shown.removesuffix(CUT))
            if uncut or not (trimmed(shown) or trimmed(whole)):
                holder[name] = whole
            elif trimmed(whole):
                message = "this cell was cut in the export and changed since; its rest is left out."
                self.cells.warn(record, name, message)

    def _listed(self, record: Record, text: str, severity: float | None) -> Listed:
        """If the list and the row's S no longer agree, one was edited, and the worse counts."""
        listed = [] if self.cells.flat else listed_effects(text)  # a review knows which it was
        worst = max((rating for _, rating in listed if rating), default=None)
        if not (severity and worst) or worst == severity or len(split_effects(text, worst)) < 2:
            return split_effects(text, severity)
        message = (
            f"the worst listed effect has S {written(worst)}, but the row {written(severity)}; "
            "the higher counts."
        )
        self.cells.warn(record, "effect", message)
        return [(name, max(s, severity) if s and s == worst else s) for name, s in listed]

    def effects(self, record: Record, severity: float | None) -> list[EffectDoc]:
        details, text = record.details, as_text(record.get("effect")).replace("\r\n", "\n")
        named = [(each.get("name", ""), _severity(each)) for each in details.effects]
        worst = max((rating for _, rating in named if rating), default=None)
        if not (named and join_effects(named) == text and worst == severity):
            named = self._listed(record, text, severity)
        if any(s and s not in self.cells.profile.severity.values for _, s in named):
            named = [(text, severity)]
        known = details.effects
        same = len(named) == len(known) == 1 or [s for _, s in named] == [*map(_severity, known)]
        if not same:
            if any(each.keys() & {"affects", "after_severity"} for each in known):
                message = "the effects have changed, so whom each affects and its own S after"
                self.cells.warn(record, "effect", f"{message} action are left out.")
            known = [{} for _ in named]
            record.details = replace(details, effects=[], after_severity=None)
        with at(self.cells.place(record, "effect")):
            return [
                EffectDoc(
                    {"name": inputs.text(name), "affects": each.get("affects", "")},
                    {(BEFORE, "severity"): noted_cell(s, each.get("severity"))} if s else {},
                )
                for (name, s), each in zip(named, known, strict=True)
            ]

    def itemise(self, record: Record, cause: CauseDoc) -> None:
        """A cost that still shows the sum of its items is taken out of the record."""
        for name, items in record.details.itemised.items():
            if name not in COST_ITEMS or _shows(record.own.get(name), inputs.cost_total(items)):
                cause.fields[name] = items
                record.own.pop(name, None)
            else:
                message = "this cost is no longer the sum of its items, which are left out."
                self.cells.warn(record, name, message)
