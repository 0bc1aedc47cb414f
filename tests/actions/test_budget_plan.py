import random
import re
from itertools import combinations

import pytest

from apps.actions.planning import Planner, Request
from tests.actions import budget_oracle as oracle
from tests.support.teams import Team, project_file

ROW = {"severity": 8, "occurrence": 6, "detection": 5}  # RPN 240


def action(name, cost, more=None, **rows):
    return {"name": name, "cost": cost, "rows": rows, **(more or {})}


def team_with(ana, rows, actions):
    def mode(ref, severity, **cause):
        served = [
            {key: value for key, value in each.items() if key != "rows"}
            | {"key": each["name"], "expected": each["rows"][ref]}
            for each in actions
            if ref in each["rows"]
        ]
        return {"severity": severity, "causes": [{"ref": ref, "actions": served, **cause}]}

    return Team.on_file(ana, project_file(*(mode(ref, **row) for ref, row in rows.items())))


def plan_for(team, client, **request):
    return client.post(f"{team.api}budget-plan/", request, format="json").json()


def names(plan):
    return sorted(each["name"] for each in plan["actions"])


def fall_after_adopting(team, client, plan, method="rpn"):
    ids = [each["id"] for each in plan["actions"]]
    adopted = client.post(f"{team.api}budget-plan/adopt/", {"actions": ids}, format="json")
    assert adopted.status_code == 204
    before, expected, _ = client.get(f"{team.api}before-after/?method={method}").json()["totals"]
    return before["value"] - expected["value"]


def words(reply):
    return " ".join(re.sub(r"<[^>]+>", " ", reply.text).split())


def test_a_rows_prevention_and_detection_actions_are_taken_together(ana, api):
    both = [action("prevent", 100, R={"occurrence": 2}), action("detect", 50, R={"detection": 2})]
    team = team_with(ana, {"R": ROW}, both)
    plan = plan_for(team, api(ana), budget=150)
    assert (names(plan), plan["delta_rpn"], plan["gap"]) == (["detect", "prevent"], 240 - 32, 0)
    assert fall_after_adopting(team, api(ana), plan) == 240 - 32


def test_a_shared_action_is_held_to_account_for_the_row_it_harms(ana, api):
    shared = action("shared", 10, A={"occurrence": 1}, B={"detection": 9})  # gains 200, loses 192
    team = team_with(ana, {"A": ROW, "B": ROW}, [shared, action("modest", 20, A={"occurrence": 5})])
    plan = plan_for(team, api(ana), budget=30)
    assert (names(plan), plan["delta_rpn"], plan["worsened_rows"]) == (["modest"], 40, [])
    plan = plan_for(team, api(ana), budget=10)
    assert (names(plan), plan["delta_rpn"], plan["worsened_rows"]) == (["shared"], 8, ["B"])


@pytest.fixture
def begun(ana):
    return team_with(
        ana,
        {"A": ROW, "B": ROW},
        [
            action("done", 999, {"chosen": True, "status": "completed"}, A={"occurrence": 3}),
            action(
                "begun",
                40,
                {"chosen": True, "status": "implementation_pending"},
                B={"detection": 4},
            ),
            action("idle", 70, {"chosen": True}, B={"occurrence": 5}),
            action("gauge", 30, A={"detection": 1}),
            action("jig", 30, B={"occurrence": 1}),
        ],
    )


def test_completed_actions_are_paid_and_those_under_way_are_charged(begun, api):
    client = api(begun.ana)
    plan = plan_for(begun, client, budget=100)
    assert (names(plan), plan["cost"]) == (["begun", "gauge", "jig"], 100)
    assert plan["delta_rpn"] == 480 - 8 * 3 * 1 - 8 * 1 * 4
    assert (plan["completed_delta_rpn"], plan["under_way_cost"]) == (120, 40)
    assert plan_for(begun, client, budget=39)["required_budget"] == 40
    assert fall_after_adopting(begun, client, plan) == 424


def test_the_pages_figures_add_up_to_the_plans(begun, pages):
    text = words(pages(begun.ana).get(f"{begun.url}actions/budget/?budget=100"))
    # On B, 200 and 48 alone are 240 − 32 = 208 together. On A, the gauge takes 120 to 24.
    assert (
        "jig B 30 200 gauge A 30 96 begun Under way B 40 48 Overlap of actions on the same row -40 "
        "Completed actions, paid already 120 Together 100 424"
    ) in text
    assert "fall by 424" in text
    assert "No plan does better" in text


def test_a_kept_action_that_does_harm_is_said_to_raise_the_risk(ana, pages):
    harmful = action("cheaper part", None, {"chosen": True}, R={"occurrence": 7})
    team = team_with(ana, {"R": ROW}, [harmful])
    text = words(pages(ana).get(f"{team.url}actions/budget/?budget=0&keep_chosen=on"))
    assert "expected to rise by 40" in text
    assert "raises the RPN of R" in text
    assert "leaves out 1 action with no cost" in text


def test_nothing_is_spent_on_a_saving_that_is_only_float_error(ana, api):
    same_cost = ROW | {"internal_cost": 0.7, "external_cost": 0.7, "units": 1000}
    gauges = [action(f"D{rating}", 5, R={"detection": rating}) for rating in range(1, 5)]
    team = team_with(ana, {"R": same_cost}, gauges)
    plan = plan_for(team, api(ana), budget=50, objective="saving")
    assert (plan["actions"], plan["saving"], plan["gap"]) == ([], 0, 0)


