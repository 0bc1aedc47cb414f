"""Deleting parts of a worksheet, and undoing that."""

from django.db.models import Q
from django.dispatch import Signal

from apps.methods.errors import Invalid
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import RATER
from apps.worksheets.models import Cause, Effect, FailureMode, Part, Process
from apps.worksheets.operations import check_effects, check_steps, require_room

PARTS: tuple[type[Part], ...] = (Process, FailureMode, Effect, Cause)
# Sent with `rows`, so that the apps above can refuse what would break their rules.
rows_returned = Signal()


def delete_part(edit: Edit, part: Part) -> int:
    """Returns the number that `undo_deletion` takes. A mode goes with its last cause."""
    edit.require(RATER)
    if isinstance(part, Effect) and part.mode.effects.count() == 1:
        raise Invalid("A failure mode keeps at least one effect. Clear its text instead.")
    edit.log("delete", part, old=part.name)
    if isinstance(part, Cause) and part.mode.causes.count() == 1:
        part = part.mode
        edit.log("delete", part, old=part.name)
    if isinstance(part, FailureMode) and not part.process.name and part.process.modes.count() == 1:
        part = part.process
    if isinstance(part, Process | FailureMode):
        modes = part.modes.all() if isinstance(part, Process) else [part]
        Cause.objects.filter(mode__in=modes).update(deleted_in=edit.revision)
        Effect.objects.filter(mode__in=modes).update(deleted_in=edit.revision)
    if isinstance(part, Process):
        part.modes.update(deleted_in=edit.revision)
    type(part).objects.filter(pk=part.pk).update(deleted_in=edit.revision)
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
    """Bring back all that one revision deleted. Returns the first row that came back.

    What comes back meets the same rules as what is added.
    """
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
