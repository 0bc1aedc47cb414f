"""What a change of scales does to a project's results."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from apps.actions.loading import load_with_actions
from apps.methods import report
from apps.methods.evaluation import evaluate
from apps.methods.scale import AFTER, BEFORE, NOW, SOD
from apps.projects.models import Project

LISTED = 50


class Standing(NamedTuple):
    rpn: float | None
    rank: int | None
    risk_level: str | None
    safety: bool
    needs_action: bool


class Changed(NamedTuple):
    ref: str
    failure_mode: str
    old: Standing
    new: Standing

    @property
    def loses_safety(self) -> bool:
        return self.old.safety and not self.new.safety


@dataclass(frozen=True)
class Effect:
    counts: dict[str, tuple[int, int]]  # of rows, before the change and after it
    changed: int  # rows whose rank, level or flags differ
    rows: list[Changed]  # the first of these: lost flags first
    safety_lost: list[str]


def standings(project: Project) -> dict[tuple[str, str], Standing]:
    """By ref and failure mode."""
    outcome = evaluate(load_with_actions(project), only=("rpn", "ap"))
    flagged = outcome.stages[BEFORE].needs_action.tolist()
    return {
        (row["ref"], row["failure_mode"]): Standing(
            row["scores"]["rpn"]["value"],
            row["scores"][outcome.settings.leading_method].get("rank"),
            row["risk_level"],
            row["safety"],
            needs_action,
        )
        for row, needs_action in zip(report.result_rows(outcome), flagged, strict=True)
    }


class Improvements(NamedTuple):
    """Re-ratings that are better than the row's own rating, by ref and factor."""

    counted: set[tuple[str, str]]
    waiting: set[tuple[str, str]]


def improvements(project: Project) -> Improvements:
    outcome = evaluate(load_with_actions(project), only=())
    first = outcome.stages[BEFORE]

    def better(stage: str) -> set[tuple[str, str]]:
        later = outcome.stages[stage]
        lower = {factor: later.rows.rating(factor) < first.rows.rating(factor) for factor in SOD}
        lower["severity"] |= first.safety & ~later.safety
        return {(outcome.labels.ref[row], f) for f in SOD for row in np.flatnonzero(lower[f])}

    return Improvements(counted := better(NOW), better(AFTER) - counted)


def effect_of(old: dict[tuple[str, str], Standing], new: dict[tuple[str, str], Standing]) -> Effect:
    def count(rows: dict[tuple[str, str], Standing]) -> dict[str, int]:
        return {
            "rated": sum(row.rpn is not None for row in rows.values()),
            "high": sum(row.risk_level == "H" for row in rows.values()),
            "safety": sum(row.safety for row in rows.values()),
            "needs_action": sum(row.needs_action for row in rows.values()),
        }

    def weight(row: Changed) -> tuple[object, ...]:
        dropped = row.old.needs_action and not row.new.needs_action
        return not row.loses_safety, not dropped, row.old[2:] == row.new[2:], row.old.rank or 1e9

    before, after = count(old), count(new)
    rows = [Changed(*name, old[name], new[name]) for name in old if old[name][1:] != new[name][1:]]
    return Effect(
        {name: (before[name], after[name]) for name in before},
        len(rows),
        sorted(rows, key=weight)[:LISTED],
        [row.ref for row in rows if row.loses_safety],
    )
