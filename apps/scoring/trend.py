"""Each project's total risk over time, for the home page."""

from collections.abc import Collection
from datetime import timedelta

import numpy as np
from django.db.models import F, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from apps.methods.evaluation import Outcome
from apps.methods.scale import AFTER
from apps.projects.models import Project
from apps.scoring.models import RiskPoint

MERGED_WITHIN = timedelta(hours=1)
SHOWN = 30


def record_risk(project: Project, outcome: Outcome) -> None:
    """The risk as it is now: re-rated rows count as re-rated, and expectations not at all."""
    now = outcome.stages[AFTER]
    figures = {
        "total_rpn": int(np.nansum(now.scores["rpn"].value)),
        "high_rows": int(now.high.sum()),
    }
    points = RiskPoint.objects.filter(project=project)
    last = list(points.order_by("-pk")[:2])
    if not last and not figures["total_rpn"]:
        return
    if last and all(getattr(last[0], name) == value for name, value in figures.items()):
        return
    if len(last) == 2 and timezone.now() - last[0].at < MERGED_WITHIN:
        points.filter(pk=last[0].pk).update(**figures)
    else:
        points.create(project=project, **figures)


def trends(project_ids: Collection[int]) -> dict[int, list[RiskPoint]]:
    """The newest points of each project, oldest first."""
    age = Window(RowNumber(), partition_by=F("project"), order_by="-pk")
    points = (
        RiskPoint.objects.filter(project__in=project_ids).annotate(age=age).filter(age__lte=SHOWN)
    )
    found: dict[int, list[RiskPoint]] = {}
    for point in points.order_by("pk"):
        found.setdefault(point.project_id, []).append(point)
    return found
