import pytest

from tests.methods.oracle import METHODS
from tests.methods.projects import column, mode, project, rows_of, scored

FULL = {"economy": 5, "internal_cost": 10, "external_cost": 100, "units": 1000}


@pytest.mark.parametrize("stage", ["before", "expected", "after"])
@pytest.mark.parametrize(("rule", "value"), [("scree", None), ("top", 3), ("pareto", 80)])
def test_empty_project_scores_to_no_rows_and_no_cut(stage, rule, value):
    result = scored(project(cut_rule=rule, cut_value=value), stage)
    assert (result["rows"], result["cut"]["threshold"]) == ([], None)


def test_unrated_row_gets_a_reason_from_every_method():
    [row] = rows_of(mode())
    for score in row["scores"].values():
        assert score["value"] is None
        assert score["reason"].startswith("needs ")
    assert not row["needs_action"]


def test_one_row_gives_the_figures_worked_out_from_the_formulas():
    figures = {"failure_rate": 8, "mode_ratio": 0.5, "effect_probability": 1, "operating_time": 3}
    [row] = rows_of(mode(7, 6, 3, **FULL) | figures, matrix=["M" * 10] * 10)
    # PO = 0.01, PD = 0.9, C = 9 + 10, u = 10.
    wanted = {"rpn": 126, "rpn_so": 42, "rpn_c1": 798, "rpn_c2": 342, "rpn_c3": 0.19, "rav": 14}
    wanted |= {"mrpn": 0.14, "escape_cost": 100, "ap": "H"}
    wanted |= {"rpn_o2": 756, "sod": 70603, "rpn_weighted": 126, "topsis": 0.5, "criticality": 12}
    assert {key: row["scores"][key]["value"] for key in wanted} == pytest.approx(wanted)
    assert {score["rank"] for score in row["scores"].values()} == {1}
    assert not row["critical"]


@pytest.mark.parametrize("rating", [1, 5, 10])
def test_equal_rows_share_first_place_and_show_no_cliff(rating):
    rows = rows_of(*[mode(rating, rating, rating, **FULL | {"economy": rating})] * 8)
    for key in METHODS:
        assert column(rows, key, "rank") == [1] * 8
    assert column(rows, "grp") == [0.5] * 8
    assert not any(row["critical"] for row in rows)


def test_zero_costs_score_zero_but_give_no_mrpn_and_no_shares():
    [row] = rows_of(mode(5, 5, 5, internal_cost=0, external_cost=0))
    assert row["scores"]["rpn_c3"] == {"value": 0, "rank": 1, "share": None}
    assert row["scores"]["mrpn"] == {"value": None, "reason": "needs a cost above 0"}


def test_undetectable_failure_has_no_mrpn_and_costs_its_full_external_cost():
    [row] = rows_of(mode(5, 6, 10, p_detection=0, **FULL))
    assert row["scores"]["mrpn"]["reason"] == "needs a probability of detection above 0"
    assert row["scores"]["rpn_c3"]["value"] == pytest.approx(1)


def test_row_that_mrpn_cannot_score_does_not_set_its_reference_values():
    unrated = mode(None, 6, 1, internal_cost=0.01, external_cost=1)
    assert column(rows_of(mode(7, 6, 3, **FULL), unrated), "mrpn") == pytest.approx([0.14, None])


def test_missing_cost_is_named():
    [row] = rows_of(mode(5, 5, 5, internal_cost=3))
    assert row["scores"]["rpn_c1"]["reason"] == "needs an external cost"


def test_values_that_differ_only_by_float_error_tie():
    shares = [0.3, 0.1 + 0.2, 0.3000001, 0.2]
    rows = rows_of(*[mode(5, 5, 5, p_occurrence=share, **FULL) for share in shares])
    assert column(rows, "rpn_c3", "rank") == [2, 2, 1, 4]
