"""The rows' options and the actions that link them, as a 0/1 programme."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

import numpy as np

from apps.methods.arrays import Values
from apps.methods.budget_options import Menu
from apps.methods.zero_one import Limit, Rule, minimise

MARGIN = 1e-12


def affordable(cost: float, budget: float) -> bool:
    """0.1 + 0.2 fits a budget of 0.3."""
    return cost <= budget * (1 + MARGIN)


def _rules(menu: Menu, first: int, variable_of: Mapping[int, int]) -> Iterable[Rule]:
    """Once the linked actions are decided, only the options of the state they reach are open."""
    states = list(enumerate((option.state for option in menu.options), first))
    yield Rule(menu.required, [variable for variable, _ in states], (), 1)
    for action, mark in menu.marks.items():
        reaching = [variable for variable, state in states if state & mark == mark]
        yield Rule(0, reaching, [variable_of[action]], math.inf)
    for field in menu.fields:
        for level in {mark & field for mark in menu.marks.values()} - {0}:
            at_level = [variable for variable, state in states if state & field == level]
            setting = [variable_of[a] for a, mark in menu.marks.items() if mark & field == level]
            yield Rule(-math.inf, at_level, setting, 0)


class Model:
    """A variable for each linked action, then one for each option of each row."""

    def __init__(self, menus: Sequence[Menu], costs: Mapping[int, float]) -> None:
        linked = sorted({action for menu in menus for action in menu.marks})
        options = [option for menu in menus for option in menu.options]
        self._bundles = [(action,) for action in linked] + [option.bundle for option in options]
        self.costs = np.array([costs[action] for action in linked] + [o.cost for o in options])
        self.gains = np.array([0.0] * len(linked) + [option.gain for option in options])
        variable_of = {action: variable for variable, action in enumerate(linked)}
        firsts = accumulate((len(menu.options) for menu in menus), initial=len(linked))
        self._rules = [
            rule
            for menu, first in zip(menus, firsts, strict=False)
            for rule in _rules(menu, first, variable_of)
        ]

    def minimise(
        self, objective: Values, limits: Sequence[Limit], deadline: float
    ) -> tuple[set[int] | None, float]:
        """The best actions found, if any, and a value below which no plan's objective lies."""
        taken, bound = minimise(objective, self._rules, limits, deadline)
        if taken is None:
            return None, bound
        return {action for at in np.flatnonzero(taken) for action in self._bundles[at]}, bound
