"""What a facilitator has decided about a cell. Every such decision is stored and logged here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.db.models import Q

from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR
from apps.ratings.models import Question, Rating
from apps.ratings.questions import answered
from apps.ratings.standing import Standing, Standings
from apps.worksheets.models import Cell

UNDECIDED: dict[str, Any] = {
    "agreed": None,
    "agreed_reason": "",
    "settled": False,
    "concern_raised": False,
    "dismissal": "",
    "confirmed": False,
}


class Decision(NamedTuple):
    cell: Cell
    values: Mapping[str, Any]  # of UNDECIDED's fields
    verb: str
    logged: Mapping[str, Any]


def decided(cell: Cell) -> dict[str, Any]:
    return {name: value for name in UNDECIDED if (value := getattr(cell, name))}


def standings_of(edit: Edit, cells: list[Cell]) -> list[Standing]:
    rated = Rating.objects.filter(cell__in=[cell.pk for cell in cells]).values_list(
        "cell", flat=True
    )
    ids = set(rated)
    found = Standings(edit.project, Q(pk__in=ids)).by_id if ids else {}
    scale = edit.project.scale
    return [found.get(cell.pk) or Standing(cell, scale, []) for cell in cells]


def decide(edit: Edit, decisions: list[Decision]) -> None:
    edit.require(FACILITATOR)
    alike: dict[tuple[tuple[str, Any], ...], list[int]] = {}
    for cell, values, verb, logged in decisions:
        was = decided(cell)
        for name, value in values.items():
            setattr(cell, name, value)
        alike.setdefault(tuple(values.items()), []).append(cell.pk)
        detail = {"was": was, "now": decided(cell)}
        edit.log(verb, cell.owner, field=cell.factor, stage=cell.stage, detail=detail, **logged)
    for pairs, ids in alike.items():
        values = dict(pairs)
        Cell.objects.filter(pk__in=ids).update(**values)
        if "agreed" in values:
            stands = bool(values["agreed"] and values["settled"])
            answered(Question.objects.filter(cell__in=ids)).update(agreed_since=stands)
    if decisions:
        edit.fix_scale()
