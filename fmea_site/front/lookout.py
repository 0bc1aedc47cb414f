"""Watches the database for those who wait, with one look for all who wait on the same thing."""

import asyncio
import logging
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from django.db import close_old_connections

from apps.scoring.waiting import Gauge, Goal

logger = logging.getLogger(__name__)

# Most waits are over within a second; the pauses of one that is not grow longer.
FIRST_PAUSE, LONGEST_PAUSE, SHARE_OF_WAIT = 0.03, 0.25, 0.05


def _read(gauge: Gauge) -> Any:
    try:
        return gauge.read()
    finally:
        close_old_connections()


class Lookout:
    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "lookout")
        self._waiting: dict[Gauge, dict[asyncio.Future[None], tuple[Goal, float]]] = {}
        self._watches: dict[Gauge, asyncio.Task[None]] = {}

    async def wait(self, goal: Goal) -> None:
        """Returns when the goal is reached, its time is up, or its gauge cannot be read."""
        reached = asyncio.get_running_loop().create_future()
        waiting = self._waiting.setdefault(goal.gauge, {})
        waiting[reached] = (goal, time.monotonic())
        if goal.gauge not in self._watches:
            self._watches[goal.gauge] = asyncio.create_task(self._watch(goal.gauge))
        try:
            await asyncio.wait([reached], timeout=goal.deadline - time.monotonic())
        finally:
            del waiting[reached]

    async def _watch(self, gauge: Gauge) -> None:
        waiting = self._waiting[gauge]
        while waiting:
            waited = time.monotonic() - max(since for _, since in waiting.values())
            await asyncio.sleep(min(max(FIRST_PAUSE, waited * SHARE_OF_WAIT), LONGEST_PAUSE))
            try:
                level = await asyncio.wrap_future(self._thread.submit(_read, gauge))
            except Exception as error:  # each request meets the cause itself, and answers for it
                logger.info("%s cannot be read: %s", gauge, type(error).__name__)
                level = None
            for reached, (goal, _) in waiting.items():
                if not reached.done() and (level is None or level >= goal.level):
                    reached.set_result(None)
        del self._waiting[gauge], self._watches[gauge]
