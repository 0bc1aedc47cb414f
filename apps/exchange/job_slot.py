"""Keeps files out of a Celery worker's slots, which scoring needs.

A slot only starts a process for the job, and is free again. It has one such process at a time, so
a worker's concurrency bounds its files as well. A second queue would need a second worker.
"""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from apps.exchange import jobs

logger = logging.getLogger(__name__)

_ROOT = Path(__file__).resolve().parents[2]
_taken = threading.Lock()


def _start(job_id: int) -> subprocess.Popen[bytes]:
    paths = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(_ROOT)]))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "fmea_site.file_job", str(job_id)],
        stdin=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": paths},
    )


def offer(job_id: int, when_free: Callable[[], object]) -> None:
    """A job that finds the slot taken stays queued, and is offered again."""
    if not _taken.acquire(blocking=False):
        return
    with ExitStack() as held:
        held.callback(_taken.release)
        if not jobs.claim(job_id):
            return
        process, handed_on = _start(job_id), held.pop_all()

    def see_through() -> None:
        with handed_on:
            if status := process.wait():
                logger.warning("The process of job %s ended with status %s", job_id, status)
        when_free()

    threading.Thread(target=see_through, daemon=True).start()