def check_against_brute_force(planner, rows, actions, chance):
    done = oracle.with_status(actions, "completed")
    options = chance.random() < 0.4, chance.random() < 0.5
    allowed = list(oracle.allowed_plans(rows, actions, *options))
    least = min(map(oracle.cost_of, allowed))
    if least:
        assert planner.plan(Request(least - 1, "delta_rpn", *options)).required_budget == least
    for objective in ("delta_rpn", "saving"):
        budget = least + chance.randint(0, 20) * 10
        gain, saved = max(
            (oracle.fall(rows, plan + done, objective), -oracle.cost_of(plan))
            for plan in allowed
            if oracle.cost_of(plan) <= budget
        )
        found = planner.plan(Request(budget, objective, *options))
        assert (getattr(found, objective), found.gap) == (pytest.approx(float(gain)), 0)
        assert found.cost == -saved
        taken = {each.name for each in found.actions}
        [plan] = [plan for plan in allowed if {each["name"] for each in plan} == taken]
        assert found.delta_rpn == oracle.fall(rows, plan + done, "delta_rpn")
        assert found.saving == pytest.approx(float(oracle.fall(rows, plan + done, "saving")))


@pytest.mark.parametrize("seed", range(40))
def test_the_plan_equals_brute_force_on_random_projects(ana, seed):
    chance = random.Random(seed)
    rows, actions = oracle.random_project(chance)
    check_against_brute_force(Planner(team_with(ana, rows, actions).project), rows, actions, chance)


@pytest.mark.parametrize("seed", range(50, 60))
@pytest.mark.parametrize("threshold", ["budget_options.MOST_PAIRS", "zero_one.FIRST_CORE"])
def test_the_ways_for_large_projects_equal_brute_force_too(ana, seed, threshold, monkeypatch):
    monkeypatch.setattr(f"apps.methods.{threshold}", 1)
    chance = random.Random(seed)
    rows, actions = oracle.random_project(chance)
    check_against_brute_force(Planner(team_with(ana, rows, actions).project), rows, actions, chance)


@pytest.mark.parametrize("seed", range(8))
def test_before_and_after_shows_the_gain_of_the_adopted_plan(ana, api, seed):
    chance = random.Random(seed)
    rows, actions = oracle.random_project(chance)
    rows = {ref: row | {"units": 100} if "units" in row else row for ref, row in rows.items()}
    team, client = team_with(ana, rows, actions), api(ana)
    objective = ("delta_rpn", "saving")[seed % 2]
    plan = plan_for(team, client, budget=250, objective=objective, cover_safety=seed < 4)
    assert plan["required_budget"] is None
    assert fall_after_adopting(team, client, plan) == plan["delta_rpn"]
    assert 100 * fall_after_adopting(team, client, plan, "rpn_c3") == pytest.approx(plan["saving"])


def test_a_row_with_a_hundred_alternatives_gets_its_best_pair(ana):
    chance, rows = random.Random(1), {"R": dict.fromkeys(oracle.SOD, 10)}
    actions = []
    for number in range(100):
        o, d = chance.randint(1, 9), chance.randint(1, 9)
        cost = (20 - o - d) ** 2 - 8 * abs(o - d) + chance.randint(0, 30)
        actions.append(action(f"A{number}", cost, R={"occurrence": o, "detection": d}))
    planner = Planner(team_with(ana, rows, actions).project)
    # Only two factors change, so a third action can add nothing.
    plans = [
        (oracle.cost_of(plan), oracle.fall(rows, plan, "delta_rpn"))
        for size in range(3)
        for plan in combinations(actions, size)
    ]
    for budget in (30, 90, 130, 400):
        found = planner.plan(Request(budget))
        assert (found.delta_rpn, found.gap) == (max(g for cost, g in plans if cost <= budget), 0)


@pytest.mark.parametrize("seed", range(10))
def test_a_search_without_time_gives_a_plan_and_a_gap_that_holds(ana, seed):
    rows, actions = oracle.random_project(random.Random(seed))
    done = oracle.with_status(actions, "completed")
    allowed = list(oracle.allowed_plans(rows, actions, False, True))
    least = min(map(oracle.cost_of, allowed))
    planner = Planner(team_with(ana, rows, actions).project)
    short = planner.plan(Request(0, cover_safety=True), seconds=0)
    enough = short.required_budget or 0
    assert enough - short.required_budget_gap <= least <= enough
    found = planner.plan(Request(enough + 60, cover_safety=True), seconds=0)
    within = [plan for plan in allowed if oracle.cost_of(plan) <= enough + 60]
    assert {each.name for each in found.actions} in [{a["name"] for a in plan} for plan in within]
    best = max(oracle.fall(rows, plan + done, "delta_rpn") for plan in within)
    assert found.delta_rpn <= best <= found.delta_rpn + found.gap


def test_the_page_claims_no_optimum_that_was_not_proved(begun, pages, monkeypatch):
    monkeypatch.setattr("apps.actions.planning.SEARCH_SECONDS", 0)
    text = words(pages(begun.ana).get(f"{begun.url}actions/budget/?budget=70"))
    assert "No plan does better" not in text
    assert "may remove up to 96 more" in text  # the gauge, for which the jig leaves no money
