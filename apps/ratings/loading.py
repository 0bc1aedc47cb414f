"""Reads a project's rows and ratings into a study."""

from collections.abc import Collection
from typing import Any

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Q, QuerySet

from apps.methods.assembly import Tables, assemble
from apps.methods.study import QUANTITIES, Study
from apps.projects.models import Project
from apps.ratings.models import Rating
from apps.worksheets.models import Cause, Cell, Effect

_ROW = (
    "id",
    "ref",
    "mode__process",
    "mode__process__name",
    "mode",
    "mode__name",
    "name",
    "no_action_reason",
)
_CELL = ("id", "stage", "factor", "effect", "cause", "agreed", "concern_raised", "dismissal")


def _plain(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """The records as the driver gives them; the ORM's conversion would double the time."""
    try:
        sql, parameters = query.query.sql_with_params()
    except EmptyResultSet:
        return []
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)
        return list(cursor.fetchall())


def load_study(project: Project, row_ids: Collection[int] | None = None) -> Study:
    """All rows, or just some: enough for every figure that needs no other row. Without actions."""
    members = project.members.filter(ratings_count=True).values_list("id", "name", "weight")
    if row_ids is None:
        rows = list(project.causes.values_list(*_ROW, *QUANTITIES))
        effects = _plain(project.effects.values_list("id", "mode", "name"))
        cells = project.cells.all()
        ratings = Rating.objects.filter(member__in=[member[0] for member in members])
    else:
        picked = Cause.objects.filter(pk__in=row_ids).values_list(*_ROW, *QUANTITIES)
        rows = list(picked)
        of_modes = Effect.objects.filter(mode__in={row[4] for row in rows})
        effects = _plain(of_modes.values_list("id", "mode", "name"))
        cells = Cell.objects.filter(Q(cause__in=row_ids) | Q(effect__in=[e[0] for e in effects]))
        ratings = Rating.objects.filter(cell__in=cells)
    tables = Tables(
        members=list(members),
        rows=rows,
        effects=effects,
        cells=_plain(cells.values_list(*_CELL)),
        ratings=_plain(ratings.values_list("cell", "member", "belief")),
    )
    return assemble(project.scoring, tables)
