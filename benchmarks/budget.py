"""The best plan among 3,000 alternatives for 1,000 rows, through the route."""

import json
import random

from benchmarks import generated
from benchmarks.harness import installation, report, seconds


def run():
    for shared, title in ((0, "each for one row"), (0.1, "a tenth serving two rows")):
        content, chance = generated.project(1000, actions_every=1), random.Random(1)
        causes = [
            c for step in content["processes"] for m in step["failure_modes"] for c in m["causes"]
        ]
        for number, cause in enumerate(causes):
            cause["occurrence"], cause["detection"] = chance.randint(3, 10), chance.randint(3, 10)
            cause["actions"][0]["key"] = f"K{number}"
            if number and chance.random() < shared * 3:
                cause["actions"][2] = causes[chance.randrange(number)]["actions"][0]
        with installation() as site:
            site.serve()
            (path := site.folder / "plan.json").write_text(json.dumps(content))
            api = site.api()
            project = api.upload(path)
            api.get(f"projects/{project}/results/?wait=true")
            plans = []

            def solve(budget, api=api, project=project, plans=plans):
                plans.append(
                    api.post(f"projects/{project}/budget-plan/", json={"budget": budget}).json()
                )

            slowest = max(
                seconds(lambda b=b: solve(b)) for b in (20_001, 200_001, 1_000_001, 3_000_001)
            )
            exact = not any(plan["gap"] for plan in plans)
            figure = f"{slowest:.2f} s, the slowest of four budgets; "
            figure += "all optimal" if exact else "not all optimal"
            report(
                f"Budget plan, 3,000 alternatives, {title}", figure, "2 s", slowest < 2 and exact
            )
