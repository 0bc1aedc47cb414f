"""Minimising over 0/1 variables with HiGHS, beginning with those that are in doubt.

The linear relaxation gives a bound, and for each variable a penalty: a solution that moves it from
its relaxed value lies at least that far above the bound. Among thousands of variables only a few
have a small penalty. So the search settles the others, and frees more only while a solution that
moves one of them could still be better.
"""

import math
import time
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from apps.methods.arrays import Flags, Values

FIRST_CORE = 60  # penalties; each further round frees four times as many
_SLACK = 1e-6  # on a scale of a million, for the solver's tolerances
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-9,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Rule(NamedTuple):
    """least ≤ the sum of the variables in `plus` − the sum of those in `minus` ≤ most"""

    least: float
    plus: Sequence[int]
    minus: Sequence[int]
    most: float


class Limit(NamedTuple):
    """The weighted sum of the variables is at most this."""

    weights: Values
    most: float


class Found(NamedTuple):
    taken: Flags | None
    bound: float  # no solution's objective lies below this


def _scale(coefficients: Values) -> float:
    """The solver's tolerances suit figures up to a million; whole ones let it round its bound."""
    largest = float(np.abs(coefficients).max())
    whole = largest <= 1e6 and (coefficients == np.round(coefficients)).all()
    return 1.0 if whole else largest / 1e6


class _Search:
    def __init__(
        self, objective: Values, rules: Sequence[Rule], limits: Sequence[Limit], deadline: float
    ) -> None:
        import highspy  # slow to import, and only this needs it

        self.objective, self.limits, self.deadline = objective, limits, deadline
        self.highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        count = len(objective)
        # Variables and rules are settled alike, so their ranges stand in one array.
        self.least = np.array([0.0] * count + [rule.least for rule in rules])
        self.most = np.array([1.0] * count + [rule.most for rule in rules])
        self.highs.addVars(count, np.zeros(count), np.ones(count))
        self.highs.changeColsCost(count, np.arange(count), objective)
        self._add(rules)
        for weights, most in limits:
            used, scale = np.flatnonzero(weights), _scale(weights)
            self.highs.addRow(-np.inf, most / scale, len(used), used, weights[used] / scale)

    def _add(self, rules: Sequence[Rule]) -> None:
        sizes = np.array([(len(rule.plus), len(rule.minus)) for rule in rules])
        lengths = sizes.sum(axis=1)
        self.highs.addRows(
            len(rules),
            np.array([rule.least for rule in rules], dtype=float),
            np.array([rule.most for rule in rules], dtype=float),
            lengths.sum(),
            lengths.cumsum() - lengths,
            np.fromiter(chain.from_iterable((*r.plus, *r.minus) for r in rules), np.int32),
            np.repeat(np.tile([1.0, -1.0], len(rules)), sizes.ravel()),
        )

    def _run(self) -> str:
        if (seconds := self.deadline - time.monotonic()) <= 0:
            return "kNotset"
        self.highs.setOptionValue("time_limit", seconds)
        self.highs.run()
        return str(self.highs.getModelStatus().name)

    def relax(self) -> tuple[float, Values] | None:
        """The bound, and the penalties: positive for leaving `least`, negative for `most`."""
        if self._run() != "kOptimal":
            return None
        solution, count = self.highs.getSolution(), len(self.objective)
        duals = np.array([*solution.col_dual, *solution.row_dual][: len(self.least)])
        bound = self.highs.getInfo().objective_function_value
        self.highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        rests_on = np.where(duals > 0, self.least, self.most)
        return bound, np.where((np.abs(duals) > _SLACK) & np.isfinite(rests_on), duals, 0)

    def settle(self, at_least: Flags, at_most: Flags) -> None:
        least = np.where(at_most, self.most, self.least)
        most = np.where(at_least, self.least, self.most)
        count = len(self.objective)
        self.highs.changeColsBounds(count, np.arange(count), least[:count], most[:count])
        for rule, bounds in enumerate(zip(least[count:], most[count:], strict=True)):
            self.highs.changeRowBounds(rule, *bounds)

    def solve(self, start: Flags | None) -> Found:
        """The bound holds only for solutions that leave the settled as they are."""
        bound = -math.inf
        while True:
            self.highs.clearSolver()
            if start is not None:
                self.highs.setSolution(len(start), np.arange(len(start)), start.astype(float))
            status = self._run()
            if status not in ("kOptimal", "kTimeLimit"):
                return Found(None, math.inf if status == "kInfeasible" and start is None else bound)
            info = self.highs.getInfo()
            bound = max(bound, info.mip_dual_bound)
            if info.primal_solution_status != 2:
                return Found(None, bound)
            taken = np.array(self.highs.getSolution().col_value) > 0.5
            over = [w for w, most in self.limits if math.fsum(w[taken]) > most]
            if not over:
                return Found(taken, bound)
            # The solver's tolerance let this solution overshoot by a hair, so it is ruled out.
            adding = np.flatnonzero(taken & (over[0] > 0)).tolist()
            relieving = np.flatnonzero(~taken & (over[0] < 0)).tolist()
            self._add([Rule(-math.inf, adding, relieving, len(adding) - 1)])


def minimise(
    objective: Values, rules: Sequence[Rule], limits: Sequence[Limit], deadline: float
) -> Found:
    scale = _scale(objective)
    search = _Search(objective / scale, rules, limits, deadline)
    if (relaxed := search.relax()) is None:
        return Found(None, -math.inf)
    floor, duals = relaxed
    penalties, core = np.abs(duals), FIRST_CORE
    steps = np.sort(penalties[penalties > 0])
    best, value, bound = None, math.inf, floor
    while time.monotonic() < deadline:
        freed = min(steps[core] if core < len(steps) else math.inf, value - floor + _SLACK)
        search.settle(duals > freed, duals < -freed)
        taken, inside = search.solve(best)
        if taken is not None and math.fsum(search.objective[taken]) < value:
            best, value = taken, math.fsum(search.objective[taken])
        outside = floor + steps[steps > freed].min(initial=math.inf)
        bound = max(bound, min(inside, outside, value))
        if outside >= value:
            break
        core *= 4
    return Found(best, (floor if best is None else bound) * scale)
