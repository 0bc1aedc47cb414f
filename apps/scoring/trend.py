"""Each project's risk over time, for the home page. The trend compares like with like."""

import zlib
from collections.abc import Collection
from datetime import timedelta

import numpy as np
from django.utils import timezone

from apps.methods.arrays import Indices, given
from apps.methods.evaluation import Outcome
from apps.methods.now import risk_now
from apps.methods.scale import NOW
from apps.projects.models import Project
from apps.scoring.models import RiskPoint

MERGED_WITHIN = timedelta(hours=1)
SHOWN = 30


def _packed(ids: Indices, rpn: Indices) -> bytes:
    return zlib.compress(np.stack([np.diff(ids, prepend=0), rpn]).astype("<i8").tobytes(), 1)


def _as_it_was(point: RiskPoint, ids: Indices, later: Indices) -> Indices:
    """The RPN of these rows at that point, and `later` for those that had none. Ids are sorted."""
    steps, rpn = np.frombuffer(zlib.decompress(point.rows or b""), "<i8").reshape(2, -1)
    _, here, there = np.intersect1d(ids, steps.cumsum(), assume_unique=True, return_indices=True)
    earlier = later.copy()
    earlier[here] = rpn[there]
    return earlier


def record_risk(project: Project, outcome: Outcome) -> None:
    values, order = outcome.stages[NOW].scores["rpn"].value, np.argsort(outcome.ids)
    rated = order[given(values)[order]]
    ids, rpn = outcome.ids[rated], values[rated].astype(np.int64)
    points = list(project.risk_points.exclude(rows=None).order_by("pk"))
    if not points and not len(ids):
        return
    moved = not points or _as_it_was(points[-1], ids, rpn).sum() != rpn.sum()
    recent = len(points) > 1 and timezone.now() - points[-1].at < MERGED_WITHIN
    newest = RiskPoint(project=project) if moved and not recent else points.pop()
    newest.rows, newest.high_rows = _packed(ids, rpn), risk_now(outcome)["high"]
    newest.total_rpn = newest.restated_rpn = int(rpn.sum())
    newest.save()
    for age, point in enumerate(reversed(points), 1):
        rpn = _as_it_was(point, ids, rpn)
        stored = RiskPoint.objects.filter(pk=point.pk)
        if age >= SHOWN:
            stored.update(rows=None)
        elif point.restated_rpn != rpn.sum():
            stored.update(restated_rpn=int(rpn.sum()))


def trends(project_ids: Collection[int]) -> dict[int, list[RiskPoint]]:
    """The points of each project's trend, oldest first."""
    points = RiskPoint.objects.filter(project__in=project_ids, rows__isnull=False).defer("rows")
    found: dict[int, list[RiskPoint]] = {}
    for point in points.order_by("pk"):
        found.setdefault(point.project_id, []).append(point)
    return found
