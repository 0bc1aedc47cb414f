"""Starts Celery tasks without making the caller wait.

With `REDIS_URL` a background thread publishes them; without, it runs them itself. A ring that
gets lost does no harm, because what is due is recorded in the database.
"""

import logging
import threading
import time
from typing import Any

from celery import Celery, Task
from django.conf import settings
from django.db import close_old_connections

logger = logging.getLogger(__name__)

GATHER = 0.05  # seconds in which equal rings merge into one run
Job = tuple["Task[Any, Any]", tuple[int, ...]]


class Lane:
    """One thread that works through its jobs in order. A job that waits already is not added."""

    def __init__(self) -> None:
        self._jobs: dict[Job, None] = {}
        self._wake = threading.Condition()
        self._thread: threading.Thread | None = None

    def add(self, job: Job) -> None:
        with self._wake:
            self._jobs[job] = None
            self._wake.notify()
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._work, daemon=True)
                self._thread.start()

    def _work(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._jobs)
            time.sleep(GATHER)
            with self._wake:
                task, arguments = job = next(iter(self._jobs))
                del self._jobs[job]
            try:
                if settings.REDIS_URL:
                    task.apply_async(arguments, retry=False)
                else:
                    close_old_connections()
                    task.apply(arguments, throw=True)
            except Exception as error:
                logger.warning("%s is put off: %s", task.name, type(error).__name__)


# A lane for each task, so that a long export never holds up a ranking.
_lanes: dict[str, Lane] = {}


def ring(task: "Task[Any, Any]", *arguments: int) -> None:
    _lanes.setdefault(task.name, Lane()).add((task, arguments))


def start_schedule(app: Celery) -> None:
    """Ring each periodic task now. Without a broker there is no beat, so keep ringing it."""
    app.loader.import_default_modules()

    def repeat(task: "Task[Any, Any]", seconds: float) -> None:
        ring(task)
        while not settings.REDIS_URL:
            time.sleep(seconds)
            ring(task)

    for entry in app.conf.beat_schedule.values():
        arguments = (app.tasks[entry["task"]], entry["schedule"])
        threading.Thread(target=repeat, args=arguments, daemon=True).start()
