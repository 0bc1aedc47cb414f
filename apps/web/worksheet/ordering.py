"""Sorting and filtering by any column. It changes what one person sees, never the worksheet."""

import operator
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any
from zlib import crc32

from apps.methods import inputs
from apps.methods.arrays import Values, floats_or_none
from apps.methods.errors import Invalid
from apps.methods.evaluation import Outcome
from apps.methods.folding import fold
from apps.methods.priorities import LEVELS, letter
from apps.methods.scale import AFTER, EXPECTED, IMPORTANCE, label_key
from apps.methods.stages import row_importance
from apps.projects.models import Project
from apps.ratings.loading import load_study
from apps.scoring.results import latest
from apps.web.forms import typed
from apps.web.worksheet.cells import Actions, Column, Extra, Figure, Rated, Score, Text
from apps.web.worksheet.linked_cells import OfFunction
from apps.worksheets.models import FailureMode

Value = str | float | None
MAX_CHOICES = 200
_PATHS = {"cause": "", "mode": "mode__", "process": "mode__process__"}
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    ">=": operator.ge,
    "≥": operator.ge,
    "<=": operator.le,
    "≤": operator.le,
    "<>": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
    "": operator.eq,
}


class ColumnValues:
    """What a column holds in every row, by the row's id."""

    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def _outcome(self) -> Outcome | None:
        return latest(self.project, wait=5)[0]

    def of(self, column: Column) -> dict[int, Value]:
        rows = self.project.causes
        if isinstance(column, Extra):
            return {pk: extra.get(column.title) for pk, extra in rows.values_list("pk", "extra")}
        if isinstance(column, Text) and column.per_effect:
            names: dict[int, list[str]] = {}
            for mode, name in self.project.effects.values_list("mode", "name"):
                names.setdefault(mode, []).append(name)
            modes = rows.values_list("pk", "mode")
            return {pk: "; ".join(filter(None, names[mode])) for pk, mode in modes}
        if isinstance(column, OfFunction):
            steps = self.project.processes.in_bulk()
            listed = rows.values_list("pk", "mode__process", "mode__function")
            return {
                pk: column.text_of(FailureMode(process=steps[step], function=function))
                for pk, step, function in listed
            }
        if isinstance(column, Text):
            stored = rows.values_list("pk", _PATHS[column.owner] + column.field)
            figure = isinstance(column, Figure)
            return {pk: inputs.cost_total(value) if figure else value for pk, value in stored}
        if isinstance(column, Rated) and column.stage == IMPORTANCE:
            study = load_study(self.project)
            rated = row_importance(study, column.factor).working_rating
            return dict(zip(study.labels.id, floats_or_none(rated), strict=True))
        if isinstance(column, Rated | Score | Actions):
            return self._scored(column) if self._outcome else {}
        return dict(rows.values_list("pk", "ref"))

    def _scored(self, column: Rated | Score | Actions) -> dict[int, Value]:
        outcome = self._outcome
        assert outcome
        if isinstance(column, Actions):
            names = ("; ".join(action["name"] for action in own) for own in outcome.actions)
            return dict(zip(outcome.labels.id, names, strict=True))
        scored = outcome.stages[column.stage]
        figures: Values = (
            scored.rows.rating(column.factor)
            if isinstance(column, Rated)
            else scored.scores[column.method].value
        )
        own = scored.changed | (column.stage not in (EXPECTED, AFTER))
        priority = isinstance(column, Score) and column.lettered
        return {
            pk: (letter(value) if priority else value) if value is not None and shows else None
            for pk, value, shows in zip(
                outcome.labels.id, floats_or_none(figures), own, strict=True
            )
        }


def _sort_key(column: Column) -> Callable[[Any], Any]:
    """Numbers inside a text count as numbers, so R9 comes before R10."""
    if isinstance(column, Score) and column.lettered:
        return LEVELS.index
    if column.kind not in ("text", "ref"):
        return float
    return lambda text: re.sub(r"\d{1,20}", lambda digits: digits[0].zfill(20), fold(text[:200]))


def sorted_by(ids: list[int], values: Mapping[int, Value], column: Column, down: bool) -> list[int]:
    """Blank cells come last either way, and ties keep the worksheet's order."""
    key = _sort_key(column)
    filled = [pk for pk in ids if not inputs.is_blank(values.get(pk))]
    blank = [pk for pk in ids if inputs.is_blank(values.get(pk))]
    return sorted(filled, key=lambda pk: key(values[pk]), reverse=down) + blank


def _code(value: Value) -> str:
    """Stands for a value in an address, however long the value is."""
    return "blank" if inputs.is_blank(value) else f"{crc32(typed(value).strip().encode()):08x}"


def _text(value: Value, column: Column) -> str:
    if isinstance(column, Rated) and isinstance(value, float):
        return column.scale.named(value)
    return typed(value)


def choices(values: Mapping[int, Value], column: Column) -> dict[str, Any]:
    """The column's distinct values to tick, unless there are too many."""
    counts = Counter(map(_code, values.values()))
    if len(counts) > MAX_CHOICES:
        return {"choices": [], "many": True}
    firsts = {_code(value): pk for pk, value in values.items()}
    listed = [values[pk] for pk in sorted_by(list(firsts.values()), values, column, down=False)]
    return {
        "choices": [
            {
                "code": _code(value),
                "text": _text(value, column)[:120],
                "count": counts[_code(value)],
            }
            for value in listed
        ],
        "many": False,
    }


def _condition(column: Column, text: str) -> Callable[[Any], bool]:
    if _sort_key(column) is not float:
        words = fold(text).split()
        return lambda value: all(word in fold(value) for word in words)
    if isinstance(column, Rated) and (level := column.scale.spellings.get(label_key(text))):
        return lambda value: bool(value == level)
    try:
        if ends := re.fullmatch(r"([\d.,]+) *(?:[-–]|to) *([\d.,]+)", text):
            low, high = sorted(map(inputs.number, ends.groups()))
            return lambda value: bool(low <= value <= high)
        sign = next(sign for sign in _COMPARISONS if text.startswith(sign))
        limit = inputs.number(text.removeprefix(sign))
    except Invalid:
        raise Invalid(f"To filter {column.title}, write 8, >= 100 or 4-6.") from None
    return lambda value: _COMPARISONS[sign](value, limit)


def filtered_by(
    ids: list[int], values: Mapping[int, Value], column: Column, text: str, codes: list[str]
) -> list[int]:
    if text := text.strip():
        passes = _condition(column, text)
        ids = [pk for pk in ids if not inputs.is_blank(values.get(pk)) and passes(values[pk])]
    ticked = set(codes)
    return [pk for pk in ids if _code(values.get(pk)) in ticked] if ticked else ids
