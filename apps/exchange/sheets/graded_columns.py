"""Ratings in words under an unknown heading: the words themselves tell the factor."""

from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.ladders import grade_in, is_roman, rank, size
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.vocabulary import Heading
from apps.methods.scale import SOD


def _factor_by_words(column: Column) -> str:
    """Rare and Frequent are occurrences, but Low and High could be anything."""
    words = {grade_in(value).casefold() for value in column.stated}
    telling = [word for word in words if not (size(word) or is_roman(word))]
    counts = {factor: sum(bool(rank(word, factor)) for word in telling) for factor in SOD}
    best, second = sorted(counts.values(), reverse=True)[:2]
    plain = best >= max(2, 0.7 * len(telling)) and best > second
    return max(counts, key=counts.__getitem__) if plain else ""


def _is_unclaimed(column: Column) -> bool:
    matches = (*column.matches("numeric").values(), *column.matches("text").values())
    return not any(match.sure for match in matches) and not Heading(column.heading).has("after")


def guess_graded(table: Table) -> None:
    spare = [column for column in table.with_role(EXTRA) if column.graded and _is_unclaimed(column)]
    for column in spare:
        if (factor := _factor_by_words(column)) and factor not in table.by_role:
            column.role, column.guess = factor, True
    # A table may well do without D, but hardly has D and one other alone.
    places = [column.index for column in table.with_role(*SOD) if column.graded]
    missing = [factor for factor in SOD[:2] if factor not in table.by_role]
    beside = [
        column
        for column in spare
        if column.role == EXTRA
        and not column.matches("numeric")
        and min(places, default=0) - 2 < column.index < max(places, default=0)
    ]
    if len(places) == 2 and len(missing) == len(beside) == 1:
        beside[0].role, beside[0].guess = missing[0], True
