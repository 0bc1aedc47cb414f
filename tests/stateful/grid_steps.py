"""The grid's acts on blocks and groups, and each member's undo list."""

import json
import re

from django.db import transaction

from apps.structure.cutting import CUT
from apps.worksheets.fields import CONTROL_PLAN
from apps.worksheets.models import Cell
from tests.stateful.worksheet_steps import WorksheetSteps, has_room
from tests.stateful.world import RATERS, step

# In a structure these repeat another part's text, so they change without an entry of their own.
FOLLOWING = (
    "name",
    "function",
    "item",
    "item_function",
    "work_element",
    "work_element_function",
    *CONTROL_PLAN,
)
VALUES = ("update", "rate", "agree", "accept")


class GridSteps(WorksheetSteps):
    @step(3, when=has_room, by=RATERS, level=("cause", "cause", "mode", "process"))
    def drag(self, by, level):
        row, body = self.some_row(), {"beside": self.some_row(), "before": self.pick((True, False))}
        moved = self.script(by, "command", {"command": "move", "level": level, "row": row} | body)
        if moved and level == "cause":  # it takes another severity, and the page says so
            self.step.answers.add(moved.json()["mode"])

    @step(2, by=RATERS, level=("mode", "process"))
    def split(self, by, level):
        self.script(by, "command", {"command": "split", "level": level, "row": self.some_row()})

    @step(1, when=has_room, by=RATERS, how=({"act": "fill", "height": 3}, {"insert": True}))
    def fill_or_insert(self, by, how):
        rows = list(self.project.causes.values_list("pk", flat=True)[:3])
        block = {"cells": [["Gauge", "4"]], "columns": ["remarks", "detection"], "rows": rows}
        revision = self.project.revision
        self.script(by, "paste", block | how | {"as": "agreed"})
        self._take_note(revision)

    @step(1, by=RATERS, find=("r", "a"))
    def replace(self, by, find):
        search = {"find": find, "replace": "Ö"}
        if found := self.send(by, "post", "find/", search):
            self.send(by, "post", "replace/", search | {"stamp": found.json()["stamp"]})

    @step(1, by=RATERS)
    def add_or_remove_a_column(self, by):
        if "Lot" in self.project.extra_columns:
            self.send(by, "delete", "columns/?name=Lot")
        else:
            self.send(by, "post", "columns/", {"name": "Lot"})

    def _take_note(self, revision):
        """Tells the model of the ratings and agreed values that were written since."""
        for change in self.project.changes.filter(revision__gt=revision).exclude(stage=""):
            owner = {change.entity: change.entity_id}
            cell = Cell.objects.get(stage=change.stage, factor=change.field, **owner)
            if change.verb == "rate":
                seat = self.project.members.get(key=change.seat).pk
                self.counts(cell, seat, change.new, next(self.clock))
            elif change.verb == "agree":
                self.did_agree(cell, None if change.reason.startswith("Undone") else change.new)
            if change.verb == "dismiss" or (change.reason.startswith("Redone") and cell.agreed):
                self.answered(cell)

    @step(8, by=("ana", *RATERS), route=("undo/", "undo/", "redo/"))
    def undo_or_redo(self, by, route):
        revision = self.project.revision
        if not self.send(by, "post", route):
            return
        self._take_note(revision)
        # What the member's own act raised may go with it; open concerns are checked apart.
        self.step.answers = self.all_modes()
        earlier = self.project.changes.filter(revision__lte=revision, verb__in=VALUES)
        for change in self.project.changes.filter(revision__gt=revision, verb__in=VALUES):
            place = ("entity", "entity_id", "field", "stage", "seat")
            same = earlier.filter(**{name: getattr(change, name) for name in place})
            own = same.filter(member=self.seats[by]).values_list("new", flat=True)
            follows = change.reason == CUT or (self.with_structure and change.field in FOLLOWING)
            assert follows or change.field == "extra" or change.old in list(own), vars(change)

    def _content(self):
        """Without the notes on how a cell stood before its last change."""
        text = json.dumps(self.get("export.json")["processes"])
        return re.sub(r', "rested_on(_concern)?": \w+', "", text)

    @step(2, by=RATERS)
    def undo_and_redo_change_nothing(self, by):
        with transaction.atomic():
            before = self._content()
            undone = self.apis[by].post(self.url("undo/")).json()
            if undone.get("changes") and not undone["kept"]:
                assert self.apis[by].post(self.url("redo/")).json()["kept"] == 0
                assert self._content() == before
            transaction.set_rollback(True)
