"""The set of actions that removes the most risk for a budget, solved exactly with HiGHS.

A row gains what its actions in the set achieve together, and each action is paid for once.
"""

import heapq
import math
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from apps.methods.budget_model import MARGIN, Model, affordable
from apps.methods.budget_options import Menu, menu
from apps.methods.joint_risk import JointRisk, Risks
from apps.methods.ranking import TIE
from apps.methods.zero_one import Limit

SECONDS = 10.0
CHEAPEST_UP_TO = 200  # actions; among equally good plans of a larger problem, any may come out
_NO_RISK = JointRisk(())


@dataclass(frozen=True)
class Solution:
    actions: set[int]
    gap: float  # how much better the best may be; 0 only if it is proved that none is


def _gap(reached: float, bound: float) -> float:
    return bound - reached if bound - reached > TIE * max(abs(reached), abs(bound)) else 0.0


@dataclass
class Problem:
    costs: Mapping[int, float]  # of the actions on offer
    risks: Risks
    covers: Mapping[int, Collection[int]]  # by row: a plan must take one of these actions
    _rows_of: dict[int, set[int]] = field(init=False)

    def __post_init__(self) -> None:
        self._rows_of = {action: set() for action in self.costs}
        bearing = [(row, risk.actions) for row, risk in self.risks.items()]
        for row, actions in (*bearing, *self.covers.items()):
            for action in self.costs.keys() & actions:
                self._rows_of[action].add(row)

    def cost(self, actions: Iterable[int]) -> float:
        return math.fsum(self.costs[action] for action in actions)

    def gain(self, actions: set[int], rows: Iterable[int] | None = None) -> float:
        rows = self.risks if rows is None else rows
        return math.fsum(self.risks.get(row, _NO_RISK).gain(actions) for row in rows)

    def _added_by(self, action: int, plan: set[int]) -> float:
        """To a plan that lacks it."""
        rows = self._rows_of[action]
        without = self.gain(plan, rows)
        plan.add(action)  # a copy for each action would take quadratic time
        together = self.gain(plan, rows)
        plan.remove(action)
        return together - without

    def _uncovered(self, plan: set[int], rows: Iterable[int]) -> bool:
        return any(row in self.covers and plan.isdisjoint(self.covers[row]) for row in rows)

    def _without_idle(self, actions: set[int]) -> set[int]:
        """Drop, dearest first, each action that adds nothing to the others."""
        plan = set(actions)
        for action in sorted(actions, key=lambda each: (-self.costs[each], -each)):
            plan.remove(action)
            if self._added_by(action, plan) > 0 or self._uncovered(plan, self._rows_of[action]):
                plan.add(action)
        return plan if plan == actions else self._without_idle(plan)

    def _filled(self, start: set[int], budget: float) -> set[int]:
        """After a search that was cut short, spend what is left on what adds most for its cost."""
        plan, spent = set(start), self.cost(start)
        queue = [(-math.inf, action) for action in sorted(self.costs.keys() - plan)]
        while queue:
            _, action = heapq.heappop(queue)
            cost = self.costs[action]
            if spent + cost > budget or (added := self._added_by(action, plan)) <= 0:
                continue
            worth = added / cost if cost else math.inf
            if queue and worth < -queue[0][0]:
                heapq.heappush(queue, (-worth, action))
            else:
                plan.add(action)
                spent += cost
        return self._without_idle(plan)

    def _menus(self, budget: float) -> list[Menu]:
        costs = {action: cost for action, cost in self.costs.items() if affordable(cost, budget)}
        shared = {action for action, rows in self._rows_of.items() if len(rows) > 1}
        menus = (
            menu(self.risks.get(row, _NO_RISK), self.covers.get(row, ()), costs, shared)
            for row in sorted({*self.risks, *self.covers})
        )
        return [each for each in menus if each.options]

    def cheapest_cover(self, seconds: float = SECONDS) -> Solution:
        """Its gap is in money."""
        if not self.covers:
            return Solution(set(), 0.0)
        deadline = time.monotonic() + seconds
        bare = Problem(self.costs, {}, self.covers)
        model = Model(bare._menus(math.inf), self.costs)
        found, bound = model.minimise(model.costs, [], deadline)
        each_for_itself = {min(c, key=self.costs.__getitem__) for c in self.covers.values()}
        plans = (bare._without_idle(plan) for plan in (found, each_for_itself) if plan)
        best = min(plans, key=self.cost)
        return Solution(best, _gap(max(bound, 0), self.cost(best)))

    def best(self, budget: float, cover: set[int], seconds: float = SECONDS) -> Solution:
        """`cover` is the plan to fall back on: it covers the rows within the budget."""
        deadline = time.monotonic() + seconds
        if not (menus := self._menus(budget)):
            return Solution(set(), 0.0)
        model = Model(menus, self.costs)
        spending = Limit(model.costs, budget * (1 + MARGIN))
        found, lowest = model.minimise(-model.gains, [spending], deadline)
        each_at_its_best = math.fsum(max(0, *(o.gain for o in m.options)) for m in menus)
        bound = min(-lowest, each_at_its_best)
        best = self._without_idle(cover if found is None else found)
        if _gap(self.gain(best), bound):
            best = max((self._filled(plan, budget) for plan in (best, cover)), key=self.gain)
            return Solution(best, _gap(self.gain(best), bound))
        if len(self.costs) <= CHEAPEST_UP_TO:
            best = self._cheapest_as_good(model, best, min(deadline, time.monotonic() + 1))
        return Solution(best, 0.0)

    def _cheapest_as_good(self, model: Model, best: set[int], deadline: float) -> set[int]:
        enough = self.gain(best) - abs(self.gain(best)) * MARGIN
        found, _ = model.minimise(model.costs, [Limit(-model.gains, -enough)], deadline)
        if found is not None and self.gain(found) >= enough and self.cost(found) < self.cost(best):
            return self._without_idle(found)
        return best
