"""Adding many blank rows at once, as a paste needs them."""

from collections.abc import Sequence
from itertools import count
from typing import Any, Literal, TypeVar

from apps.projects.bulk import insert
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.worksheets.models import Cause, Effect, FailureMode, Part, Process
from apps.worksheets.operations import check_steps, new_refs, require_room
from apps.worksheets.order import all_processes, all_rows, end_of, last_position, make_room

P = TypeVar("P", bound=Part)
Level = Literal["process", "mode", "cause"]


def add_parts(edit: Edit, model: type[P], records: Sequence[dict[str, Any]]) -> list[P]:
    own = [{"project_id": edit.project.pk, **record} for record in records]
    parts = [model(pk=pk, **record) for pk, record in zip(insert(model, own), own, strict=True)]
    for part in parts:
        edit.log("create", part)
    return parts


def _positions(edit: Edit, after: Cause | None, starts: Sequence[Level]) -> list[int]:
    """Further causes follow the row, new modes its failure mode, and new steps its step."""
    rows = all_rows(edit.project)
    if after is None:
        first = last_position(rows) + 1
        return list(range(first, first + len(starts)))
    first_step = next((i for i, level in enumerate(starts) if level == "process"), len(starts))
    first_mode = next((i for i, level in enumerate(starts) if level != "cause"), len(starts))
    sizes = (first_mode, first_step - first_mode, len(starts) - first_step)
    ends = (after.position, end_of(after.mode), end_of(after.mode.process))
    positions: list[int] = []
    for end, size in zip(ends, sizes, strict=True):
        if size:
            first = make_room(rows, end + len(positions), size)
            positions += range(first, first + size)
    return positions


def add_rows(edit: Edit, after: Cause | None, starts: Sequence[Level]) -> list[Cause]:
    """`starts` says of each row whether it begins a step, a failure mode or only a cause."""
    edit.require(RATER)
    if not starts:
        return []
    require_room(edit, len(starts))
    starts = ["process", *starts[1:]] if after is None else starts
    positions, processes = _positions(edit, after, starts), all_processes(edit.project)
    step_count = starts.count("process")
    below = after.mode.process.position if after else last_position(processes)
    places = count(make_room(processes, below, step_count) if step_count else 0)
    steps = iter(add_parts(edit, Process, [{"position": next(places)} for _ in range(step_count)]))
    check_steps(edit)

    parents: list[Process] = []
    for level in starts:
        if level == "process":
            parents.append(next(steps))
        elif level == "mode":
            parents.append(parents[-1] if parents or after is None else after.mode.process)
    modes = add_parts(edit, FailureMode, [{"process_id": step.pk} for step in parents])
    add_parts(edit, Effect, [{"mode_id": mode.pk} for mode in modes])
    for mode, step in zip(modes, parents, strict=True):
        mode.process = step

    fresh, owners = iter(modes), list[FailureMode]()
    for level in starts:
        if level != "cause":
            owners.append(next(fresh))
        else:
            owners.append(owners[-1] if owners or after is None else after.mode)
    listed = zip(owners, positions, new_refs(edit, len(starts)), strict=True)
    rows = add_parts(
        edit, Cause, [{"mode_id": m.pk, "position": p, "ref": r} for m, p, r in listed]
    )
    for row, mode in zip(rows, owners, strict=True):
        row.mode = mode
    return rows
