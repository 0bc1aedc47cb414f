"""Starts Celery tasks without making the caller wait.

With `REDIS_URL` a background thread publishes them; without, it runs them itself. A ring that
gets lost does no harm, because what is due is recorded in the database.
"""

import logging
import threading
import time
from typing import Any

from celery import Celery, Task
from celery.signals import task_postrun
from django.conf import settings
from django.db import close_old_connections

logger = logging.getLogger(__name__)

GATHER = 0.05  # seconds in which equal rings merge into one run
Job = tuple["Task[Any, Any]", tuple[int, ...]]


def _run_here(task: "Task[Any, Any]", arguments: tuple[int, ...]) -> None:
    try:
        task.apply(arguments, throw=True)
    finally:
        close_old_connections()


@task_postrun.connect
def _give_connection_back(task: "Task[Any, Any]", **signal: object) -> None:
    """Celery sees to this in a child that it forked, but not in one that it spawned."""
    if not task.request.is_eager:
        close_old_connections()


class Lane:
    """One thread that works through its jobs in order. A job that waits already is not added."""

    def __init__(self) -> None:
        self._jobs: dict[Job, None] = {}
        self._wake = threading.Condition()
        self._busy = False
        self._thread: threading.Thread | None = None

    def add(self, job: Job) -> None:
        with self._wake:
            self._jobs[job] = None
            self._wake.notify_all()
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._work, daemon=True)
                self._thread.start()

    def wait_until_quiet(self, seconds: float) -> None:
        with self._wake:
            self._wake.wait_for(lambda: not self._jobs and not self._busy, seconds)

    def _work(self) -> None:
        while True:
            with self._wake:
                self._busy = False
                self._wake.notify_all()
                self._wake.wait_for(lambda: self._jobs)
                self._busy = True
            time.sleep(GATHER)
            with self._wake:
                task, arguments = job = next(iter(self._jobs))
                del self._jobs[job]
            try:
                if settings.REDIS_URL:
                    task.apply_async(arguments, retry=False)
                else:
                    _run_here(task, arguments)
            except Exception as error:
                logger.warning("%s is put off: %s", task.name, type(error).__name__)


# A lane for each task, so that a long export never holds up a ranking.
_lanes: dict[str, Lane] = {}


def ring(task: "Task[Any, Any]", *arguments: int) -> None:
    _lanes.setdefault(task.name, Lane()).add((task, arguments))


def wait_until_quiet(seconds: float) -> None:
    """For a process that is about to end, and would take its rings with it."""
    for lane in list(_lanes.values()):
        lane.wait_until_quiet(seconds)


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
