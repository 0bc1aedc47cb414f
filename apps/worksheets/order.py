"""Worksheet order. A failure mode's rows stand together, and so do a process's.

Deleted rows keep their places and move with their block, so an undo puts them back where they were.
"""

from django.db.models import Case, F, Max, Min, QuerySet, When

from apps.methods.errors import Invalid
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.projects.models import Project
from apps.worksheets.models import Cause, FailureMode, Process

Span = tuple[int, int]
Ordered = QuerySet[Cause] | QuerySet[Process]


def all_rows(project: Project) -> QuerySet[Cause]:
    return Cause.with_deleted.filter(project=project)


def all_processes(project: Project) -> QuerySet[Process]:
    return Process.with_deleted.filter(project=project)


def last_position(among: Ordered) -> int:
    return int(among.aggregate(last=Max("position"))["last"] or 0)


def make_room(among: Ordered, after: int) -> int:
    """Free the position that follows `after`."""
    among.filter(position__gt=after).update(position=F("position") + 1)
    return after + 1


def _span(part: Cause | FailureMode | Process) -> Span | None:
    if isinstance(part, Cause):
        return part.position, part.position
    owner = {"mode": part} if isinstance(part, FailureMode) else {"mode__process": part}
    rows = Cause.with_deleted.filter(**owner)
    ends = rows.aggregate(first=Min("position"), last=Max("position"))
    return None if ends["first"] is None else (ends["first"], ends["last"])


def _jump(among: Ordered, block: Span, over: Span) -> None:
    """Move a block to the far side of another; what lies between closes up."""
    size = block[1] - block[0] + 1
    down = over[0] > block[0]
    own, others = (over[1] - block[1], -size) if down else (over[0] - block[0], size)
    shift = Case(When(position__range=block, then=own), default=others)
    reach = (min(block[0], over[0]), max(block[1], over[1]))
    among.filter(position__range=reach).update(position=F("position") + shift)


def _neighbour(among: Ordered, span: Span, down: bool) -> Cause | Process | None:
    if down:
        return among.filter(position__gt=span[1]).first()
    return among.filter(position__lt=span[0]).last()


def move(edit: Edit, part: Cause | FailureMode | Process, down: bool) -> None:
    """One place down or up among its siblings."""
    edit.require(RATER)
    project, span = edit.project, _span(part)
    if isinstance(part, Process):
        other = _neighbour(project.processes.all(), (part.position, part.position), down)
        if not isinstance(other, Process):
            raise Invalid(f"This is the {'last' if down else 'first'} step already.")
        _jump(all_processes(project), (part.position,) * 2, (other.position,) * 2)
        low, high = sorted((part.position, other.position))
        passed = all_rows(project).filter(mode__process__position__range=(low, high))
        ends = passed.exclude(mode__process=part).aggregate(a=Min("position"), b=Max("position"))
        over = None if ends["a"] is None else (ends["a"], ends["b"])
    else:
        owner = {"mode": part.mode} if isinstance(part, Cause) else {"mode__process": part.process}
        row = _neighbour(Cause.objects.filter(**owner), span or (0, 0), down)
        if not isinstance(row, Cause):
            raise Invalid(f"This is the {'last' if down else 'first'} one of its group already.")
        over = _span(row if isinstance(part, Cause) else row.mode)
    if span and over:
        _jump(all_rows(project), span, over)
    edit.log("move", part, new="down" if down else "up")


def move_row(edit: Edit, row: Cause, down: bool) -> None:
    """At the edge of its failure mode a row takes the mode along, and so on up to the step."""
    own = (row.position, row.position)
    if _neighbour(row.mode.causes.all(), own, down):
        move(edit, row, down)
    elif _neighbour(Cause.objects.filter(mode__process=row.mode.process_id), own, down):
        move(edit, row.mode, down)
    else:
        move(edit, row.mode.process, down)
