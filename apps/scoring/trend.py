"""Each project's risk over time, for the home page. The trend compares like with like."""

import zlib
from collections.abc import Collection
from datetime import timedelta

import numpy as np
from django.utils import timezone

from apps.methods.arrays import Indices, Values, given, total_of
from apps.methods.evaluation import Outcome
from apps.methods.now import risk_now
from apps.methods.scale import NOW
from apps.projects.models import Project
from apps.scoring.models import RiskPoint

MERGED_WITHIN = timedelta(hours=1)
SHOWN = 30


def _packed(ids: Indices, rpn: Values) -> bytes:
    return zlib.compress(np.stack([np.diff(ids, prepend=0), rpn]).astype("<f8").tobytes(), 1)


def _as_it_was(point: RiskPoint, ids: Indices, later: Values) -> Values:
    """The RPN of these rows at that point, and `later` for those that had none. Ids are sorted."""
    steps, rpn = np.frombuffer(zlib.decompress(point.rows or b""), "<f8").reshape(2, -1)
    _, here, there = np.intersect1d(ids, steps.cumsum(), assume_unique=True, return_indices=True)
    earlier = later.copy()
    earlier[here] = rpn[there]
    return earlier


def record_risk(project: Project, outcome: Outcome) -> None:
    values, order = outcome.stages[NOW].scores["rpn"].value, np.argsort(outcome.ids)
    rated = order[given(values)[order]]
    ids, rpn = outcome.ids[rated], values[rated]
    levels = f"{zlib.crc32(repr(outcome.profile.levels).encode()):08x}"
    points = list(project.risk_points.exclude(rows=None).order_by("pk"))
    if any(point.levels != levels for point in points):
        project.risk_points.update(rows=None)
        points = []
    if not points and not len(ids):
        return
    moved = not points or total_of(_as_it_was(points[-1], ids, rpn)) != total_of(rpn)
    recent = len(points) > 1 and timezone.now() - points[-1].at < MERGED_WITHIN
    newest = RiskPoint(project=project, levels=levels) if moved and not recent else points.pop()
    newest.rows, newest.high_rows = _packed(ids, rpn), int(risk_now(outcome)["high"])
    newest.total_rpn = newest.restated_rpn = total_of(rpn)
    newest.save()
    for age, point in enumerate(reversed(points), 1):
        rpn = _as_it_was(point, ids, rpn)
        stored = RiskPoint.objects.filter(pk=point.pk)
        if age >= SHOWN:
            stored.update(rows=None)
        elif point.restated_rpn != total_of(rpn):
            stored.update(restated_rpn=total_of(rpn))


def trends(project_ids: Collection[int]) -> dict[int, list[RiskPoint]]:
    """The points of each project's trend, oldest first."""
    points = RiskPoint.objects.filter(project__in=project_ids, rows__isnull=False).defer("rows")
    found: dict[int, list[RiskPoint]] = {}
    for point in points.order_by("pk"):
        found.setdefault(point.project_id, []).append(point)
    return found
