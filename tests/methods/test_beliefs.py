import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid
from apps.methods.group import combine, verdict, working_ratings
from apps.methods.scale import as_scale
from apps.methods.study import Panel
from tests.methods.oracle import Belief
from tests.methods.projects import mode, rows_of

PIECES = [
    *"0123456789:-?%,.= –",
    "VL",
    "L",
    "M",
    "H",
    "VH",
    " to ",
    "mostly ",
    "0.5",
    ":0.25 ",
    "٣",
]


@pytest.mark.parametrize(
    ("typed", "canonical"),
    [
        ("7", "7"),
        (7, "7"),
        (7.0, "7"),
        ("７", "7"),
        ("7-7", "7"),
        ("l", "L"),
        (" Very  High ", "VH"),
        ("6–8", "6-8"),
        ("6 to 8", "6-8"),
        ("low to moderate", "L-M"),
        ("H23", "L-M"),
        ("H44", "H"),
        ("L:40% M:60%", "L:0.4 M:0.6"),
        ("M:0,6; L:0,4", "L:0.4 M:0.6"),
        ("7:0,5,8:0,5", "7:0.5 8:0.5"),
        ("L:0,4", "L:0.4"),
        ("L:0.5 L:0.5", "L"),
        ("2:0.1 3:0.2 4:0.7", "2:0.1 3:0.2 4:0.7"),
        ("6-8:0.5 VL-L:0.25", "VL-L:0.25 6-8:0.5"),
        ("VH:0.5 ?:0.5", "VH:0.5"),
        ("mostly high", "H:0.75"),
        ("1-10", "1-10"),
        ("VL-VH", "?"),
        ("can't say", "?"),
        ("?", "?"),
    ],
)
def test_typed_belief_is_stored_in_canonical_form(typed, canonical):
    belief = parse_belief(typed, 10)
    assert belief.text == canonical
    wanted = Belief([(1, canonical)], 10)
    assert belief.whole.tolist() == pytest.approx([float(p) for p in wanted.whole.values()])
    assert belief.working_rating == wanted.rating


def test_grade_range_spreads_over_grades_first_and_then_over_scores():
    wanted = [0, 1 / 4, 1 / 4, 1 / 6, 1 / 6, 1 / 6, 0, 0, 0, 0]
    assert parse_belief("L-M", 10).whole.tolist() == pytest.approx(wanted)


def test_whole_five_point_scale_means_cannot_judge():
    assert parse_belief("1-5", 5).text == "?"
    assert parse_belief("1-5", 10).working_rating == 3


@pytest.mark.parametrize(
    ("typed", "scale", "reason"),
    [
        ("11", 10, "off the 1–10 scale"),
        ("0", 10, "off the 1–10 scale"),
        ("-3", 10, "off the 1–10 scale"),
        ("4-6", 5, "off the 1–5 scale"),
        ("8-6", 10, "reversed; write 6-8"),
        ("H-L", 10, "reversed; write L-H"),
        ("H32", 10, "reversed"),
        ("L:-0.2", 10, "negative"),
        ("L:0.6 M:0.6", 10, "add up to 1.2"),
        ("L:60% ?:50%", 10, "add up to 1.1"),
        ("6.5", 10, "not a whole score"),
        ("L-8", 10, "two scores"),
        ("L M", 10, "its degree"),
        ("6,5", 10, "its degree"),
        (" ", 10, "empty"),
        ("severe", 10, "not a belief"),
        (None, 10, "not a belief"),
        (True, 10, "not a belief"),
        (float("nan"), 10, "not a belief"),
        ("7" * 201, 10, "at most 200"),
    ],
)
def test_bad_belief_is_refused_with_its_reason(typed, scale, reason):
    with pytest.raises(Invalid, match=reason):
        parse_belief(typed, scale)


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(
    st.text() | st.lists(st.sampled_from(PIECES), max_size=6).map("".join), st.sampled_from([5, 10])
)
def test_any_text_is_refused_or_becomes_a_stable_distribution(text, scale):
    try:
        belief = parse_belief(text, scale)
    except Invalid:
        return
    again = parse_belief(belief.text, scale)
    assert again.text == belief.text
    assert again.whole.tolist() == belief.whole.tolist()
    assert belief.whole.min() >= 0
    assert belief.whole.sum() == pytest.approx(1)


def together(texts, weights):
    return verdict([parse_belief(text, 10) for text in texts], weights, 10)


def test_a_cells_mean_is_the_same_to_the_last_bit_whatever_other_cells_hold():
    texts = [f"{low}-{high}" for low in range(1, 10) for high in range(low + 1, 11)]
    each = np.arange(len(texts))
    panel = Panel(np.full(len(texts), np.nan), each < 0, each, each, each)
    beliefs = [parse_belief(text, 10) for text in texts]
    group = combine(panel, beliefs, np.ones(len(texts)), as_scale(10))
    assert group.stated_mean.tolist() == [together([text], [1]).stated_mean for text in texts]


def test_cannot_judge_lowers_the_expected_grade_but_not_the_working_rating():
    group = together(["9", "9", "?"], [1, 1, 1])
    assert group.working_rating == 9
    assert group.expected_grade == pytest.approx(13 / 3)


def test_cell_of_nothing_but_cannot_judge_is_unrated():
    assert together(["?", "?"], [1, 2]).working_rating is None


@pytest.mark.parametrize("weight", [0.1, 0.3, 0.7, 1 / 3, 1e-6, 1e6])
def test_mean_at_a_half_rounds_up_whatever_the_weights(weight):
    for low in range(1, 10):
        assert together([low, low + 1], [weight, weight]).working_rating == low + 1


def test_disagreement_is_the_weighted_deviation_and_the_range():
    group = together(["2", "5-7"], [3, 1])
    assert (group.deviation, group.low, group.high) == pytest.approx((3**0.5, 2, 6))


def test_member_who_skips_a_cell_carries_no_weight_in_it():
    [row] = rows_of(mode(5, {"a": "2", "b": "6"}, 5), weights={"a": 1, "b": 3, "c": 100})
    assert row["occurrence"] == 5


def test_working_ratings_of_many_cells_are_each_cells_own():
    said = [[("2", 1), ("6", 3)], [], [("?", 1)], [("9", 1), ("?", 5)], [("2", 0.1), ("3", 0.1)]]
    cells = [[(parse_belief(text, 10), weight) for text, weight in cell] for cell in said]
    assert working_ratings(cells, 10) == [5, None, None, 9, 3]
    assert working_ratings([[]], 10) == [None]
    assert working_ratings([], 10) == []
