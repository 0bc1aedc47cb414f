"""Which parts of a structure later work rests on, so that an undo leaves them."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from apps.projects.models import Change, Project

POINTERS = ("link", "parent", "function", "characteristic_key", "failure", "functions")


def _keys(functions: Any) -> Iterator[str]:
    for function in functions:
        yield function["key"]
        yield from (each["key"] for each in function["characteristics"])


def _served(functions: Any) -> set[str]:
    return {key for function in functions for key in function["serves"]}


def keys_added(change: Change) -> set[str]:
    """By a change of an element's functions."""
    return {*_keys(change.new)} - {*_keys(change.old)}


def keys_taken_up(changes: Iterable[Change]) -> set[str]:
    found: set[str] = set()
    for change in changes:
        if change.field == "functions":
            found |= _served(change.new) - _served(change.old)
        elif change.new:
            found.add(str(change.new))
    return found


def pointed_at(project: Project, keys: Collection[str]) -> set[tuple[str, int, str]]:
    """The elements and failures with these keys, each as an entity, an id and a verb."""
    keyed = (parts.filter(key__in=keys) for parts in (project.processes, project.modes) if keys)
    return {
        (part.entity, part.pk, "link") for parts in keyed for part in parts.only("pk", "project")
    }
