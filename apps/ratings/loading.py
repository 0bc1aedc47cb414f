"""Reads a project's rows and ratings into a study."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from django.db.models import Aggregate, Q, QuerySet, TextField

from apps.methods.assembly import CELL_STATE, Tables, assemble
from apps.methods.study import MODE_FIGURES, QUANTITIES, Study
from apps.projects.bulk import json_reader, read
from apps.projects.models import Project
from apps.ratings.models import Rating
from apps.worksheets.links import all_links, links_beyond
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Process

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
_CELL = ("id", "stage", "factor", "effect", "cause", "agreed", *CELL_STATE)


class _Joined(Aggregate):
    """A group's ids as one text. The driver makes one object of it, not one for every rating."""

    function = "GROUP_CONCAT"
    output_field = TextField()

    def as_postgresql(self, compiler: Any, connection: Any) -> Any:
        return self.as_sql(compiler, connection, template="STRING_AGG(%(expressions)s::text, ',')")


def _rows(causes: QuerySet[Cause]) -> list[tuple[Any, ...]]:
    decode, first = json_reader(), len(_ROW) + QUANTITIES.index("internal_cost")
    return [
        (*row[:first], decode(row[first]), decode(row[first + 1]), *row[first + 2 :])
        for row in read(causes.values_list(*_ROW, *QUANTITIES))
    ]


def _ratings(ratings: QuerySet[Rating]) -> list[tuple[Any, ...]]:
    grouped = read(ratings.values_list("member", "belief").annotate(cells=_Joined("cell")))
    return [
        (member, text, np.fromstring(cells, np.int64, sep=",")) for member, text, cells in grouped
    ]


def load_study(
    project: Project, row_ids: Collection[int] | None = None, failures: Sequence[int] = ()
) -> Study:
    """All rows, or just some: enough for every figure that needs no other row. Without actions.

    `failures` are further failure modes whose severity is wanted.
    """
    return assemble(project.scoring, load_tables(project, row_ids, failures))


def load_tables(
    project: Project, row_ids: Collection[int] | None = None, failures: Sequence[int] = ()
) -> Tables:
    members = project.members.filter(ratings_count=True).values_list("id", "name", "weight")
    if row_ids is None:
        rows, links = _rows(project.causes.all()), all_links(project)
        effects = read(project.effects.values_list("id", "mode", "name"))
        cells = read(project.cells.values_list(*_CELL))
        modes, steps = project.modes.all(), project.processes.all()
        ratings = Rating.objects.filter(member__in=[member[0] for member in members])
    else:
        rows = _rows(Cause.objects.filter(pk__in=row_ids))
        wanted = {*failures, *(row[4] for row in rows)}
        links = links_beyond(project, wanted, up=True)
        of_modes = Effect.objects.filter(mode__in=wanted | {link.upper for link in links})
        effects = read(of_modes.values_list("id", "mode", "name"))
        owned = Q(cause__in=row_ids) | Q(effect__in=[effect[0] for effect in effects])
        cells = read(Cell.objects.filter(owned).values_list(*_CELL))
        # Given a subquery for a few hundred cells, PostgreSQL would scan all ratings.
        ratings = Rating.objects.filter(cell__in=[cell[0] for cell in cells])
        modes = FailureMode.objects.filter(pk__in={row[4] for row in rows})
        steps = Process.objects.filter(pk__in={row[2] for row in rows})
    figures = read(modes.exclude(**dict.fromkeys(MODE_FIGURES)).values_list("id", *MODE_FIGURES))
    return Tables(
        members=list(members),
        rows=rows,
        effects=effects,
        cells=cells,
        ratings=_ratings(ratings),
        modes=figures,
        steps=read(steps.values_list("id", "item", "number", "name")) if figures else (),
        links=links,
        failures=failures,
    )
