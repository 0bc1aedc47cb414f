"""Putting every stored rating of one factor on its new levels, those of deleted rows too."""

from functools import cache
from typing import Any

from django.db.models import QuerySet

from apps.actions.fields import without_unchanged
from apps.actions.models import Expectation
from apps.methods.remapping import Moves, moved_belief
from apps.methods.scale import SOD, Scale
from apps.projects.bulk import update_column
from apps.projects.editing import Edit
from apps.ratings.models import Ballot, Question, Rating
from apps.worksheets.models import Cell


def move_cells(cells: QuerySet[Cell], old: Scale, new: Scale, moves: Moves) -> None:
    @cache
    def belief(text: str) -> str:
        return text and moved_belief(text, old, new, moves)

    def ended(record: dict[str, Any]) -> dict[str, Any]:
        voices = [[key, weight, belief(text), why] for key, weight, text, why in record["voices"]]
        agreed = {"agreed": moves[record["agreed"]]} if "agreed" in record else {}
        return record | agreed | {"voices": voices}

    columns: list[tuple[QuerySet[Any], str, Any]] = [
        (cells, "agreed", moves.get),
        (cells, "rested_on", moves.get),
        (Rating.objects.filter(cell__in=cells), "belief", belief),
        (Ballot.objects.filter(question__cell__in=cells), "belief", belief),
        (Question.objects.filter(cell__in=cells), "ended", ended),
    ]
    for records, name, moved in columns:
        stored = records.filter(**{f"{name}__isnull": False}).values_list("pk", name)
        changed = {pk: value for pk, was in stored if (value := moved(was)) != was}
        update_column(records.model, name, changed)


def drop_cells(edit: Edit, cells: QuerySet[Cell]) -> None:
    """The history keeps each rating that goes."""
    owned = {cell.pk: cell for cell in cells.select_related("cause", "effect", "project")}

    def log(verb: str, cell: Cell, **details: Any) -> None:
        edit.log(verb, cell.owner, field=cell.factor, stage=cell.stage, **details)

    ratings = Rating.objects.filter(cell__in=cells).order_by("pk")
    for pk, key, belief, reason in ratings.values_list("cell", "member__key", "belief", "reason"):
        log("rate", owned[pk], seat=key, old=belief, detail={"reason": reason})
    for cell in owned.values():
        if cell.agreed:
            log("agree", cell, old=cell.agreed)
    cells.delete()


def move_expectations(edit: Edit, factor: str, moves: Moves) -> None:
    """Without moves, the factor is no longer rated."""
    place, expected, bases = SOD.index(factor), {}, {}
    uses = Expectation.objects.filter(action__project=edit.project)
    for use in uses.select_related("action", "cause"):
        pk, values, basis = use.pk, dict(use.expected), use.basis
        if factor in values and (value := moves.get(values.pop(factor))):
            values[factor] = value
        if basis:
            basis[place] = moves.get(basis[place])
            own = without_unchanged({factor: values.pop(factor)}, basis) if factor in values else {}
            values, bases[pk] = values | own, basis
        expected[pk] = values
        if len(values) < len(use.expected):
            edit.log("expect", use.cause, field=use.action.name[:200], old=use.expected, new=values)
    update_column(Expectation, "expected", expected)
    update_column(Expectation, "basis", bases)
