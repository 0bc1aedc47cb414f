"""A new project that is stored in several turns. Until the last, it is there for nobody.

Meanwhile `Project.objects` and backups leave it out, and none of its seats has a user.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta

from django.db import Error
from django.db.models import Model, QuerySet
from django.utils import timezone

from apps.actions.models import Action
from apps.projects.editing import Conflict
from apps.projects.models import Change, Project, Release
from apps.projects.turns import Turns
from apps.worksheets.models import Cause, Effect, FailureMode, Process

SILENT_FOR = timedelta(minutes=3)
_GIVEN_UP = datetime(1970, 1, 1, tzinfo=UTC)
# How many are deleted at once, with all that hangs on them. The rest goes with the project.
_CLEARED: dict[type[Model], int] = {
    Change: 500,
    Release: 1,
    Cause: 200,
    Effect: 200,
    FailureMode: 500,
    Action: 500,
    Process: 500,
}


def unfinished() -> QuerySet[Project]:
    return Project.with_arriving.exclude(arriving_at=None)


class _Arrival(Turns):
    def __init__(self, project: Project) -> None:
        self.project = project
        self.users: dict[int, int] = {}  # by seat, while they are kept out
        self.hidden = False

    def pause(self) -> None:
        stored = Project.with_arriving.filter(pk=self.project.pk)
        if not self.hidden:
            seats = self.project.members.exclude(user=None)
            self.users = dict(seats.values_list("pk", "user"))
            seats.update(user=None)
        stored.update(arriving_at=timezone.now())
        self.hidden = True
        super().pause()
        if not stored.filter(arriving_at__gt=_GIVEN_UP).exists():
            raise Conflict("The import was cut off, and nothing was saved. Start it again.")

    def show(self) -> None:
        for seat, user in self.users.items():
            self.project.members.filter(pk=seat).update(user=user)
        Project.with_arriving.filter(pk=self.project.pk).update(arriving_at=None)


@contextmanager
def arriving(project: Project) -> Iterator[Turns]:
    """The caller saves the project in the first turn. It shows when the last one commits."""
    arrival = _Arrival(project)
    try:
        with arrival:
            yield arrival
            if arrival.hidden:
                arrival.show()
    except Exception:
        if arrival.hidden:
            with suppress(Error):  # then it is left to the sweep
                give_up(unfinished().filter(pk=project.pk))
                clear_leftovers()
        raise


def give_up(projects: QuerySet[Project]) -> None:
    """An import that is in fact still alive finds this at its next turn, and stops."""
    projects.update(arriving_at=_GIVEN_UP)


def _batches(project_id: int) -> Iterator[QuerySet[Model]]:
    for model, size in _CLEARED.items():
        own = model._base_manager.filter(project=project_id).order_by()
        while ids := list(own.values_list("pk", flat=True)[:size]):
            yield model._base_manager.filter(pk__in=ids).only("pk")


def clear_leftovers() -> None:
    """Deletes what imports that failed or were killed have stored."""
    silent = unfinished().filter(arriving_at__lt=timezone.now() - SILENT_FOR)
    if not silent.exists():
        return
    give_up(silent)
    for project_id in list(unfinished().filter(arriving_at=_GIVEN_UP).values_list("pk", flat=True)):
        with Turns() as turns:
            for batch in turns.paced(_batches(project_id)):
                batch.delete()
            unfinished().filter(pk=project_id).delete()
