"""Adding, changing and duplicating the parts of a worksheet."""

from collections.abc import Collection, Mapping
from typing import Any

from django.db.models import Count

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.scale import AFTER
from apps.projects.editing import Edit, EditConflict
from apps.projects.fields import FACILITATOR, RATER
from apps.worksheets import fields, limits
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Part, Process
from apps.worksheets.order import all_processes, all_rows, last_position, make_room
from apps.worksheets.refs import free_refs

Values = Mapping[str, object]

CHECKS = {
    Process.entity: fields.PROCESS_FIELDS,
    FailureMode.entity: fields.MODE_FIELDS,
    Effect.entity: fields.EFFECT_FIELDS,
    Cause.entity: fields.CAUSE_FIELDS,
}


def update_part(edit: Edit, part: Part, values: Values, seen: Values | None = None) -> None:
    edit.require(RATER)
    edit.change(part, CHECKS[part.entity], values, seen)
    if isinstance(part, Cause) and "extra" in values:
        add_extra_columns(edit, list(part.extra))


def add_extra_columns(edit: Edit, names: list[str]) -> None:
    columns = list(dict.fromkeys([*edit.project.extra_columns, *names]))
    if len(columns) > limits.MAX_EXTRA_COLUMNS:
        raise Invalid(f"A project has at most {limits.MAX_EXTRA_COLUMNS} extra columns.", "extra")
    if columns != edit.project.extra_columns:
        edit.project.extra_columns = columns
        edit.project.save(update_fields=["extra_columns"])


def update_extra(edit: Edit, row: Cause, column: str, text: object, seen: object = None) -> None:
    """One cell of an imported column."""
    current = row.extra.get(column, "")
    if seen is not None and current not in (seen, text):
        raise EditConflict(column, current)
    update_part(edit, row, {"extra": {**row.extra, column: text}})


def require_room(edit: Edit, more: int) -> None:
    if edit.project.causes.count() + more > limits.MAX_ROWS:
        raise Invalid(f"A project has at most {limits.MAX_ROWS:,} rows.")


def check_steps(edit: Edit) -> None:
    if edit.project.processes.count() > limits.MAX_ROWS:
        raise Invalid(f"A project has at most {limits.MAX_ROWS:,} steps.")


def check_effects(mode_ids: Collection[int]) -> None:
    counted = Effect.objects.filter(mode__in=mode_ids).values("mode").annotate(count=Count("pk"))
    if counted.order_by().filter(count__gt=limits.MAX_EFFECTS).exists():
        raise Invalid(f"A failure mode has at most {limits.MAX_EFFECTS} effects.")


def _new_ref(edit: Edit, wanted: object) -> str:
    project = edit.project
    with at("ref"):
        ref = inputs.label(wanted)
    if ref:
        if all_rows(project).filter(ref=ref).exists():
            raise Invalid("This ref is in use, or was used by a deleted row.", "ref")
        return ref
    ref = f"R{project.last_ref + 1}"
    if all_rows(project).filter(ref=ref).exists():
        ref = next(
            free_refs(set(all_rows(project).values_list("ref", flat=True)), project.last_ref)
        )
    project.last_ref = int(ref[1:])
    project.save(update_fields=["last_ref"])
    return ref


def _created(edit: Edit, part: Part, values: Mapping[str, Any]) -> None:
    part.save()
    edit.log("create", part, new={name: value for name, value in values.items() if value} or None)


def add_process(edit: Edit, values: Values, after: Process | None = None) -> Process:
    edit.require(RATER)
    checked, processes = inputs.checked(values, fields.PROCESS_FIELDS), all_processes(edit.project)
    position = make_room(processes, after.position if after else last_position(processes))
    process = Process(project=edit.project, position=position, **checked)
    _created(edit, process, checked)
    check_steps(edit)
    return process


def add_mode(
    edit: Edit,
    process: Process,
    values: Values,
    after: FailureMode | None = None,
    effect: Values | None = None,
    cause: Values | None = None,
) -> Cause:
    """A failure mode comes with one effect and one cause, blank if need be. Returns that row."""
    edit.require(RATER)
    checked = inputs.checked(values, fields.MODE_FIELDS)
    rows = all_rows(edit.project)
    earlier = {"mode": after} if after else {"mode__process__position__lte": process.position}
    mode = FailureMode(project=edit.project, process=process, **checked)
    _created(edit, mode, checked)
    add_effect(edit, mode, effect or {})
    return _add_row(edit, mode, cause or {}, last_position(rows.filter(**earlier)))


def add_effect(edit: Edit, mode: FailureMode, values: Values) -> Effect:
    edit.require(RATER)
    checked = inputs.checked(values, fields.EFFECT_FIELDS)
    effect = Effect(project=edit.project, mode=mode, **checked)
    _created(edit, effect, checked)
    check_effects([mode.pk])
    return effect


def add_cause(edit: Edit, mode: FailureMode, values: Values, after: Cause | None = None) -> Cause:
    edit.require(RATER)
    return _add_row(
        edit, mode, values, after.position if after else last_position(mode.causes.all())
    )


def _add_row(edit: Edit, mode: FailureMode, values: Values, after: int) -> Cause:
    require_room(edit, 1)
    typed = dict(values)
    ref = _new_ref(edit, typed.pop("ref", ""))
    checked = inputs.checked(typed, fields.CAUSE_FIELDS)
    position = make_room(all_rows(edit.project), after)
    row = Cause(project=edit.project, mode=mode, position=position, ref=ref, **checked)
    add_extra_columns(edit, list(row.extra))
    _created(edit, row, checked)
    return row


def duplicate_row(edit: Edit, row: Cause) -> Cause:
    """Members' beliefs are not copied: nobody gave them for the new row.

    Agreed values are, when a facilitator duplicates.
    """
    names = [name for name in fields.CAUSE_FIELDS if not name.startswith("after_")]
    copy = add_cause(edit, row.mode, {name: getattr(row, name) for name in names}, after=row)
    if edit.seat.has_role(FACILITATOR):
        for cell in row.cells.exclude(agreed=None).exclude(stage=AFTER):
            place = {"stage": cell.stage, "factor": cell.factor}
            Cell.objects.create(project=edit.project, cause=copy, agreed=cell.agreed, **place)
            edit.log("agree", copy, field=cell.factor, stage=cell.stage, new=cell.agreed)
    return copy
