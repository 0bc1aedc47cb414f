"""Running imports and exports in the background. A job that is cut off starts again."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.http import Http404
from django.utils import timezone

from apps.exchange import arrivals, progress
from apps.exchange.downloads import Wanted, export
from apps.exchange.importing import read_import, store_import
from apps.exchange.models import Job, JobFile
from apps.methods.errors import Invalid
from apps.projects.access import seat_in
from apps.projects.editing import Conflict
from apps.projects.models import Project

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
SILENT_FOR = timedelta(minutes=3)
BEATS = 6  # within that time, so that a few may be held up by a busy database
KEPT_FOR = timedelta(days=1)


def waiting() -> QuerySet[Job]:
    lost = Q(state=Job.RUNNING, touched_at__lt=timezone.now() - SILENT_FOR)
    return Job.objects.filter(Q(state=Job.QUEUED) | lost)


def requeue_running() -> None:
    """For a server that starts with no worker beside it: whatever was running has been cut off."""
    arrivals.give_up(arrivals.unfinished())
    Job.objects.filter(state=Job.RUNNING).update(state=Job.QUEUED)


def forget_old() -> None:
    old = Job.objects.filter(touched_at__lt=timezone.now() - KEPT_FOR)
    if old.exists():
        old.delete()


def note(job: Job, **values: object) -> bool:
    """False once another run has finished the job."""
    unfinished = Job.objects.filter(pk=job.pk).exclude(state=Job.DONE)
    return bool(unfinished.update(touched_at=timezone.now(), **values))


def _import(job: Job) -> None:
    note(job, step="Reading the file", percent=10)
    document = read_import(bytes(job.file.data), job.name, job.options, job.project)
    note(job, step=f"Saving {len(document.causes()):,} rows", percent=50)

    def finish(project: Project) -> None:
        """The job ends in the transaction that makes its rows count, so they count exactly once."""
        if not note(job, state=Job.DONE, percent=100, project=project, warnings=document.warnings):
            raise Conflict("Another run has finished this import.")
        JobFile.objects.filter(job=job).delete()

    store_import(job.user, document, job.name, job.project, finish)


def _export(job: Job) -> None:
    def show(step: str, share: float) -> None:
        # A busy database is no reason to lose minutes of work.
        with suppress(OperationalError):
            note(job, step=step, percent=15 + int(80 * share))

    note(job, step="Writing the file", percent=10)
    with progress.told_to(show):
        data = export(seat_in(job.user, job.project_id or 0).project, Wanted(**job.options))
    with transaction.atomic():
        if note(job, state=Job.DONE, percent=100):
            JobFile.objects.create(job=job, data=data)


# By the job's kind. Apps above add theirs.
WORK: dict[str, Callable[[Job], None]] = {Job.IMPORT: _import, Job.EXPORT: _export}


@contextmanager
def _heartbeat(job: Job) -> Iterator[None]:
    """One step, such as typesetting, can take longer than a job may be silent."""
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(SILENT_FOR.total_seconds() / BEATS):
            with suppress(InterfaceError, OperationalError):
                note(job)
            connection.close()

    heart = threading.Thread(target=beat, daemon=True)
    heart.start()
    try:
        yield
    finally:
        ended.set()
        heart.join()


def claim(job_id: int) -> bool:
    """True for the one caller who is to do the job."""
    mine = {"state": Job.RUNNING, "attempts": F("attempts") + 1, "touched_at": timezone.now()}
    return bool(waiting().filter(pk=job_id).update(**mine))


def run(job_id: int) -> None:
    if claim(job_id):
        work(job_id)


def work(job_id: int) -> None:
    """Do a job that has been claimed."""
    job = Job.objects.get(pk=job_id)
    try:
        if job.attempts > MAX_ATTEMPTS:
            raise Invalid(f"The work was cut off {MAX_ATTEMPTS} times, perhaps for lack of memory.")
        with _heartbeat(job):
            WORK[job.kind](job)
    except (Invalid, PermissionDenied, Http404) as error:
        note(job, state=Job.FAILED, error=str(error))
    except (InterfaceError, OperationalError):
        raise  # the database is away; the sweep starts the job again
    except Exception:
        logger.exception("Job %s failed", job.pk)
        note(job, state=Job.FAILED, error="Something went wrong; the server's log has details.")
