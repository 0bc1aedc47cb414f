import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods import inputs
from apps.methods.errors import Invalid


@pytest.mark.parametrize(
    ("typed", "mark", "wanted"),
    [
        ("12.5", "", 12.5),
        ("12,5", "", 12.5),
        ("0,125", "", 0.125),
        ("1.250", "", 1.25),
        ("1,250", ".", 1250),
        ("1,250", ",", 1.25),
        ("1.250", ",", 1250),
        ("1,250.75", "", 1250.75),
        ("1.250,75", "", 1250.75),
        ("1,250,000", "", 1_250_000),
        ("1 250 000", "", 1_250_000),
        ("1'250", "", 1250),
        (" −3 ", "", -3),
        ("2e-3", "", 0.002),
    ],
)
def test_number_is_read_with_either_decimal_mark(typed, mark, wanted):
    assert inputs.number(typed, mark) == wanted


def test_number_that_could_be_a_thousand_times_larger_is_refused():
    with pytest.raises(Invalid, match="two ways"):
        inputs.number("1,250")


@pytest.mark.parametrize(
    "typed",
    ["", "nan", "inf", "1e999", "1_000", "1,2,3", "12 5", None, True, [], math.nan, 10**400],
)
def test_anything_but_a_finite_number_is_refused(typed):
    with pytest.raises(Invalid):
        inputs.number(typed)


@pytest.mark.parametrize(
    "typed", [0.002, "0,002", "0.2%", "0,2 %", "2000 PPM", "1 in 500", "1/500", "32 in 16,000"]
)
def test_probability_is_read_as_a_share_percentage_ppm_or_odds(typed):
    assert inputs.probability(typed) == pytest.approx(0.002)


@pytest.mark.parametrize("typed", [-0.1, 1.01, "101%", "3 in 2", "1 in 0", "1 in", "%", "often"])
def test_impossible_probability_is_refused(typed):
    with pytest.raises(Invalid):
        inputs.probability(typed)


@pytest.mark.parametrize(("typed", "reason"), [(6, "off the 1–5"), (2.5, "whole"), ("H", "whole")])
def test_agreed_value_must_be_a_whole_score_on_the_scale(typed, reason):
    with pytest.raises(Invalid, match=reason):
        inputs.score(typed, 5)


def test_cost_items_add_up_and_blank_ones_are_left_out():
    assert inputs.cost_total(inputs.cost({"scrap": "2,5", "rework": 4, "retest": ""})) == 6.5
    assert inputs.cost({"scrap": ""}) is None


def test_negative_cost_item_is_refused_by_name():
    with pytest.raises(Invalid, match=r"scrap: .*negative"):
        inputs.cost({"scrap": -1})


@pytest.mark.parametrize("typed", [0, -1])
def test_weight_must_be_positive(typed):
    with pytest.raises(Invalid, match="above 0"):
        inputs.weight(typed)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.text() | st.text("0123456789.,e-%/: in", max_size=10) | st.floats())
def test_any_input_is_refused_or_is_a_probability(typed):
    try:
        figure = inputs.probability(typed)
    except Invalid:
        return
    assert 0 <= figure <= 1


def test_superscript_is_not_read_as_a_further_digit():
    with pytest.raises(Invalid, match="raised digits"):
        inputs.probability("1 in 10⁷")
