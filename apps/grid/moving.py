"""Giving a row or a failure mode another parent: one that is there, or a copy of its own."""

from django.db.models import F

from apps.methods.errors import Invalid
from apps.projects.bulk import insert
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import RATER
from apps.ratings.models import Question, Rating
from apps.ratings.questions import rated_blind
from apps.structure.linking import join
from apps.worksheets import fields, operations, order
from apps.worksheets.links import next_links
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Process
from apps.worksheets.order import Movable


def mend_after_moves(edit: Edit) -> None:
    """Each failure mode keeps a row, and its severity is asked with one of its own."""
    operations.fill_empty_modes(edit)
    asked = Question.objects.filter(session__project=edit.project, cell__effect__isnull=False)
    if edit.project.structured:  # an inherited one is asked with a row beneath it
        asked = asked.filter(cell__effect__mode__key="")
    for pk, mode in asked.exclude(row__mode=F("cell__effect__mode")).values_list(
        "pk", "cell__effect__mode"
    ):
        rows = Cause.with_deleted.filter(mode=mode)
        if row := rows.filter(deleted_in=None).first() or rows.first():
            Question.objects.filter(pk=pk).update(row=row)


def last_child(parent: FailureMode | Process) -> Movable | None:
    if isinstance(parent, FailureMode):
        return parent.causes.last()
    row = Cause.objects.filter(mode__process=parent).last()
    return row and row.mode


def move_to(edit: Edit, part: Cause | FailureMode, parent: FailureMode | Process) -> None:
    """To the end of that failure mode or step. Its own ratings and actions go with it."""
    order.place(edit, part, parent, last_child(parent))
    mend_after_moves(edit)


def move_beside(edit: Edit, part: Movable, other: Movable, before: bool) -> None:
    if other != part:
        after = order.sibling_before(other) if before else other
        order.place(edit, part, order.parent_of(other), after)
        mend_after_moves(edit)


def _copy_effect(edit: Edit, effect: Effect, mode: FailureMode) -> None:
    """With its severity and members' ratings: they were given for this row too."""
    copy = operations.add_effect(edit, mode, {n: getattr(effect, n) for n in fields.EFFECT_FIELDS})
    copy.link = effect.link
    copy.save(update_fields=["link"])
    for cell in effect.cells.all():
        ratings = list(cell.ratings.values("member_id", "belief", "reason"))
        cell.pk, cell.effect = None, copy
        cell.save(force_insert=True)
        insert(Rating, ({**rating, "cell_id": cell.pk} for rating in ratings))


def split_row(edit: Edit, row: Cause) -> None:
    """The row gets a failure mode of its own, like the one that it shared."""
    edit.require(RATER)
    shared = row.mode
    if shared.causes.count() == 1:
        raise Invalid(f"{row.ref} has its failure mode to itself already.")
    severities = Cell.objects.filter(effect__in=shared.effects.all()).values_list("pk", flat=True)
    if blind := rated_blind(list(severities)).first():
        raise Conflict(
            f"Its severity is being rated in “{blind.session}”. Split it after the reveal."
        )
    values = {name: getattr(shared, name) for name in (*fields.MODE_FIELDS, "function")}
    mode = FailureMode.objects.create(project=edit.project, process=shared.process, **values)
    edit.log("create", mode, new={name: value for name, value in values.items() if value} or None)
    for effect in shared.effects.all():
        _copy_effect(edit, effect, mode)
    above = next_links(edit.project, [shared.pk], up=True)
    by_cause = {link.upper for link in above} - {link.upper for link in above if link.effect}
    for upper in edit.project.modes.filter(pk__in=by_cause).order_by("pk"):
        join(edit, mode, upper)
    order.place(edit, row, mode, None, beside=shared)
    mend_after_moves(edit)


def split_mode(edit: Edit, mode: FailureMode) -> None:
    """The failure mode gets a step of its own, like the one that it shared."""
    edit.require(RATER)
    shared = mode.process
    if shared.modes.count() == 1:
        raise Invalid("This failure mode has its step to itself already.")
    values = {name: getattr(shared, name) for name in fields.PROCESS_FIELDS}
    step = operations.add_process(edit, values, after=shared)
    operations.update_parts(edit, {step: {"parent": shared.parent, "focus": shared.focus}})
    order.place(edit, mode, step, None)
