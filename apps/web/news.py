"""What open pages want to know: counters, the same for everyone who may see the project.

Each reader serves any number of pages with the same few queries. What is gone is left out.
"""

import json
from collections.abc import Callable, Collection

from apps.gathering.models import Gathering
from apps.grid.presence import present_in
from apps.projects.models import Project
from apps.ratings.models import Session
from apps.scoring.results import freshness_of_many

News = dict[str, str]
Reader = Callable[[Collection[int]], dict[int, News]]


def _revisions(ids: Collection[int]) -> dict[int, int]:
    return dict(Project.objects.filter(pk__in=ids).values_list("pk", "revision"))


def of_projects(ids: Collection[int]) -> dict[int, News]:
    revisions = _revisions(ids)
    return {
        pk: {"changed": str(revisions[pk]), "scored": state.token}
        for pk, state in freshness_of_many(revisions).items()
    }


def of_worksheets(ids: Collection[int]) -> dict[int, News]:
    here = present_in(ids)
    return {
        pk: {"changed": str(revision), "here": json.dumps(here.get(pk, []))}
        for pk, revision in _revisions(ids).items()
    }


def of_sessions(ids: Collection[int]) -> dict[int, News]:
    names = ("pk", "project__revision", "counter", "project__edited_in", "current_row")
    found = Session.objects.filter(pk__in=ids).order_by().values_list(*names)
    return {
        pk: {"changed": str(revision), "voted": str(counter), "steered": f"{edited_in}-{row}"}
        for pk, revision, counter, edited_in, row in found
    }


def of_gatherings(ids: Collection[int]) -> dict[int, News]:
    names = ("pk", "project__revision", "counter")
    found = Gathering.objects.filter(pk__in=ids).order_by().values_list(*names)
    return {pk: {"changed": str(revision), "sent": str(counter)} for pk, revision, counter in found}
