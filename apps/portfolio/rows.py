"""What a list across projects says of a row. It is read from the worksheet as that is now."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from apps.actions.fields import status_in_words
from apps.actions.models import Expectation
from apps.worksheets.models import Cause, Effect


class RowTexts(NamedTuple):
    ref: str
    failure_mode: str
    effects: list[str]
    cause: str
    actions: list[str]


def texts_of(row_ids: Collection[int]) -> dict[int, RowTexts]:
    """A row that has just been deleted is left out."""
    names = ("pk", "mode", "ref", "mode__name", "name")
    rows = list(Cause.objects.filter(pk__in=row_ids).order_by().values_list(*names))
    effects, actions = defaultdict(list), defaultdict(list)
    named = Effect.objects.filter(mode__in={row[1] for row in rows}).exclude(name="")
    for mode, name in named.values_list("mode", "name"):
        effects[mode].append(name)
    told = ("action__name", "action__action_taken", "action__chosen", "action__status")
    for row, name, taken, *state in Expectation.objects.filter(cause__in=row_ids).values_list(
        "cause", *told
    ):
        said = f"{name} ({status_in_words(*state).lower()})"
        actions[row].append(f"{said}: {taken}" if taken else said)
    return {
        pk: RowTexts(ref, failure_mode, effects[mode], cause, actions[pk])
        for pk, mode, ref, failure_mode, cause in rows
    }
