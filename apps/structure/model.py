"""A project's structure in memory, from a file or from the database. It needs no Django."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from apps.methods.errors import Invalid, quoted
from apps.methods.net import Link
from apps.worksheets.fields import CONTROL_PLAN

H = TypeVar("H", bound=Hashable)
Record = dict[str, Any]  # a part's `entity`, its `id` and its FIELDS

FIELDS = {
    "process": (
        *("key", "parent", "focus", "category", "functions", "number", "name"),
        *("function", "requirement", "item", "item_function"),
    ),
    "failure_mode": ("process", "key", "name", "function", "classification"),
    "effect": ("mode", "link", "name", "affects"),
    "cause": (
        *("mode", "ref", "link", "name", "work_element", "work_element_function"),
        *("characteristic_key", *CONTROL_PLAN, "prevention_control", "detection_control"),
    ),
}
_POINTS_TO = {
    "parent": "element",
    "function": "function of its element",
    "functions": "function",
    "link": "failure",
    "characteristic_key": "characteristic",
}


class Placed(NamedTuple):
    """A function, a characteristic or a control-plan line, with where it stands."""

    own: Record
    element: Record
    holder: Record  # what lists it


class Loose(NamedTuple):
    """A key that names nothing."""

    record: Record
    field: str
    key: str


class Fault(Invalid):
    def __init__(self, message: str, record: Record, field: str) -> None:
        super().__init__(message, field)
        self.record = record


def unknown_key(loose: Loose) -> Fault:
    message = f"No {_POINTS_TO[loose.field]} has the key {quoted(loose.key)}."
    return Fault(message, loose.record, loose.field)


def cycle_in(following: Mapping[H, Sequence[H]]) -> list[H]:
    """A path that ends where it began, if there is one."""
    done: set[H] = set()
    for start in following:
        path, ahead = {start: None}, [iter(following[start])]
        while ahead and start not in done:
            node = next((node for node in ahead[-1] if node not in done), None)
            if node is None:
                done.add(path.popitem()[0])
                ahead.pop()
            elif node in path:
                nodes = list(path)
                return [*nodes[nodes.index(node) :], node]
            else:
                path[node] = None
                ahead.append(iter(following.get(node, ())))
    return []


def _cycle(named: Iterable[Record], record: Record, field: str) -> Fault:
    names = [quoted(each["name"] or each["key"]) for each in named]
    path = names if len(names) <= 20 else [*names[:10], "…", *names[-9:]]
    return Fault(f"This would make a cycle: {' → '.join(path)}.", record, field)


class Structure:
    """Effects and causes that have no part in it may be left out."""

    def __init__(self, parts: Mapping[str, list[Record]]) -> None:
        self.elements, self.failures, self.effects, self.causes = (parts[name] for name in FIELDS)
        self.element = {element["id"]: element for element in self.elements}
        self.failure = {failure["id"]: failure for failure in self.failures}
        self.element_by_key = {each["key"]: each for each in self.elements if each["key"]}
        self.failure_by_key = {each["key"]: each for each in self.failures if each["key"]}
        self.changed: dict[tuple[str, int], dict[str, Any]] = {}

    def put(self, record: Record, field: str, value: object) -> None:
        if record[field] != value:
            record[field] = value
            self.touch(record, field)

    def touch(self, record: Record, field: str = "functions") -> None:
        """For a value that was changed in place."""
        self.changed.setdefault((record["entity"], record["id"]), {})[field] = record[field]

    def all_functions(self) -> Iterator[Placed]:
        return (Placed(own, each, each) for each in self.elements for own in each["functions"])

    def all_characteristics(self) -> Iterator[Placed]:
        for function, element, _ in self.all_functions():
            yield from (Placed(own, element, function) for own in function["characteristics"])

    def all_lines(self) -> Iterator[Placed]:
        for characteristic, element, _ in self.all_characteristics():
            yield from (Placed(own, element, characteristic) for own in characteristic["lines"])

    @cached_property
    def function(self) -> dict[str, Placed]:
        return {placed.own["key"]: placed for placed in self.all_functions()}

    @cached_property
    def characteristic(self) -> dict[str, Placed]:
        return {placed.own["key"]: placed for placed in self.all_characteristics()}

    @cached_property
    def guarded(self) -> dict[str, list[Record]]:
        """The rows of each characteristic."""
        rows: dict[str, list[Record]] = {}
        for cause in self.causes:
            rows.setdefault(cause["characteristic_key"], []).append(cause)
        return rows

    def function_of(self, failure: Record) -> Record:
        """Empty if it has none."""
        placed = self.function.get(failure["function"])
        return placed.own if placed else {}

    def ancestors(self, element: Record) -> Iterator[Record]:
        """Nearest first."""
        for _ in self.elements:
            if (parent := self.element_by_key.get(element["parent"])) is None:
                return
            yield (element := parent)

    def tree(self) -> Iterator[tuple[int, Record]]:
        """Each element with its depth, and after it those within it."""
        children: dict[str, list[Record]] = {}
        for element in reversed(self.elements):
            children.setdefault(element["parent"], []).append(element)
        waiting = [(0, element) for element in children.pop("", ())]
        while waiting:
            depth, element = waiting.pop()
            yield depth, element
            waiting += [(depth + 1, child) for child in children.get(element["key"], ())]

    def links(self) -> list[Link]:
        found = []
        for effect in self.effects:
            if upper := self.failure_by_key.get(effect["link"]):
                found.append(Link(effect["mode"], upper["id"], upper["name"], effect["id"], 0))
        for cause in self.causes:
            if lower := self.failure_by_key.get(cause["link"]):
                name = self.failure[cause["mode"]]["name"]
                found.append(Link(lower["id"], cause["mode"], name, 0, cause["id"]))
        return found

    @property
    def in_use(self) -> bool:
        shaped = any(e["parent"] or e["functions"] or not e["focus"] for e in self.elements)
        return shaped or any(part["link"] for part in (*self.effects, *self.causes))

    def loose_ends(self) -> Iterator[Loose]:
        for element in self.elements:
            if element["parent"] and element["parent"] not in self.element_by_key:
                yield Loose(element, "parent", element["parent"])
        for function, element, _ in self.all_functions():
            missing = (key for key in function["serves"] if key not in self.function)
            yield from (Loose(element, "functions", key) for key in missing)
        for failure in (failure for failure in self.failures if failure["function"]):
            placed = self.function.get(failure["function"])
            if not placed or placed.element["id"] != failure["process"]:
                yield Loose(failure, "function", failure["function"])
        for part in (*self.effects, *self.causes):
            if part["link"] and part["link"] not in self.failure_by_key:
                yield Loose(part, "link", part["link"])
            if (key := part.get("characteristic_key")) and key not in self.characteristic:
                yield Loose(part, "characteristic_key", key)

    def check_keys(self) -> None:
        kinds: dict[str, Iterable[Placed]] = {
            "elements": (Placed(each, each, each) for each in self.elements),
            "failures": (Placed(each, each, each) for each in self.failures),
            "functions": self.all_functions(),
            "characteristics": self.all_characteristics(),
            "control-plan lines": self.all_lines(),
        }
        for kind, keyed in kinds.items():
            seen: set[str] = set()
            for own, part, _ in keyed:
                if own["key"] and own["key"] in seen:
                    message = f"Two {kind} have the key {quoted(own['key'])}."
                    raise Fault(message, part, "key" if own is part else "functions")
                seen.add(own["key"])

    def check_cycles(self) -> None:
        if keys := cycle_in({key: [e["parent"]] for key, e in self.element_by_key.items()}):
            elements = [self.element_by_key[key] for key in keys]
            raise _cycle(elements, elements[0], "parent")
        if keys := cycle_in({key: placed.own["serves"] for key, placed in self.function.items()}):
            functions = [self.function[key] for key in keys]
            raise _cycle((each.own for each in functions), functions[0].element, "functions")
        links, uppers = self.links(), dict[int, list[int]]()
        for link in links:
            uppers.setdefault(link.lower, []).append(link.upper)
        if ids := cycle_in(uppers):
            link = next(link for link in links if [link.lower, link.upper] == ids[:2])
            parts = self.effects if link.effect else self.causes
            part = next(part for part in parts if part["id"] == (link.effect or link.cause))
            raise _cycle(map(self.failure.__getitem__, ids), part, "link")
