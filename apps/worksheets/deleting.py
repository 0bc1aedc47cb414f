"""Deleting parts of a worksheet, and undoing that."""

from collections.abc import Collection

from django.db.models import Q
from django.dispatch import Signal

from apps.methods.errors import Invalid
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import RATER
from apps.worksheets.models import Cause, Effect, FailureMode, Part, Process
from apps.worksheets.operations import (
    add_extra_columns,
    check_effects,
    check_steps,
    fill_empty_modes,
    require_room,
)

PARTS: tuple[type[Part], ...] = (Process, FailureMode, Effect, Cause)
# Sent with `rows`, so that the apps above can refuse what would break their rules.
rows_returned = Signal()
# Sent with the `edit` and the `deletion` when only the parts have come back, not what followed.
deletion_undone = Signal()


def delete_part(edit: Edit, part: Part) -> int:
    """Returns the number that `undo_deletion` takes. A mode goes with its last cause."""
    edit.require(RATER)
    if isinstance(part, Effect) and part.mode.effects.count() == 1:
        raise Invalid("A failure mode keeps at least one effect. Clear its text instead.")
    if isinstance(part, Cause):
        return delete_rows(edit, [part])
    if isinstance(part, Process | FailureMode):
        modes = part.modes.all() if isinstance(part, Process) else [part]
        Cause.objects.filter(mode__in=modes).update(deleted_in=edit.revision)
    if isinstance(part, Process):
        Effect.objects.filter(mode__in=modes).update(deleted_in=edit.revision)
        part.modes.update(deleted_in=edit.revision)
    mark_deleted(edit, [part])
    return edit.revision


def mark_deleted(edit: Edit, parts: Collection[Part]) -> None:
    """A failure mode takes its effects along, and its step if that is unnamed and left empty.

    The caller leaves no row without its failure mode, and no failure mode without its step.
    """
    edit.require(RATER)
    for model in reversed(PARTS):
        of_model = [part for part in parts if isinstance(part, model)]
        for part in of_model:
            edit.log("delete", part, old=part.name)
        model.objects.filter(pk__in=[part.pk for part in of_model]).update(deleted_in=edit.revision)
    modes = [part for part in parts if isinstance(part, FailureMode)]
    Effect.objects.filter(mode__in=[mode.pk for mode in modes]).update(deleted_in=edit.revision)
    unnamed = edit.project.processes.filter(pk__in={mode.process_id for mode in modes}, name="")
    unnamed.exclude(pk__in=edit.project.modes.values("process")).update(deleted_in=edit.revision)


def delete_rows(edit: Edit, rows: Collection[Cause]) -> int:
    """A failure mode goes with its last row."""
    ids = [row.pk for row in rows]
    others = edit.project.causes.exclude(pk__in=ids)
    modes = edit.project.modes.filter(pk__in={row.mode_id for row in rows})
    emptied = list(modes.exclude(pk__in=others.values("mode")))
    mark_deleted(edit, [*rows, *emptied])
    return edit.revision


def _log_return(edit: Edit, deletion: int) -> None:
    """Each part that was named in the deletion, and any other whose parent is back already."""
    entries = edit.project.changes.filter(revision=deletion, verb="delete")
    for model, parent in zip(PARTS, ("", "process", "mode", "mode"), strict=True):
        gone = model.with_deleted.filter(**{"project": edit.project, "deleted_in": deletion})
        named = Q(pk__in=entries.filter(entity=model.entity).values("entity_id"))
        for part in gone.filter(
            named | ~Q(**{f"{parent}__deleted_in": deletion}) if parent else named
        ):
            edit.log("restore", part)


def undo_deletion(edit: Edit, deletion: int) -> Cause | None:
    """Bring back all that one revision deleted. Returns the first row that came back."""
    first = bring_back(edit, deletion)
    deletion_undone.send(Part, edit=edit, deletion=deletion)
    fill_empty_modes(edit)
    return first


def bring_back(edit: Edit, deletion: int) -> Cause | None:
    """What comes back meets the same rules as what is added."""
    edit.require(RATER)
    gone = {"project": edit.project, "deleted_in": deletion}
    rows = list(Cause.with_deleted.filter(**gone).values_list("pk", flat=True))
    modes = set(Effect.with_deleted.filter(**gone).values_list("mode", flat=True))
    require_room(edit, len(rows))
    _log_return(edit, deletion)
    if not sum(model.with_deleted.filter(**gone).update(deleted_in=None) for model in PARTS):
        raise Conflict("This deletion has been undone already.")
    _restore_parents(edit)
    check_effects(modes)
    check_steps(edit)
    returned = Cause.objects.filter(pk__in=rows)
    names = (name for extra in returned.values_list("extra", flat=True) for name in extra)
    add_extra_columns(edit, list(dict.fromkeys(names)))
    rows_returned.send(Cause, rows=returned)
    return returned.first()


def _restore_parents(edit: Edit) -> None:
    """A row's failure mode or step may have been deleted after it; the row needs them back."""
    project = edit.project
    modes = FailureMode.with_deleted.filter(project=project).exclude(deleted_in=None)
    for mode in modes.filter(pk__in=project.causes.values("mode")):
        Effect.with_deleted.filter(mode=mode, deleted_in=mode.deleted_in).update(deleted_in=None)
        modes.filter(pk=mode.pk).update(deleted_in=None)
        edit.log("restore", mode)
    if project.effects.exclude(mode__deleted_in=None).exists():
        raise Conflict("This effect's failure mode was deleted too. Restore that first.")
    processes = Process.with_deleted.filter(project=project).exclude(deleted_in=None)
    for process in processes.filter(pk__in=project.modes.values("process")):
        processes.filter(pk=process.pk).update(deleted_in=None)
        edit.log("restore", process)
