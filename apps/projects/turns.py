"""A long write in short turns. SQLite has one writer, and everyone else's save waits for it."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import Any, Self, TypeVar

from django.db import connection

from apps.projects.editing import writing

T = TypeVar("T")

TURN = 0.25  # seconds
# Longer than the 0.1 s that SQLite lets a writer in another process sleep between its tries.
PAUSE = 0.11


class Turns:
    """A transaction that `paced` may commit and begin again. An error undoes only the last turn.

    On PostgreSQL, and inside another transaction, it stays one.
    """

    def __enter__(self) -> Self:
        self._may_pause = connection.vendor == "sqlite" and not connection.in_atomic_block
        self._held = ExitStack()
        self._begin()
        return self

    def __exit__(self, *error: Any) -> None:
        self._held.__exit__(*error)

    def _begin(self) -> None:
        self._held.enter_context(writing())
        self._until = time.monotonic() + TURN

    def pause(self) -> None:
        self._held.close()
        time.sleep(PAUSE)
        self._begin()

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        """The items, with a pause before any that comes after the turn's time is up."""
        for item in items:
            if self._may_pause and time.monotonic() > self._until:
                self.pause()
            yield item
