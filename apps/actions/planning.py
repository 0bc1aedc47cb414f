"""The best plan for a budget, from a project's actions as they stand."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from apps.actions.fields import CLOSED, COMPLETED, UNDER_WAY
from apps.actions.loading import load_with_actions
from apps.methods import inputs
from apps.methods.arrays import Values, total_of
from apps.methods.budget_model import affordable
from apps.methods.budget_search import SECONDS, Problem, Solution
from apps.methods.choice import assess
from apps.methods.confirmation import DELIVERED, as_delivered
from apps.methods.formulas.classic import rpn
from apps.methods.formulas.costs import rpn_c3
from apps.methods.joint_risk import NOISE, cost_risks, rpn_risks
from apps.methods.stages import as_of_today, before_stage, expected_stage
from apps.projects.models import Project
from apps.projects.snapshot import snapshot

OBJECTIVES = {"delta_rpn": "RPN", "saving": "Expected cost"}
CURVE_POINTS = 12
# The search takes this long at most for up to so many alternatives, and longer in proportion.
SEARCH_SECONDS, SEARCH_SIZE = 2.2, 3000


@dataclass(frozen=True)
class Request:
    budget: float
    objective: str = "delta_rpn"
    keep_chosen: bool = False
    cover_safety: bool = False

    @classmethod
    def read(cls, values: Mapping[str, object]) -> "Request":
        checks: dict[str, inputs.Check] = {
            "budget": inputs.amount,
            "objective": inputs.one_of(OBJECTIVES),
            "keep_chosen": inputs.flag,
            "cover_safety": inputs.flag,
        }
        return cls(**inputs.checked({"budget": None, **values}, checks))


@dataclass
class Candidate:
    id: int
    name: str
    cost: float | None
    chosen: bool
    under_way: bool = False  # adopting a plan cannot undo its choice
    usable: bool = False  # it may be recommended for one of its rows
    refs: list[str] = field(default_factory=list)
    # By row: what it would add to the completed actions, if it were the only other one.
    delta_rpn: dict[int, float] = field(default_factory=dict)
    saving: dict[int, float] = field(default_factory=dict)

    def alone(self, objective: str) -> float:
        return math.fsum(getattr(self, objective).values())


@dataclass(frozen=True)
class Plan:
    actions: list[Candidate]
    cost: float
    # The fall from the before stage to the expected one, once the plan is adopted.
    delta_rpn: float
    saving: float
    gap: float
    required_budget: float | None  # set, with no actions, if the budget cannot meet the options
    without_cost: list[Candidate]
    uncovered_safety_rows: list[str]
    # The part of that fall which the completed actions give without the plan.
    completed_delta_rpn: float = 0.0
    completed_saving: float = 0.0
    under_way_cost: float = 0.0
    required_budget_gap: float = 0.0  # how much less might do, if time ended that search
    worsened_rows: list[str] = field(default_factory=list)  # the plan raises their RPN


@dataclass(frozen=True)
class _Task:
    """What a request leaves open, whatever its budget."""

    kept: list[Candidate]
    problem: Problem
    cover: Solution
    uncovered: list[int]


class Planner:
    def __init__(self, project: Project) -> None:
        with snapshot():
            self._study = load_with_actions(project)
            status = dict(project.actions.values_list("pk", "status"))
        self._before = before_stage(self._study)
        rows, alternatives = self._before.rows, self._study.alternatives
        self.refs = self._study.labels.ref
        self.candidates: dict[int, Candidate] = {}
        self.safety_rows = set(np.flatnonzero(self._before.safety).tolist())
        self._completed: set[int] = set()
        self._lowering: dict[int, set[int]] = {}  # by row: the actions that count as covering it
        for row, assessments in assess(rows, alternatives).items():
            for a in assessments:
                pk, chosen = a["id"], a["chosen"]
                if status[pk] == COMPLETED:
                    self.safety_rows.discard(row)
                    if chosen:  # a file may say otherwise, and then the expected stage omits it
                        self._completed.add(pk)
                if status[pk] in CLOSED:
                    continue
                new = Candidate(
                    pk, a["name"], a["cost"], chosen, chosen and status[pk] in UNDER_WAY
                )
                candidate = self.candidates.setdefault(pk, new)
                candidate.refs.append(self.refs[row])
                if not a["ruled_out"]:
                    candidate.usable |= bool(a["delta_rpn"]) or (a["saving"] or 0) > 0
                    if a["delta_rpn"]:
                        self._lowering.setdefault(row, set()).add(pk)
        self._completed.add(DELIVERED)
        promises = [as_of_today(each, rows) for each in alternatives]
        self._uses = as_delivered(self._study, self._before, promises)
        self._risks = {
            objective: {row: r.after(self._completed) for row, r in of(rows, self._uses).items()}
            for objective, of in (("delta_rpn", rpn_risks), ("saving", cost_risks))
        }
        for objective, risks in self._risks.items():
            for row, risk in risks.items():
                for pk in self.candidates.keys() & risk.actions:
                    getattr(self.candidates[pk], objective)[row] = risk.gain((pk,))
        self._seconds = min(SEARCH_SECONDS * max(len(alternatives) / SEARCH_SIZE, 1), SECONDS)
        self._completed_falls = self._falls(())

    def _falls(self, actions: Collection[int]) -> tuple[Values, Values]:
        """Each row's fall in RPN and in cost, worked out as the expected stage is."""
        chosen = {*actions, *self._completed}
        taken = [each for each in self._uses if each["id"] in chosen]
        now, then = self._before.rows, expected_stage(self._study, self._before, taken).rows
        saving = now.units * (rpn_c3(now) - rpn_c3(then))
        saving[np.isclose(rpn_c3(now), rpn_c3(then), rtol=NOISE, atol=0)] = 0
        return np.nan_to_num(rpn(now) - rpn(then)), np.nan_to_num(saving)

    def _task(self, request: Request, seconds: float) -> _Task:
        everything = self.candidates.values()
        kept = {c.id: c for c in everything if c.under_way or (c.chosen and request.keep_chosen)}
        costs = {
            c.id: c.cost for c in everything if c.usable and c.cost is not None and c.id not in kept
        }
        risks = {row: risk.after(kept) for row, risk in self._risks[request.objective].items()}
        wanted = sorted(self.safety_rows) if request.cover_safety else []
        lowering = {row: self._lowering.get(row, set()) for row in wanted}
        covers = {row: costs.keys() & ids for row, ids in lowering.items() if not kept.keys() & ids}
        problem = Problem(costs, risks, {row: ids for row, ids in covers.items() if ids})
        uncovered = [row for row, ids in covers.items() if not ids]
        return _Task(list(kept.values()), problem, problem.cheapest_cover(seconds), uncovered)

    def _plan(self, task: _Task, request: Request, seconds: float) -> Plan:
        committed = math.fsum(c.cost or 0 for c in task.kept)
        least = committed + task.problem.cost(task.cover.actions)
        refused = Plan(
            actions=[],
            cost=0.0,
            delta_rpn=0.0,
            saving=0.0,
            gap=0.0,
            required_budget=least,
            required_budget_gap=task.cover.gap,
            without_cost=[
                c for c in self.candidates.values() if c.cost is None and (c.usable or c.under_way)
            ],
            uncovered_safety_rows=[self.refs[row] for row in task.uncovered],
            under_way_cost=math.fsum(c.cost or 0 for c in task.kept if c.under_way),
        )
        if not affordable(least, request.budget):
            return refused
        left = max(request.budget * (1 + 1e-13) - committed, least - committed)
        added = task.problem.best(left, task.cover.actions, seconds)
        picked = [*task.kept, *(self.candidates[pk] for pk in added.actions)]
        delta_rpn, saving = self._falls([c.id for c in picked])
        completed_rpn, completed_saving = self._completed_falls
        return replace(
            refused,
            actions=sorted(picked, key=lambda c: (-c.alone(request.objective), c.id)),
            cost=math.fsum(c.cost or 0 for c in picked),
            delta_rpn=total_of(delta_rpn),
            saving=math.fsum(saving),
            gap=added.gap,
            required_budget=None,
            required_budget_gap=0.0,
            completed_delta_rpn=total_of(completed_rpn),
            completed_saving=math.fsum(completed_saving),
            worsened_rows=[self.refs[row] for row in np.flatnonzero(delta_rpn < completed_rpn)],
        )

    def plan(self, request: Request, seconds: float | None = None) -> Plan:
        seconds = self._seconds if seconds is None else seconds
        deadline = time.monotonic() + seconds
        task = self._task(request, seconds / 2)
        return self._plan(task, request, deadline - time.monotonic())

    def curve(self, request: Request) -> list[Plan]:
        """The best plans from no budget up to one that buys all there is to gain."""
        task = self._task(request, self._seconds / 2)
        total = math.fsum(c.cost or 0 for c in self.candidates.values())
        most = self._plan(task, replace(request, budget=total), self._seconds)
        budgets = [most.cost * step / CURVE_POINTS for step in range(CURVE_POINTS)]
        plans = [
            self._plan(task, replace(request, budget=b), 0.5) for b in (*budgets, request.budget)
        ]
        rising: list[Plan] = []
        for plan in sorted((*plans, most), key=lambda p: (p.cost, -getattr(p, request.objective))):
            if plan.required_budget is not None:
                continue
            if rising and getattr(plan, request.objective) <= getattr(
                rising[-1], request.objective
            ):
                # The cheaper plan stands for this budget too, so it takes over the doubt.
                rising[-1] = replace(rising[-1], gap=max(rising[-1].gap, plan.gap))
            else:
                rising.append(plan)
        return rising
