import pytest

from apps.methods.choice import ADVICE, advice, feasibility, in_priority_order
from tests.methods.projects import column, mode, rows_of

COSTS = {"internal_cost": 10, "external_cost": 100, "units": 1000}


def action(effort=None, chosen=True, **expected):
    return {"name": "Act", "feasibility": effort, "chosen": chosen, "expected": expected}


def assessed(*actions):
    return rows_of(mode(5, 8, 5, actions=list(actions), **COSTS))[0]["actions"]


def test_feasibility_is_a_geometric_mean_unless_something_vetoes_it():
    assert feasibility(None, {"cost": 2, "time": 8}, "") == 4
    assert feasibility(None, {"cost": 1, "time": 10}, "") == 10
    assert feasibility(1, {}, "Breaks a regulation.") == 10


def test_equal_ratios_share_a_priority_and_the_easier_comes_first():
    found = assessed(action(4, occurrence=4), action(2, occurrence=6), action(5, occurrence=7))
    assert [a["priority"] for a in found] == [1, 1, 3]
    assert [a["feasibility"] for a in in_priority_order(found)] == [2, 4, 5]
    assert [a["recommended"] for a in found] == [False, True, False]


def test_infeasible_or_useless_action_keeps_its_ratio_but_gets_no_priority():
    found = assessed(action(10, occurrence=1), action(1, occurrence=8), action(1, occurrence=9))
    assert [a["ratio"] for a in found] == [17.5, 0, -25]
    assert not any(a["priority"] or a["recommended"] for a in found)


def test_action_without_feasibility_or_expectations_has_no_ratio():
    assert [a["ratio"] for a in assessed(action(occurrence=2), action(3))] == [None, None]


def test_payback_is_the_cost_over_the_saving_per_period():
    # C = 28, and PO falls from 0.04 to 0.01.
    [found] = assessed(action(2, occurrence=6) | {"cost": 420})
    assert (found["saving"], found["payback"]) == pytest.approx((840, 0.5))


def test_action_is_flagged_when_the_row_was_re_rated_under_it():
    found = assessed(action(2, occurrence=6) | {"basis": [5, 9, 5]}, action(2, occurrence=6))
    assert [a["outdated"] for a in found] == [True, False]


def test_advice_names_each_of_the_highest_factors():
    ratings = {"severity": 7, "occurrence": 3, "detection": 7}
    assert advice(ratings) == [ADVICE["severity"], ADVICE["detection"]]


def test_expected_stage_takes_the_lowest_value_among_the_actions_that_change_a_factor():
    actions = [
        action(occurrence=4, detection=5),
        action(occurrence=6, detection=7),
        action(chosen=False, occurrence=1),
        action(occurrence=1) | {"status": "not_implemented"},
    ]
    [row] = rows_of(mode(5, 8, 5, actions=actions), stage="expected")
    assert (row["severity"], row["occurrence"], row["detection"]) == (5, 4, 7)


@pytest.mark.parametrize(
    ("after", "wanted"),
    [
        ({"occurrence": 6, "detection": 3}, (0.1, 0.8)),
        ({"occurrence": 10, "detection": 10}, (1, 0)),
    ],
)
def test_own_probabilities_scale_by_the_tables_ratio_up_to_certainty(after, wanted):
    [row] = rows_of(mode(5, 8, 5, p_occurrence=0.4, p_detection=0.6, after=after), stage="after")
    assert (row["p_occurrence"], row["p_detection"]) == pytest.approx(wanted)


def test_re_rating_one_row_moves_neither_the_others_values_nor_the_cut():
    modes = [
        mode(9, 9, 9, after={"occurrence": 1, "detection": 1}, **COSTS),
        mode(5, 5, 5, **COSTS),
    ]
    before, after = (
        rows_of(*modes, stage=stage, cut_rule="top", cut_value=1) for stage in ("before", "after")
    )
    for key in ("mrpn", "grp_sod"):
        assert column(after, key)[1] == pytest.approx(column(before, key)[1])
    assert [row["critical"] for row in before + after] == [True, False, False, False]


def test_detection_scaled_to_nothing_leaves_no_mrpn():
    worse = mode(
        5, 5, 2, p_detection=0.9, internal_cost=10, external_cost=100, after={"detection": 7}
    )
    [row] = rows_of(worse, stage="after")
    assert (row["p_detection"], row["scores"]["mrpn"]["value"]) == (0, None)
