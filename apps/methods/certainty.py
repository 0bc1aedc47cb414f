"""How far the ranking depends on the team's doubt, on its weights and on single members."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apps.methods.arrays import Indices, Values, blanks, significant, values
from apps.methods.catalogue import METHODS
from apps.methods.evaluation import score
from apps.methods.stages import Stage, before_stage
from apps.methods.study import Panel, Study

DRAWS, AT_ONCE, SEED = 1000, 100, 2019
TOP = 10


@dataclass(frozen=True)
class Variant:
    """The top ten under the leading method, with one thing changed."""

    without: str | None  # a member's name, or None for equal weights
    top: list[str]  # refs, in order


class Interval(NamedTuple):
    best_rank: int
    worst_rank: int
    chance_top_ten: float


class Change(NamedTuple):
    without: str | None
    enters: list[str]
    leaves: list[str]
    same_order: bool


@dataclass(frozen=True)
class Certainty:
    ids: list[int]
    best_rank: Values  # the 5th and 95th percentile of each row's RPN rank
    worst_rank: Values
    chance_top_ten: Values
    top: list[str]
    variants: list[Variant]

    @cached_property
    def _places(self) -> dict[int, int]:
        return {row_id: place for place, row_id in enumerate(self.ids)}

    def interval_of(self, row_id: int) -> Interval | None:
        place = self._places.get(row_id)
        if place is None or np.isnan(self.best_rank[place]):
            return None
        return Interval(
            int(self.best_rank[place]),
            int(self.worst_rank[place]),
            float(self.chance_top_ten[place]),
        )

    def changes(self) -> list[Change]:
        return [
            Change(
                variant.without,
                enters=[ref for ref in variant.top if ref not in self.top],
                leaves=[ref for ref in self.top if ref not in variant.top],
                same_order=variant.top == self.top,
            )
            for variant in self.variants
        ]


def _draw(beliefs: Values, chance: np.random.Generator) -> NDArray[np.int16]:
    """AT_ONCE places, counted from 0, from each belief: draws × beliefs."""
    scores = np.tile(beliefs.argmax(axis=1).astype(np.int16), (AT_ONCE, 1))
    doubtful = np.flatnonzero(np.count_nonzero(beliefs, axis=1) > 1)
    edges = np.cumsum(beliefs[doubtful], axis=1).astype(np.float32)
    uniform = chance.random((AT_ONCE, len(doubtful)), dtype=np.float32)
    drawn = np.zeros(uniform.shape, dtype=np.int16)
    for edge in edges.T[:-1]:
        drawn += uniform >= np.ascontiguousarray(edge)
    scores[:, doubtful] = drawn
    return scores


def rank_intervals(stage: Stage, row_mode: Indices) -> tuple[Values, Values, Values]:
    """The rows of a failure mode share each draw of S."""
    best, worst, top = (blanks(len(row_mode)) for _ in range(3))
    groups = [stage.groups[factor] for factor in stage.rows.profile.keys]
    rated = np.flatnonzero(np.all([group.rated for group in groups], axis=0))
    if not len(rated):
        return best, worst, top
    severity, *others = (group.whole[rated] for group in groups)
    products = reduce(np.multiply.outer, [values(group.scale.values) for group in groups])
    # Each product's number among all that the levels can give, from the lowest.
    numbered = np.unique(significant(products.ravel()), return_inverse=True)[1].astype(np.int16)
    _, first, mode = np.unique(row_mode[rated], return_index=True, return_inverse=True)
    chance, ranks = np.random.default_rng(SEED), np.empty((DRAWS, len(rated)), dtype=np.uint16)
    for start in range(0, DRAWS, AT_ONCE):
        cells = _draw(severity[first], chance)[:, mode]
        for beliefs in others:
            cells = cells * beliefs.shape[1] + _draw(beliefs, chance)
        for number, rpn in enumerate(numbered[cells], start):
            # These are small whole numbers, so counting ranks a draw without sorting it.
            ranks[number] = (len(rated) - np.cumsum(np.bincount(rpn)) + 1)[rpn]
    ordered = np.sort(np.ascontiguousarray(ranks.T), axis=1, kind="stable")
    best[rated], worst[rated] = ordered[:, DRAWS // 20 - 1], ordered[:, DRAWS - DRAWS // 20 - 1]
    top[rated] = (ranks <= TOP).mean(axis=0)
    return best, worst, top


def _top(study: Study) -> list[str]:
    scores = score(METHODS[study.settings.leading_method], before_stage(study).rows)
    return [study.labels.ref[row] for row in scores.order[:TOP] if scores.rank[row]]


def _without(panel: Panel, member: int) -> Panel:
    kept = panel.member != member
    return replace(
        panel, cell=panel.cell[kept], member=panel.member[kept], belief=panel.belief[kept]
    )


def certainty(study: Study) -> Certainty:
    raters = sorted({int(m) for panel in study.panels.values() for m in np.unique(panel.member)})
    variants = (
        [Variant(None, _top(replace(study, weights=np.ones_like(study.weights))))] if raters else []
    )
    for member in raters:
        panels = {key: _without(panel, member) for key, panel in study.panels.items()}
        variants.append(Variant(study.member_names[member], _top(replace(study, panels=panels))))
    best, worst, top = rank_intervals(before_stage(study), study.row_mode)
    return Certainty(study.labels.id, best, worst, top, _top(study), variants)
