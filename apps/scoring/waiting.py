"""Waiting for results without holding a thread.

Under `fmea serve`, a reading request that has to wait is broken off, waits in the event loop, and
is run again from its start. Anywhere else, and for a request that writes, the thread sleeps.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import connection

PAUSE = 0.03


class Gauge(NamedTuple):
    """Something about a project that only rises, such as the revision that is scored."""

    reader: Callable[[int], Any]
    project_id: int

    def read(self) -> Any:
        return self.reader(self.project_id)


class Goal(NamedTuple):
    gauge: Gauge
    level: Any
    deadline: float  # by `time.monotonic`


class Postponed(BaseException):
    """No Exception, so that no handler on its way turns it into an error page."""

    def __init__(self, goal: Goal) -> None:
        self.goal = goal


@dataclass
class Visit:
    """One request, through all its runs."""

    repeatable: bool
    runs: int = 0
    goals: dict[tuple[Gauge, float], Goal] = field(default_factory=dict)

    @contextmanager
    def running(self) -> Iterator[None]:
        self.runs += 1
        token = _visit.set(self)
        try:
            yield
        finally:
            _visit.reset(token)


_visit: ContextVar[Visit | None] = ContextVar("visit", default=None)


def is_rerun() -> bool:
    visit = _visit.get()
    return visit is not None and visit.runs > 1


def never_repeat() -> None:
    """The request has written something, whatever its method."""
    if visit := _visit.get():
        visit.repeatable = False


def goal_for(gauge: Gauge, level: object, seconds: float) -> Goal:
    """A later run keeps the first one's goal, or a busy project would keep it waiting for ever."""
    goal, visit = Goal(gauge, level, time.monotonic() + seconds), _visit.get()
    if visit and visit.repeatable and seconds:
        return visit.goals.setdefault((gauge, seconds), goal)
    return goal


def pause(goal: Goal) -> bool:
    """Let some time pass on the way to the goal. False if its time is up."""
    if time.monotonic() >= goal.deadline:
        return False
    visit = _visit.get()
    if visit and visit.repeatable and not connection.in_atomic_block:
        raise Postponed(goal)
    time.sleep(PAUSE)
    return True
