"""The budget search for plain offers, whose gains do not combine.

Each row is credited with its best offer in the set. A project's actions do combine, so they go to
`budget_search.Problem` with their `joint_risk`.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from apps.methods.budget_model import affordable as affordable
from apps.methods.budget_search import SECONDS, Problem, Solution
from apps.methods.joint_risk import Factor, JointRisk


@dataclass(frozen=True)
class Offer:
    id: int
    cost: float
    gains: Mapping[int, float]  # by row; 0 where it only covers the row


@dataclass(frozen=True)
class Selection:
    offers: list[Offer]
    gap: float = 0.0

    @property
    def cost(self) -> float:
        return math.fsum(offer.cost for offer in self.offers)

    @property
    def gain(self) -> float:
        return math.fsum(best_per_row(self.offers).values())


def best_per_row(offers: Sequence[Offer]) -> dict[int, float]:
    taken = {offer.id for offer in offers}
    return {row: risk.gain(taken) for row, risk in _problem(offers, ()).risks.items()}


def _problem(offers: Sequence[Offer], cover: Collection[int]) -> Problem:
    levels: dict[int, dict[int, tuple[float, float]]] = {}
    for offer in offers:
        for row, gain in offer.gains.items():
            levels.setdefault(row, {})[offer.id] = (-gain, -gain)
    risks = {row: JointRisk([Factor(0.0, own)]) for row, own in levels.items()}
    return Problem({o.id: o.cost for o in offers}, risks, {row: levels[row] for row in cover})


def _selection(offers: Sequence[Offer], solution: Solution) -> Selection:
    return Selection([offer for offer in offers if offer.id in solution.actions], solution.gap)


def cheapest_cover(offers: Sequence[Offer], cover: Collection[int]) -> Selection:
    """Every row of `cover` must have an offer."""
    return _selection(offers, _problem(offers, cover).cheapest_cover())


def best_selection(
    offers: Sequence[Offer], budget: float, cover: Collection[int] = (), seconds: float = SECONDS
) -> Selection:
    """The budget must reach the cheapest cover."""
    problem = _problem(offers, cover)
    return _selection(offers, problem.best(budget, problem.cheapest_cover().actions, seconds))
