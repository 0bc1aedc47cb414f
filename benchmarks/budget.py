"""The best plan among 3,000 alternatives, through the route."""

import json
import random
import time

from benchmarks import generated
from benchmarks.harness import installation, report

BUDGETS = (20_001, 200_001, 1_000_001, 3_000_001)
# A title, the rows, the alternatives of each, and the share of these that another row has too.
CASES = (
    ("1,000 rows, each action for one row", 1000, 3, 0),
    ("1,000 rows, a tenth shared", 1000, 3, 0.1),
    ("1,000 rows, half shared", 1000, 3, 0.5),
    ("30 rows of 100, a tenth shared", 30, 100, 0.1),
)


def project(rows, each, shared):
    """A row's actions change different factors, so they combine. Some raise a rating."""
    content, chance, earlier = generated.project(rows), random.Random(1), []
    modes = [mode for step in content["processes"] for mode in step["failure_modes"]]
    for row, cause in enumerate(cause for mode in modes for cause in mode["causes"]):
        cause["occurrence"], cause["detection"] = chance.randint(3, 10), chance.randint(3, 10)
        own = {}
        while len(own) < each:
            key = f"K{row}-{len(own)}"
            action = {"key": key, "name": key, "cost": chance.randint(1, 200) * 50}
            if earlier and chance.random() < shared:
                action = chance.choice(earlier)
            factor = ("occurrence", "detection")[len(own) % 2]
            expected = {factor: chance.randint(1, cause[factor] - 1)}
            if chance.random() < 0.2:
                other = chance.choice(("severity", "occurrence", "detection"))
                expected.setdefault(other, chance.randint(1, 10))
            own[action["key"]] = action | {"expected": expected}
        cause["actions"] = list(own.values())
        earlier += cause["actions"]
    return content


def solve(api, project_id, budget, objective):
    """The seconds taken, and the gap as a share of the gain."""
    start, request = time.perf_counter(), {"budget": budget, "objective": objective}
    plan = api.post(f"projects/{project_id}/budget-plan/", json=request).json()
    return time.perf_counter() - start, plan["gap"] / plan[objective]


def run():
    with installation() as site:
        site.serve()
        api, path = site.api(), site.folder / "plan.json"
        for title, *shape in CASES:
            path.write_text(json.dumps(project(*shape)))
            project_id = api.upload(path)
            api.get(f"projects/{project_id}/results/?wait=true")
            runs = [
                solve(api, project_id, budget, objective)
                for budget in BUDGETS
                for objective in ("delta_rpn", "saving")
            ]
            times, gaps = zip(*runs, strict=True)
            figure = f"{max(times):.2f} s at most; {gaps.count(0)} of {len(runs)} proved optimal"
            if any(gaps):
                figure += f", the rest within {max(gaps):.3%}"
            report(f"Budget plan, 3,000 alternatives, {title}", figure, "3 s", max(times) < 3)
