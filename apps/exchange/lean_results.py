"""Results for a file to be written from, in a quarter of the memory.

Most of a result is one small dict for each row and method. Here those are made when they are read.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from apps.methods import report
from apps.methods.arrays import floats_or_none
from apps.methods.catalogue import METHODS, Method
from apps.methods.evaluation import Outcome, Scores
from apps.methods.ranking import shares


@dataclass
class _Column:
    """One method's scores of all rows."""

    method: Method
    scores: Scores

    @cached_property
    def values(self) -> list[float | str | None]:
        return [
            None if value is None else report.plain_value(self.method, value)
            for value in floats_or_none(self.scores.value)
        ]

    @cached_property
    def shares(self) -> list[float | None]:
        return floats_or_none(shares(self.scores.value))


class _RowScores(Mapping[str, report.Row]):
    """Each has its value, rank and share. No file prints why a row is not scored."""

    __slots__ = ("_columns", "_place")

    def __init__(self, columns: dict[str, _Column], place: int) -> None:
        self._columns, self._place = columns, place

    def __getitem__(self, key: str) -> report.Row:
        column, place = self._columns[key], self._place
        if (value := column.values[place]) is None:
            return {"value": None}
        score: report.Row = {"value": value, "rank": column.scores.rank.item(place)}
        if column.method.has_share:
            score["share"] = column.shares[place]
        return score

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


def lean_results(outcome: Outcome, stage: str) -> report.Row:
    scored = outcome.stages[stage]
    columns = {key: _Column(METHODS[key], scores) for key, scores in scored.scores.items()}
    by_rpn_alone = replace(scored, scores={"rpn": scored.scores["rpn"]})
    rows = report.result_rows(
        replace(outcome, stages=outcome.stages | {stage: by_rpn_alone}), stage
    )
    for place, row in enumerate(rows):
        row["scores"] = _RowScores(columns, place)
    return report.results(outcome, stage, picked=np.arange(0)) | {"rows": rows}
