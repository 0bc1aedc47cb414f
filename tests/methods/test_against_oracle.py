import json
import random

import pytest

from apps.methods.arrays import values
from apps.methods.cut import scree_cut
from apps.methods.report import results
from tests.methods.oracle import FACTORS, LEVELS, METHODS, WITH_SHARES, Oracle, ranks, scree
from tests.methods.projects import column, outcome_of
from tests.methods.random_projects import random_project

SEEDS = range(36)


def near(figures):
    return [None if x is None else pytest.approx(float(x), rel=1e-9, abs=1e-13) for x in figures]


@pytest.fixture(scope="module", params=SEEDS)
def case(request):
    content = random_project(request.param)
    outcome, oracle = outcome_of(content), Oracle(content)
    return outcome, oracle, {stage: results(outcome, stage) for stage in oracle.stages}


def test_ratings_and_probabilities_match_at_every_stage(case):
    outcome, oracle, reports = case
    for stage, wanted in oracle.stages.items():
        rows = reports[stage]["rows"]
        for index, factor in enumerate(FACTORS):
            assert [row[factor] for row in rows] == [row[factor].rating for row in wanted]
            grades = [z if z > 0 else None for z in outcome.stages[stage].rows.grades[:, index]]
            assert grades == near(row[factor].grade for row in wanted)
        for name, key in (("p_occurrence", "po"), ("p_detection", "pd")):
            assert [row[name] for row in rows] == near(row[key] for row in wanted)
            assert [row[f"{name}_estimated"] for row in rows] == [
                row[f"own_{key}"] is None and row[key] is not None for row in wanted
            ]


def test_values_ranks_and_tie_order_match_for_every_method_and_stage(case):
    outcome, oracle, reports = case
    for stage, report in reports.items():
        json.dumps(report, allow_nan=False)
        for key in METHODS:
            got = [LEVELS.get(value, value) for value in column(report["rows"], key)]
            assert got == near(oracle.values[stage][key]), (stage, key)
            assert column(report["rows"], key, "rank") == ranks(oracle.risks(key, stage))
            assert outcome.stages[stage].scores[key].order.tolist() == oracle.order(key, stage)
            reasons = column(report["rows"], key, "reason")
            assert [(r or "").startswith("needs ") for r in reasons] == [v is None for v in got]


def test_shares_are_percentages_of_the_scored_total(case):
    _, oracle, reports = case
    for stage, report in reports.items():
        for key, wanted in oracle.values[stage].items():
            total = sum(filter(None, wanted)) if key in WITH_SHARES else 0
            shares = [
                100 * value / total if total and value is not None else None for value in wanted
            ]
            assert column(report["rows"], key, "share") == near(shares), (stage, key)


def test_grp_weights_and_projections_match(case):
    _, oracle, reports = case
    for key in ("grp", "grp_sod"):
        weights = oracle.references[key][0] if key in oracle.references else []
        assert list(reports["before"]["factor_weights"].get(key, {}).values()) == near(weights)
        for stage, wanted in oracle.stages.items():
            for side in ("p_plus", "p_minus"):
                got = column(reports[stage]["rows"], key, side)
                assert got == near(row.get(key, {}).get(side) for row in wanted)


def test_flags_and_chance_of_high_match_at_every_stage(case):
    _, oracle, reports = case
    for stage, wanted in oracle.stages.items():
        rows = reports[stage]["rows"]
        critical, safety = oracle.critical(stage), list(map(oracle.safety, wanted))
        high = [level == LEVELS["H"] for level in oracle.values[stage]["ap"]]
        assert [row["critical"] for row in rows] == critical, stage
        assert [row["safety"] for row in rows] == safety, stage
        flags = zip(critical, safety, high, strict=True)
        assert [row["needs_action"] for row in rows] == list(map(any, flags))
        assert [row["chance_high"] for row in rows] == near(map(oracle.chance_high, wanted))


def test_action_ratios_and_priorities_match(case):
    _, oracle, reports = case
    for index, row in enumerate(reports["before"]["rows"]):
        wanted = oracle.actions(index)
        for key in ("delta_rpn", "feasibility", "ratio", "priority"):
            assert [a[key] for a in row["actions"]] == near(a[key] for a in wanted), key
        easiest = sorted(a["feasibility"] for a in wanted if a["priority"] == 1)[:1]
        recommended = [a for a in row["actions"] if a["recommended"]]
        assert [a["feasibility"] for a in recommended] == near(easiest)
        assert all(a["priority"] == 1 for a in recommended)


def test_scree_cut_matches_a_search_of_every_split():
    dice, cliffs = random.Random(1), 0
    for _ in range(200):
        top = dice.choice([2, 3, 5, 10])
        risks = [
            dice.randint(1, top) * dice.randint(1, top) * dice.randint(1, top)
            for _ in range(dice.randint(4, 22))
        ]
        wanted = scree(risks)
        cliffs += wanted is not None
        assert scree_cut(values(risks)).threshold == wanted, sorted(risks)
    assert 20 < cliffs < 200
