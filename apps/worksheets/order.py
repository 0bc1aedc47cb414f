"""Worksheet order. A failure mode's rows stand together, and so do a process's.

Deleted rows keep their places and move with their block, so an undo puts them back where they were.
"""

from django.db.models import Case, F, Max, Min, QuerySet, Subquery, When

from apps.methods.errors import Invalid
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.projects.models import Project
from apps.worksheets.models import Cause, FailureMode, Process

Span = tuple[int, int]
Movable = Cause | FailureMode | Process
Ordered = QuerySet[Cause] | QuerySet[Process]


def all_rows(project: Project) -> QuerySet[Cause]:
    return Cause.with_deleted.filter(project=project)


def all_processes(project: Project) -> QuerySet[Process]:
    return Process.with_deleted.filter(project=project)


def last_position(among: Ordered) -> int:
    return int(among.aggregate(last=Max("position"))["last"] or 0)


def make_room(among: Ordered, after: int, size: int = 1) -> int:
    """Free the positions that follow `after`. Returns the first."""
    among.filter(position__gt=after).update(position=F("position") + size)
    return after + 1


def _span(part: Movable) -> Span | None:
    if isinstance(part, Cause):
        rows = Cause.with_deleted.filter(pk=part.pk)
    else:
        owner = {"mode": part} if isinstance(part, FailureMode) else {"mode__process": part}
        rows = Cause.with_deleted.filter(**owner)
    ends = rows.aggregate(first=Min("position"), last=Max("position"))
    return None if ends["first"] is None else (ends["first"], ends["last"])


def _end_of_steps(step: Process) -> int:
    own = Subquery(Process.with_deleted.filter(pk=step.pk).values("position"))
    rows = Cause.with_deleted.filter(project=step.project_id)
    return last_position(rows.filter(mode__process__position__lte=own))


def end_of(part: Movable) -> int:
    """The position of its last row, or the one that its first would follow."""
    if span := _span(part):
        return span[1]
    assert not isinstance(part, Cause)
    return end_of(part.process) if isinstance(part, FailureMode) else _end_of_steps(part)


def _start_of(part: FailureMode | Process) -> int:
    """The position that a new first row would follow."""
    return span[0] - 1 if (span := _span(part)) else end_of(part)


def _shift(among: Ordered, block: Span | None, after: int) -> None:
    """Put a block behind the position `after`; what lies between closes up."""
    if block is None or block[0] - 1 <= after <= block[1]:
        return
    size, down = block[1] - block[0] + 1, after > block[1]
    own, others = (after - block[1], -size) if down else (after + 1 - block[0], size)
    shift = Case(When(position__range=block, then=own), default=others)
    reach = (block[0], after) if down else (after + 1, block[1])
    among.filter(position__range=reach).update(position=F("position") + shift)


def parent_of(part: Movable) -> FailureMode | Process | None:
    if isinstance(part, Process):
        return None
    return part.mode if isinstance(part, Cause) else part.process


def _neighbour(part: Movable, down: bool) -> Movable | None:
    """The sibling that stands next to it."""
    among: Ordered
    if isinstance(part, Process):
        among, span = Process.objects.filter(project=part.project_id), (part.position,) * 2
    else:
        owner = {"mode": part.mode} if isinstance(part, Cause) else {"mode__process": part.process}
        among, span = Cause.objects.filter(**owner), _span(part) or (0, 0)
    found: Cause | Process | None = (
        among.filter(position__gt=span[1]).first()
        if down
        else among.filter(position__lt=span[0]).last()
    )
    return found.mode if isinstance(part, FailureMode) and isinstance(found, Cause) else found


def sibling_before(part: Movable) -> Movable | None:
    return _neighbour(part, down=False)


def _whereabouts(part: Movable) -> list[int | None]:
    return [near.pk if near else None for near in (parent_of(part), sibling_before(part))]


def place(
    edit: Edit,
    part: Movable,
    parent: FailureMode | Process | None,
    after: Movable | None,
    said: str = "",
    beside: FailureMode | None = None,
) -> None:
    """Put a part under `parent`, behind its sibling `after` or else first. Steps have no parent.

    A failure mode that has no row yet goes behind `beside`. The caller sees to one that is left
    without a row.
    """
    edit.require(RATER)
    was, old_parent, rows = _whereabouts(part), parent_of(part), all_rows(edit.project)
    if after == part or was == [parent and parent.pk, after and after.pk]:
        return
    if isinstance(part, Process):
        assert after is None or isinstance(after, Process)
        _shift(rows, _span(part), end_of(after) if after else 0)
        _shift(all_processes(edit.project), (part.position,) * 2, after.position if after else 0)
    else:
        assert parent is not None
        rowless = beside is not None and _span(parent) is None
        behind = beside if rowless else after
        _shift(rows, _span(part), end_of(behind) if behind else _start_of(parent))
        link = "mode" if isinstance(part, Cause) else "process"
        type(part).objects.filter(pk=part.pk).update(**{link: parent})
    part.refresh_from_db()
    if parent != old_parent:
        told = {"old": str(old_parent)[:200] or None, "new": str(parent)[:200] or None}
    else:
        told = {"new": said or (f"after {str(after)[:200]}" if after else "first")}
    edit.log("move", part, **told, detail={"from": was, "to": _whereabouts(part)})


def move(edit: Edit, part: Movable, down: bool) -> None:
    """One place down or up among its siblings."""
    edit.require(RATER)
    if (other := _neighbour(part, down)) is None:
        what = "step" if isinstance(part, Process) else "one of its group"
        raise Invalid(f"This is the {'last' if down else 'first'} {what} already.")
    after = other if down else sibling_before(other)
    place(edit, part, parent_of(part), after, "down" if down else "up")


def move_row(edit: Edit, part: Movable, down: bool) -> None:
    """At the edge of its failure mode a row takes the mode along, and so on up to the step."""
    while not _neighbour(part, down) and (parent := parent_of(part)):
        part = parent
    move(edit, part, down)
