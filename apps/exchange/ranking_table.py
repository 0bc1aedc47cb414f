"""The ranking as one flat table, safe to write as CSV."""

import csv
import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from apps.exchange.safe_csv import defused
from apps.methods.arrays import Values, tidy
from apps.methods.catalogue import METHODS, Method
from apps.methods.evaluation import Outcome
from apps.methods.report import plain_value
from apps.methods.scale import FACTORS

_TEXTS = ("ref", "process", "failure_mode", "effect", "cause")


def _written(figures: Values, shown: Callable[[float], object] = float) -> list[str]:
    """Most figures of a column repeat, and each is written once."""
    distinct, places = np.unique(figures.astype(np.float64).view(np.int64), return_inverse=True)
    texts = ["" if math.isnan(v) else str(shown(v)) for v in distinct.view(np.float64).tolist()]
    written: list[str] = np.array(texts, dtype=object)[places].tolist()
    return written


def _safe(texts: Sequence[str]) -> list[str]:
    distinct = dict.fromkeys(texts)
    safe = dict(zip(distinct, map(str, defused(distinct)), strict=True))
    return [safe[text] for text in texts]


def _score(method: Method, value: float) -> float | str:
    return value and plain_value(method, value)


def ranking_table(outcome: Outcome, stage: str, key: str | None = None) -> list[Sequence[str]]:
    """A header and the rows: every method in worksheet order, or one method in its rank order."""
    scored = outcome.stages[stage]
    labels = vars(outcome.labels)
    columns: dict[str, list[str]] = {
        **{name: _safe(labels[name]) for name in _TEXTS},
        **{factor: _written(scored.rows.rating(factor), tidy) for factor in FACTORS},
        "critical": ["true" if flag else "false" for flag in scored.critical.tolist()],
        "safety": ["true" if flag else "false" for flag in scored.safety.tolist()],
        "chance_high": _written(scored.chance_high),
    }
    ranks = np.array(["", *map(str, range(1, len(scored.rows) + 1))], dtype=object)
    for method in [METHODS[key]] if key else METHODS.values():
        scores = scored.scores[method.key]
        columns[method.key] = _written(scores.value, partial(_score, method))
        columns[f"{method.key}_rank"] = ranks[scores.rank].tolist()
    rows = list(zip(*columns.values(), strict=True))
    order = scored.scores[key].order.tolist() if key else range(len(rows))
    return [list(columns), *(rows[index] for index in order)]


class _Echo:
    def write(self, line: str) -> str:
        return line


def as_csv(table: Sequence[Sequence[str]]) -> str:
    """Only the texts can need quotes, and looking for that takes longer than all the rest."""
    line_of, count = csv.writer(_Echo(), lineterminator="\n").writerow, len(_TEXTS)
    return "".join([f"{line_of(row[:count])[:-1]},{','.join(row[count:])}\n" for row in table])
