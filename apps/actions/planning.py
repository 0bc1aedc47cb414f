"""The best plan for a budget, from a project's actions as they stand."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from apps.actions.fields import CLOSED, COMPLETED
from apps.actions.loading import load_with_actions
from apps.methods import budget as solver
from apps.methods import inputs
from apps.methods.budget import Offer, Selection
from apps.methods.choice import assess
from apps.methods.stages import before_stage
from apps.projects.models import Project
from apps.projects.snapshot import snapshot

OBJECTIVES = {"delta_rpn": "RPN", "saving": "Expected cost"}
CURVE_POINTS = 12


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
    refs: list[str] = field(default_factory=list)
    # By row, for the rows where it may be recommended: what it gains beyond completed actions.
    delta_rpn: dict[int, float] = field(default_factory=dict)
    saving: dict[int, float] = field(default_factory=dict)

    def offer(self, objective: str) -> Offer:
        return Offer(self.id, self.cost or 0.0, getattr(self, objective))


@dataclass(frozen=True)
class Plan:
    actions: list[Candidate]
    cost: float
    delta_rpn: float
    saving: float
    gap: float
    required_budget: float | None  # set, with no actions, if the budget cannot meet the options
    without_cost: list[Candidate]
    uncovered_safety_rows: list[str]


class Planner:
    def __init__(self, project: Project) -> None:
        with snapshot():
            study = load_with_actions(project)
            closed = dict(project.actions.filter(status__in=CLOSED).values_list("pk", "status"))
        before = before_stage(study)
        self.refs = study.labels.ref
        self.candidates: dict[int, Candidate] = {}
        self.safety_rows = set(np.flatnonzero(before.safety).tolist())
        for row, assessments in assess(before.rows, study.alternatives).items():
            done = [a for a in assessments if closed.get(a["id"]) == COMPLETED]
            if done:
                self.safety_rows.discard(row)
            rpn_done = max([0, *(a["delta_rpn"] or 0 for a in done)])
            saved = max([0, *(a["saving"] or 0 for a in done)])
            for a in (a for a in assessments if a["id"] not in closed):
                new = Candidate(a["id"], a["name"], a["cost"], a["chosen"])
                candidate = self.candidates.setdefault(a["id"], new)
                candidate.refs.append(self.refs[row])
                if a["delta_rpn"] and not a["ruled_out"]:
                    candidate.delta_rpn[row] = max(a["delta_rpn"] - rpn_done, 0)
                    candidate.saving[row] = max((a["saving"] or 0) - saved, 0)

    def _problem(self, request: Request) -> tuple[Selection, list[Offer], set[int], set[int]]:
        """What is kept, what can be added, and the safety rows that can and cannot be covered."""
        everything = self.candidates.values()
        kept = Selection(
            [c.offer(request.objective) for c in everything if c.chosen and request.keep_chosen]
        )
        credited = solver.best_per_row(kept.offers)
        free = [
            c.offer(request.objective)
            for c in everything
            if c.cost is not None and not (c.chosen and request.keep_chosen)
        ]
        offers = [
            replace(
                offer,
                gains={
                    row: max(gain - credited.get(row, 0), 0) for row, gain in offer.gains.items()
                },
            )
            for offer in free
        ]
        wanted = self.safety_rows - credited.keys() if request.cover_safety else set()
        cover = wanted & {row for offer in offers for row in offer.gains}
        return kept, offers, cover, wanted - cover

    def plan(self, request: Request, seconds: float = solver.SECONDS) -> Plan:
        kept, offers, cover, uncovered = self._problem(request)
        least = kept.cost + solver.cheapest_cover(offers, cover).cost
        enough, picked, gap = solver.affordable(least, request.budget), [], 0.0
        if enough:
            left = max(request.budget * (1 + 1e-13) - kept.cost, 0)
            added = solver.best_selection(offers, left, cover, seconds)
            picked, gap = [self.candidates[o.id] for o in (*kept.offers, *added.offers)], added.gap
        rpn, saving = (Selection([c.offer(objective) for c in picked]) for objective in OBJECTIVES)
        return Plan(
            actions=sorted(
                picked, key=lambda c: (-sum(getattr(c, request.objective).values()), c.id)
            ),
            cost=rpn.cost,
            delta_rpn=rpn.gain,
            saving=saving.gain,
            gap=gap,
            required_budget=None if enough else least,
            without_cost=[c for c in self.candidates.values() if c.cost is None and c.delta_rpn],
            uncovered_safety_rows=[self.refs[row] for row in sorted(uncovered)],
        )

    def curve(self, request: Request) -> list[Plan]:
        """The best plans from no budget up to one that buys all there is to gain."""
        total = math.fsum(c.cost or 0 for c in self.candidates.values())
        most = self.plan(replace(request, budget=total))
        budgets = [most.cost * step / CURVE_POINTS for step in range(CURVE_POINTS)]
        plans = [self.plan(replace(request, budget=b), 0.5) for b in (*budgets, request.budget)]
        distinct = {plan.cost: plan for plan in (*plans, most) if plan.required_budget is None}
        return [distinct[cost] for cost in sorted(distinct)]
