"""Walking through parsed JSON, so that every fault names its path."""

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from apps.exchange.project_file.packing import set_aside
from apps.methods.errors import Invalid, quoted
from apps.methods.inputs import Check

T = TypeVar("T")

# A parsed value takes many times the memory of its text, so a size in bytes is no bound.
MAX_VALUES = 30_000_000


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged = dict(pairs)
    if len(merged) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise Invalid(f"The key {quoted(key)} stands twice in one object.")
            seen.add(key)
    return set_aside(merged)


def count_values(data: bytes) -> int:
    return sum(map(data.count, (b",", b"[", b"{")))


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise Invalid(f"This JSON holds more values than the limit of {MAX_VALUES:,}.")


def parse_json(data: bytes) -> object:
    if len(data) > MAX_VALUES:
        check_value_count(count_values(data))
    try:
        return json.loads(data, object_pairs_hook=_no_repeats)
    except Invalid:
        raise
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Invalid(f"This is not valid JSON: {error.msg} ({place}).") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Invalid(f"Line {line} is not UTF-8 text. Save the file as UTF-8.") from None
    except RecursionError:
        raise Invalid("This JSON is nested too deeply.") from None
    except ValueError:
        raise Invalid("This JSON holds a number that is too long.") from None


class Node:
    """A JSON object. Reading a key uses it up; `close` reports those that nobody read."""

    def __init__(self, value: object, path: str, unknown: list[str]) -> None:
        if not isinstance(value, dict):
            raise Invalid("This must be an object, as in {…}.", path)
        self.rest: dict[str, Any] = {key: item for key, item in value.items() if item is not None}
        self.path = path
        self.unknown = unknown

    def place(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def take(self, key: str, check: Callable[[Any], T], default: Any) -> T:
        return self.need(key, check) if key in self.rest else default

    def need(self, key: str, check: Callable[[Any], T]) -> T:
        try:
            if key not in self.rest:
                raise Invalid("This is missing.")
            return check(self.rest.pop(key))
        except Invalid as error:
            raise error.inside(self.place(key)) from None

    def fields(self, checks: Mapping[str, Check]) -> dict[str, Any]:
        return {key: self.need(key, checks[key]) for key in list(self.rest) if key in checks}

    def child(self, key: str) -> "Node":
        return Node(self.rest.pop(key, {}), self.place(key), self.unknown)

    def children(self, key: str, limit: int) -> Iterator["Node"]:
        items = self.rest.pop(key, [])
        if not isinstance(items, list):
            raise Invalid("This must be a list, as in […].", self.place(key))
        if len(items) > limit:
            raise Invalid(f"This holds at most {limit:,} entries.", self.place(key))
        for index, item in enumerate(items):
            node = Node(item, f"{self.place(key)}[{index}]", self.unknown)
            yield node
            node.close()

    def close(self) -> None:
        self.unknown.extend(self.place(key) for key in self.rest)
