"""The rows' options and the actions that link them, as a 0/1 programme for HiGHS."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple

import numpy as np

from apps.methods.arrays import Values
from apps.methods.budget_options import Menu

MARGIN = 1e-12
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-9,
    "presolve": "off",  # the problem is reduced here already
}


class Found(NamedTuple):
    actions: set[int] | None
    bound: float  # no plan's objective lies below this


class _Rule(NamedTuple):
    """least ≤ the sum of the variables in `plus` − the sum of those in `minus` ≤ most"""

    least: float
    plus: Sequence[int]
    minus: Sequence[int]
    most: float


def affordable(cost: float, budget: float) -> bool:
    """0.1 + 0.2 fits a budget of 0.3."""
    return cost <= budget * (1 + MARGIN)


def _scale(coefficients: Values) -> float:
    """The solver's tolerances suit figures up to a million; whole ones let it round its bound."""
    largest = float(np.abs(coefficients).max())
    whole = largest <= 1e6 and (coefficients == np.round(coefficients)).all()
    return 1.0 if whole else largest / 1e6


def _rules(menu: Menu, first: int, variable_of: Mapping[int, int]) -> Iterable[_Rule]:
    """Once the linked actions are decided, only the options of the state they reach are open."""
    states = list(enumerate((option.state for option in menu.options), first))
    yield _Rule(menu.required, [variable for variable, _ in states], (), 1)
    for action, mark in menu.marks.items():
        reaching = [variable for variable, state in states if state & mark == mark]
        yield _Rule(0, reaching, [variable_of[action]], math.inf)
    for field in menu.fields:
        for level in {mark & field for mark in menu.marks.values()} - {0}:
            at_level = [variable for variable, state in states if state & field == level]
            setting = [variable_of[a] for a, mark in menu.marks.items() if mark & field == level]
            yield _Rule(-math.inf, at_level, setting, 0)


class Model:
    """A variable for each linked action, then one for each option of each row."""

    def __init__(self, menus: Sequence[Menu], costs: Mapping[int, float]) -> None:
        import highspy  # slow to import, and only this needs it

        linked = sorted({action for menu in menus for action in menu.marks})
        options = [option for menu in menus for option in menu.options]
        self.bundles = [(action,) for action in linked] + [option.bundle for option in options]
        self.costs = np.array([costs[action] for action in linked] + [o.cost for o in options])
        self.gains = np.array([0.0] * len(linked) + [option.gain for option in options])
        self._budget = math.inf
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        count = len(self.bundles)
        self._highs.addVars(count, np.zeros(count), np.ones(count))
        self._highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        variable_of = {action: variable for variable, action in enumerate(linked)}
        firsts = accumulate((len(menu.options) for menu in menus), initial=len(linked))
        self._add(
            [
                rule
                for menu, first in zip(menus, firsts, strict=False)
                for rule in _rules(menu, first, variable_of)
            ]
        )

    def _add(self, rules: Sequence[_Rule]) -> None:
        sizes = np.array([(len(rule.plus), len(rule.minus)) for rule in rules])
        lengths = sizes.sum(axis=1)
        self._highs.addRows(
            len(rules),
            np.array([rule.least for rule in rules], dtype=float),
            np.array([rule.most for rule in rules], dtype=float),
            lengths.sum(),
            lengths.cumsum() - lengths,
            np.fromiter(chain.from_iterable((*r.plus, *r.minus) for r in rules), np.int32),
            np.repeat(np.tile([1.0, -1.0], len(rules)), sizes.ravel()),
        )

    def limit(self, coefficients: Values, most: float) -> None:
        used, scale = np.flatnonzero(coefficients), _scale(coefficients)
        self._highs.addRow(-np.inf, most / scale, len(used), used, coefficients[used] / scale)

    def spend_at_most(self, budget: float) -> None:
        self._budget = budget
        self.limit(self.costs, budget * (1 + MARGIN))

    def minimise(self, objective: Values, deadline: float) -> Found:
        scale, bound = _scale(objective), -math.inf
        self._highs.changeColsCost(len(objective), np.arange(len(objective)), objective / scale)
        while (seconds := deadline - time.monotonic()) > 0:
            self._highs.setOptionValue("time_limit", seconds)
            self._highs.run()
            if self._highs.getModelStatus().name not in ("kOptimal", "kTimeLimit"):
                break
            info, solution = self._highs.getInfo(), self._highs.getSolution()
            bound = max(bound, info.mip_dual_bound * scale)
            if not solution.value_valid or info.primal_solution_status != 2:
                break
            taken = np.flatnonzero(np.array(solution.col_value) > 0.5)
            if affordable(math.fsum(self.costs[taken]), self._budget):
                return Found({a for variable in taken for a in self.bundles[variable]}, bound)
            # The solver's tolerance let this plan overshoot by a hair, so it is ruled out.
            paid = taken[self.costs[taken] > 0].tolist()
            self._add([_Rule(-math.inf, paid, (), len(paid) - 1)])
        return Found(None, bound)
