"""What can become of one row: the options among which a budget plan picks at most one.

A row's state is the level that prevails on each factor. A factor with n levels takes n bits of an
integer, and its k-th level from the weakest sets the lowest k of them. So the state under several
actions is the bitwise or of their marks.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from apps.methods.joint_risk import Factor, JointRisk, fall

# Above this many pairs of shared and own states, bundling a row's own actions costs more than it
# saves the solver.
MOST_PAIRS = 1500

Bundle = tuple[float, tuple[int, ...]]  # a cost, and the actions bought with it


class Option(NamedTuple):
    state: int  # that the row's linked actions must reach
    bundle: tuple[int, ...]  # the row's own actions that come with it
    cost: float  # of the bundle
    gain: float


@dataclass(frozen=True)
class Menu:
    options: list[Option]
    marks: dict[int, int]  # of the linked actions: those that are decided outside the row
    fields: list[int]  # each factor's bits
    required: bool


class _States:
    def __init__(self, factors: Iterable[Factor], usable: Collection[int]) -> None:
        self.marks: dict[int, int] = {}
        self.fields: list[int] = []
        self._values: list[dict[int, float]] = []
        shift = 0
        for factor in factors:
            levels = {action: level for action, level in factor.levels.items() if action in usable}
            weakest_first = sorted(set(levels.values()), reverse=True)
            bits = {level: (2**k - 1) << shift for k, level in enumerate(weakest_first, 1)}
            for action, level in levels.items():
                self.marks[action] = self.marks.get(action, 0) | bits[level]
            self.fields.append((2 ** len(bits) - 1) << shift)
            self._values.append({0: factor.unchanged} | {b: level[1] for level, b in bits.items()})
            shift += len(bits)
        self._risks: dict[int, float] = {}

    def risk(self, state: int) -> float:
        if state not in self._risks:
            factors = zip(self._values, self.fields, strict=True)
            self._risks[state] = math.prod(value[state & field] for value, field in factors)
        return self._risks[state]


def _reachable(marks: Iterable[int]) -> set[int]:
    states = {0}
    for mark in marks:
        states |= {state | mark for state in states}
    return states


def _cheapest_bundles(marks: Mapping[int, int], costs: Mapping[int, float]) -> dict[int, Bundle]:
    """By the state that each reaches."""
    best: dict[int, Bundle] = {0: (0.0, ())}
    for action, mark in marks.items():
        for state, (cost, bundle) in list(best.items()):
            total, known = cost + costs[action], best.get(state | mark)
            if known is None or total < known[0]:
                best[state | mark] = (total, (*bundle, action))
    return best


def menu(
    risk: JointRisk, covers: Collection[int], costs: Mapping[int, float], shared: Collection[int]
) -> Menu:
    """If there are `covers`, every option takes one of them. Actions without a cost are unused."""
    # Being covered is one more factor, which leaves the product as it is.
    covered = Factor(1.0, dict.fromkeys(covers, (0.0, 1.0)))
    states = _States([*risk.factors, covered], costs)
    needed = states.fields[-1]
    linked = {action: mark for action, mark in states.marks.items() if action in shared}
    own = {action: mark for action, mark in states.marks.items() if action not in shared}
    outer, bundles = _reachable(linked.values()), _cheapest_bundles(own, costs)
    if len(outer) > 1 and len(outer) * len(bundles) > MOST_PAIRS:
        linked = states.marks
        outer, bundles = _reachable(linked.values()), {0: (0.0, ())}
    cheapest_first = sorted(bundles.items(), key=lambda item: item[1][0])
    before, options = states.risk(0), []
    for state in sorted(outer):
        best = -math.inf
        for inner, (cost, bundle) in cheapest_first:
            gain = fall(before, states.risk(state | inner))
            if gain > best and (state | inner) & needed == needed:  # a dearer one must gain more
                best = gain
                if state | inner:
                    options.append(Option(state, bundle, cost, gain))
    return Menu(options, linked, states.fields, bool(covers))
