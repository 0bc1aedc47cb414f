"""The set of actions that removes the most risk for a budget, solved exactly with HiGHS.

Each row is credited with its best action in the set, and each action is paid for once.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

SECONDS = 10.0
CHEAPEST_UP_TO = 200  # offers; among equally good plans of a larger problem, any may come out
_MARGIN = 1e-12
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-9,
    "presolve": "off",  # the problem is reduced here already
}


@dataclass(frozen=True)
class Offer:
    id: int
    cost: float
    gains: Mapping[int, float]  # by row; 0 where it only covers the row


@dataclass(frozen=True)
class Selection:
    offers: list[Offer]
    gap: float = 0.0  # how much better the best may be, if the time limit ended the search

    @property
    def cost(self) -> float:
        return math.fsum(offer.cost for offer in self.offers)

    @property
    def gain(self) -> float:
        return math.fsum(best_per_row(self.offers).values())


def best_per_row(offers: Sequence[Offer]) -> dict[int, float]:
    best: dict[int, float] = {}
    for offer in offers:
        for row, gain in offer.gains.items():
            best[row] = max(best.get(row, 0.0), gain)
    return best


def affordable(cost: float, budget: float) -> bool:
    """0.1 + 0.2 fits a budget of 0.3."""
    return cost <= budget * (1 + _MARGIN)


def _undominated(offers: Sequence[Offer], cover: Collection[int]) -> list[Offer]:
    """Of the offers that serve one row alone, a dearer one must gain more to be of use."""
    kept, best = [], dict[int, float]()
    for offer in sorted(offers, key=lambda each: (each.cost, -sum(each.gains.values()))):
        if len(offer.gains) == 1:
            [(row, gain)] = offer.gains.items()
            if gain <= best.get(row, -1.0 if row in cover else 0.0):
                continue
            best[row] = gain
        if offer.gains:
            kept.append(offer)
    return kept


class _Model:
    """A 0/1 variable per offer, then one per row of each offer that serves several rows."""

    def __init__(self, offers: Sequence[Offer], cover: Collection[int]) -> None:
        import highspy  # slow to import, and only this needs it

        self.offers, self.highs = offers, highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        gains, shared = [0.0] * len(offers), []
        credits: dict[int, list[int]] = {}
        for index, offer in enumerate(offers):
            for row, gain in offer.gains.items():
                if len(offer.gains) > 1:
                    shared.append((len(gains), index))
                    gains.append(0.0)
                variable = len(gains) - 1 if len(offer.gains) > 1 else index
                gains[variable] = gain
                credits.setdefault(row, []).append(variable)
        self.gains = np.array(gains)
        self.costs = np.array([offer.cost for offer in offers] + [0.0] * len(shared))
        self.highs.addVars(len(gains), np.zeros(len(gains)), np.ones(len(gains)))
        self.highs.changeColsIntegrality(
            len(offers), np.arange(len(offers)), np.ones(len(offers), np.uint8)
        )
        for credit, index in shared:
            self.highs.addRow(-np.inf, 0, 2, [credit, index], [1, -1])
        for row, variables in credits.items():
            self.highs.addRow(
                float(row in cover), 1, len(variables), variables, np.ones(len(variables))
            )

    def limit(self, coefficients: Any, most: float) -> None:
        used, scale = np.flatnonzero(coefficients), _scale(coefficients)
        self.highs.addRow(-np.inf, most / scale, len(used), used, coefficients[used] / scale)

    def minimise(self, objective: Any, seconds: float) -> tuple[list[int] | None, float]:
        """The offers taken, and how much lower the objective might be."""
        scale = _scale(objective)
        self.highs.changeColsCost(len(objective), np.arange(len(objective)), objective / scale)
        self.highs.setOptionValue("time_limit", seconds)
        self.highs.run()
        info = self.highs.getInfo()
        if not self.highs.getSolution().value_valid or info.primal_solution_status != 2:
            return None, float(np.abs(objective).sum())
        solved = self.highs.getModelStatus().name == "kOptimal"
        gap = 0.0 if solved else (info.objective_function_value - info.mip_dual_bound) * scale
        taken = np.flatnonzero(
            np.array(self.highs.getSolution().col_value[: len(self.offers)]) > 0.5
        )
        return taken.tolist(), min(gap, float(np.abs(objective).sum()))

    def within(
        self, budget: float, objective: Any, seconds: float
    ) -> tuple[list[int] | None, float]:
        """The solver's tolerance may let a plan overshoot by a hair; such a plan is ruled out."""
        for _ in range(20):
            taken, gap = self.minimise(objective, seconds)
            if taken is None or affordable(math.fsum(self.costs[taken]), budget):
                return taken, gap
            self.highs.addRow(-np.inf, len(taken) - 1, len(taken), taken, np.ones(len(taken)))
        return None, float(np.abs(objective).sum())


def _scale(coefficients: Any) -> float:
    """The solver's tolerances suit figures between 1 and a million."""
    largest = float(np.abs(coefficients).max())
    return 1.0 if 1 <= largest <= 1e6 or not largest else largest / 1e6


def cheapest_cover(offers: Sequence[Offer], cover: Collection[int]) -> Selection:
    """Every row of `cover` must have an offer."""
    useful = [Offer(o.id, o.cost, {row: 0.0 for row in o.gains if row in cover}) for o in offers]
    if not (useful := _undominated(useful, cover)):
        return Selection([])
    model = _Model(useful, cover)
    taken, gap = model.minimise(model.costs, SECONDS)
    ids = {offer.id for offer in useful} if taken is None else {useful[index].id for index in taken}
    return Selection([offer for offer in offers if offer.id in ids], gap)


def _without_idle(offers: list[Offer], cover: Collection[int]) -> list[Offer]:
    """Drop, dearest first, each offer that adds nothing to the others."""
    serving: dict[int, dict[int, float]] = {}
    for offer in offers:
        for row, gain in offer.gains.items():
            serving.setdefault(row, {})[offer.id] = gain
    kept = []
    for offer in sorted(offers, key=lambda each: -each.cost):
        others = {
            row: [g for other, g in serving[row].items() if other != offer.id]
            for row in offer.gains
        }
        if any(
            gain > max(others[row], default=-1 if row in cover else 0)
            for row, gain in offer.gains.items()
        ):
            kept.append(offer)
        else:
            for row in offer.gains:
                del serving[row][offer.id]
    return kept


def best_selection(
    offers: Sequence[Offer], budget: float, cover: Collection[int] = (), seconds: float = SECONDS
) -> Selection:
    """The budget must reach the cheapest cover."""
    useful = _undominated([offer for offer in offers if affordable(offer.cost, budget)], cover)
    if not useful or (
        affordable(math.fsum(offer.cost for offer in useful), budget)
        and len(useful) > CHEAPEST_UP_TO
    ):
        return Selection(_without_idle(useful, cover))
    model = _Model(useful, cover)
    model.limit(model.costs, budget * (1 + _MARGIN))
    taken, gap = model.within(budget, -model.gains, seconds)
    if taken is None:
        return Selection(cheapest_cover(useful, cover).offers, gap)
    best = Selection(_without_idle([useful[index] for index in taken], cover), gap)
    if not gap and len(useful) <= CHEAPEST_UP_TO:
        model.limit(-model.gains, -best.gain * (1 - _MARGIN))
        taken, _ = model.within(budget, model.costs, seconds / 10)
        cheaper = Selection(_without_idle([useful[index] for index in taken or ()], cover))
        if taken and cheaper.gain >= best.gain * (1 - _MARGIN) and cheaper.cost < best.cost:
            return cheaper
    return best
