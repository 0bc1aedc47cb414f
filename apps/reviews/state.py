"""A worksheet as plain items, which is how a base, ours and theirs are compared. No Django."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

STEP, FUNCTION, CHARACTERISTIC, MODE, EFFECT, ROW, ACTION = KINDS = (
    "process",
    "function",
    "characteristic",
    "failure_mode",
    "effect",
    "cause",
    "action",
)
PLACE = "place"  # stands for an item's parent among its fields
EXTRA = "extra:"
DOUBT = "doubt"  # among an item's notes: why its changes are conflicts
# The fields whose value is another item's key, or a list of such.
POINTERS = {
    STEP: ("parent",),
    FUNCTION: ("serves",),
    MODE: ("function",),
    EFFECT: ("link",),
    ROW: ("link", "characteristic_key"),
}


def id_in(key: str) -> int:
    return int(key.partition(":")[2].partition("/")[0])


@dataclass(slots=True)
class Item:
    """A part that is stored here has the key "kind:id", and any other "kind#number"."""

    kind: str
    key: str
    parent: str
    values: dict[str, Any]  # empty ones are absent
    tag: str = ""  # the ref or key that it has for good where it comes from
    notes: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return str(self.values.get("name", ""))

    @property
    def pk(self) -> int:
        return id_in(self.key)

    @property
    def is_stored(self) -> bool:
        return "#" not in self.key.partition("/")[0]

    def get(self, name: str) -> Any:
        return self.parent if name == PLACE else self.values.get(name)

    def renamed(self, keys: Mapping[str, str]) -> "Item":
        values = self.values
        for name in values.keys() & POINTERS.get(self.kind, ()):
            old = values[name]
            new = [keys.get(k, k) for k in old] if isinstance(old, list) else keys.get(old, old)
            values = values | {name: new}
        key, parent = (keys.get(each, each) for each in (self.key, self.parent))
        return Item(self.kind, key, parent, values, self.tag, self.notes)


@dataclass
class State:
    items: dict[str, Item]  # in the worksheet's order; each after its parent
    fields: dict[str, list[str]]  # by kind: those that it speaks of. Any other is not compared.

    @cached_property
    def children(self) -> dict[str, list[Item]]:
        found: dict[str, list[Item]] = {}
        for item in self.items.values():
            found.setdefault(item.parent, []).append(item)
        return found

    def of_kind(self, kind: str) -> list[Item]:
        return [item for item in self.items.values() if item.kind == kind]

    def under(self, key: str, kind: str) -> list[Item]:
        return [item for item in self.children.get(key, ()) if item.kind == kind]

    def beneath(self, key: str) -> Iterator[Item]:
        for child in self.children.get(key, ()):
            yield child
            yield from self.beneath(child.key)

    def rows_of(self, item: Item) -> list[Item]:
        """The rows in which an item shows."""
        if item.kind in (EFFECT, ACTION):
            item = self.items[item.parent]
        return [each for each in (item, *self.beneath(item.key)) if each.kind == ROW]

    def renamed(self, keys: Mapping[str, str]) -> "State":
        items = (item.renamed(keys) for item in self.items.values())
        return State({item.key: item for item in items}, self.fields)

    def only(self, keys: set[str]) -> "State":
        return replace(self, items={key: item for key, item in self.items.items() if key in keys})

    def stored(self) -> dict[str, Any]:
        lines = [(i.kind, i.key, i.parent, i.values, i.tag, i.notes) for i in self.items.values()]
        return {"items": lines, "fields": self.fields}

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "State":
        return cls({line[1]: Item(*line) for line in stored["items"]}, stored["fields"])
