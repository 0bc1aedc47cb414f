"""Changing functions and characteristics, which an element stores together as one value."""

from copy import deepcopy
from itertools import chain, repeat
from typing import Any

from apps.projects.models import Project
from apps.reviews.state import FUNCTION, Item
from apps.worksheets.models import Process
from apps.worksheets.structure_fields import (
    CHARACTERISTIC_FIELDS,
    FUNCTION_FIELDS,
    LINE_FIELDS,
    whole,
)

Record = dict[str, Any]


class Functions:
    def __init__(self, project: Project) -> None:
        self.elements: dict[int, Process] = project.processes.in_bulk()
        self.lists = {pk: deepcopy(element.functions) for pk, element in self.elements.items()}
        # By key: the record, and the list that holds it.
        self.found: dict[str, tuple[Record, list[Record]]] = {}
        for functions in self.lists.values():
            for function in functions:
                self.found[function["key"]] = function, functions
                for each in function["characteristics"]:
                    self.found[each["key"]] = each, function["characteristics"]

    def _holder(self, kind: str, parent: int | str) -> list[Record]:
        held: list[Record] = (
            self.lists[int(parent)]
            if kind == FUNCTION
            else self.found[str(parent)][0]["characteristics"]
        )
        return held

    def add(self, item: Item, parent: int | str) -> str:
        """`parent` is an element's id or a function's key. Returns the new key."""
        record = whole({}, FUNCTION_FIELDS if item.kind == FUNCTION else CHARACTERISTIC_FIELDS)
        self._holder(item.kind, parent).append(record)
        self.found[record["key"]] = record, self._holder(item.kind, parent)
        for name in item.values.keys() - {"serves"}:
            self.put(record["key"], name, item.values[name])
        return str(record["key"])

    def put(self, key: str, name: str, value: Any) -> None:
        record = self.found[key][0]
        if name == "lines":  # each keeps its key, and what it was worded for
            pairs = zip(value or [], chain(record["lines"], repeat(Record())), strict=False)
            value = [
                whole(new | {n: old[n] for n in ("key", "worded_for") if n in old}, LINE_FIELDS)
                for new, old in pairs
            ]
        record[name] = (FUNCTION_FIELDS | CHARACTERISTIC_FIELDS)[name](value)

    def remove(self, key: str) -> Record:
        record, holder = self.found[key]
        holder.remove(record)
        return record

    def move(self, kind: str, key: str, parent: int | str) -> None:
        self._holder(kind, parent).append(record := self.remove(key))
        self.found[key] = record, self._holder(kind, parent)

    def updates(self) -> dict[Process, Record]:
        elements = self.elements.items()
        return {
            e: {"functions": self.lists[pk]} for pk, e in elements if e.functions != self.lists[pk]
        }
