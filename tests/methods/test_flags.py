import pytest

from apps.methods.arrays import values
from apps.methods.cut import find_cut, scree_cut
from tests.methods.projects import mode, rows_of

LONE_VOICE = {"a": "9", "b": "3", "c": "3"}


@pytest.mark.parametrize(
    ("risks", "threshold"),
    [
        ([10, 11, 12, 13, 500], None),
        ([10, 11, 12, 13, 14, 500], 500),
        ([10, 20, 30, 40, 50, 60, 70, 80], None),
        ([100, 100, 100, 100, 100, 149], None),
        ([100, 100, 100, 100, 100, 150], 150),
        ([0, 0, 0, 0, 0, 1e-9], 1e-9),
    ],
)
def test_scree_cut_needs_six_rows_and_a_real_cliff(risks, threshold):
    assert scree_cut(values(risks)).threshold == threshold


@pytest.mark.parametrize(
    ("rule", "value", "count"),
    [("top", 2, 3), ("top", 9, 4), ("pareto", 50, 1), ("pareto", 51, 3), ("limit", 20, 3)],
)
def test_rows_that_tie_with_the_last_critical_one_are_critical(rule, value, count):
    risks = values([50, 20, 20, 10, None])
    assert find_cut(risks, rule, value).critical(risks).tolist() == [i < count for i in range(5)]


@pytest.mark.parametrize(("scale", "severity"), [(10, 9), (5, 5)])
def test_top_grade_severity_needs_action_even_when_nothing_else_is_rated(scale, severity):
    rows = rows_of(mode(severity), mode(severity - 1), scale=scale)
    assert [(row["safety"], row["needs_action"]) for row in rows] == [(True, True), (False, False)]


def test_one_members_top_rating_of_a_lesser_effect_flags_the_row():
    [row] = rows_of(mode(None, 1, 1) | {"effects": [{"severity": 7}, {"severity": LONE_VOICE}]})
    assert (row["severity"], row["safety"], row["safety_concern"]) == (7, True, True)


@pytest.mark.parametrize(
    ("agreed", "notes", "flagged"),
    [
        (5, {}, False),
        (5, {"concern_raised": True}, True),
        (5, {"concern_raised": True, "dismissal": "Guarded."}, False),
        (None, {"dismissal": "Guarded."}, False),
        (9, {"dismissal": "Guarded."}, True),
    ],
)
def test_concern_stands_until_a_facilitator_answers_it(agreed, notes, flagged):
    [row] = rows_of(mode(agreed, 1, 1) | {"cells": {"severity": {"beliefs": LONE_VOICE, **notes}}})
    assert row["safety"] is flagged


def test_effects_with_one_stated_mean_go_by_the_higher_expected_grade():
    effects = [{"severity": {"a": "9:0.5"}}, {"severity": 9}]
    [row] = rows_of(mode(None, 6, 1) | {"effects": effects})
    assert row["chance_high"] == 1


def test_chance_of_high_counts_the_cannot_judge_share():
    # With O = 6 and D = 1 only S 9–10 is High: the stated half, and a fifth of the rest.
    [row] = rows_of(mode({"a": "VH:0.5"}, 6, 1))
    assert row["chance_high"] == pytest.approx(0.6)
