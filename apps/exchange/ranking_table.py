"""The ranking as one flat table, safe to write as CSV."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apps.exchange.safe_csv import defused
from apps.methods.arrays import floats_or_none, numbers_or_none
from apps.methods.catalogue import METHODS
from apps.methods.evaluation import Outcome
from apps.methods.report import plain_value
from apps.methods.scale import FACTORS


def ranking_table(outcome: Outcome, stage: str, key: str | None = None) -> list[Sequence[Any]]:
    """A header and the rows: every method in worksheet order, or one method in its rank order."""
    scored = outcome.stages[stage]
    labels = vars(outcome.labels)
    columns: dict[str, list[Any]] = {
        **{
            name: defused(labels[name])
            for name in ("ref", "process", "failure_mode", "effect", "cause")
        },
        **{factor: numbers_or_none(scored.rows.rating(factor)) for factor in FACTORS},
        "critical": np.where(scored.critical, "true", "false").tolist(),
        "safety": np.where(scored.safety, "true", "false").tolist(),
        "chance_high": floats_or_none(scored.chance_high),
    }
    for method in [METHODS[key]] if key else METHODS.values():
        scores = scored.scores[method.key]
        values = floats_or_none(scores.value)
        columns[method.key] = (
            [v and plain_value(method, v) for v in values]
            if method.exact or method.lettered
            else values
        )
        columns[f"{method.key}_rank"] = [rank or None for rank in scores.rank.tolist()]
    rows = list(zip(*columns.values(), strict=True))
    order = scored.scores[key].order.tolist() if key else range(len(rows))
    return [list(columns), *(rows[index] for index in order)]
