import pytest
from hypothesis import example, given, seed, settings
from hypothesis import strategies as st

from apps.exchange.project_file.reading import read_project
from apps.exchange.studies import study_of
from apps.methods.beliefs import parse_belief
from apps.methods.certainty import certainty
from apps.methods.errors import Invalid
from apps.methods.remapping import check_moves, moved_belief, proposed_moves
from apps.methods.scale import Scale, one_to
from apps.methods.scale_checks import check_levels
from apps.methods.study import scale_of
from apps.methods.weights import weigh
from tests.methods.projects import column, mode, project, rows_of, scored

OFTEN = Scale((0.5, 1, 3, 6), ("Very rare", "Rare", "1 in 100", "High"))
quick = settings(max_examples=150, database=None, deadline=None)


def own(severity=(1, 3, 9), occurrence=(1, 2), **more):
    scales = {"severity": list(severity), "occurrence": list(occurrence)}
    return {"profile": "own", "scales": scales, **more}


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("very  RARE", "0.5"),
        ("0,5", "0.5"),
        (0.5, "0.5"),
        ("Rare to 1 in 100", "1-3"),
        ("Very rare–High", "0.5-6"),
        ("mostly high", "6:0.75"),
        ("Rare: 40%, High: 0,5", "1:0.4 6:0.5"),
        ("High (6)", "6"),
        ("can't say", "?"),
    ],
)
def test_a_belief_names_levels_by_value_or_label(typed, text):
    assert parse_belief(typed, OFTEN).text == text


@pytest.mark.parametrize(
    ("typed", "words"),
    [("2", "no level"), ("M", "The levels are"), ("H23", "not a belief"), ("6-1", "Rare-High")],
)
def test_what_is_no_level_is_refused_with_the_levels(typed, words):
    with pytest.raises(Invalid, match=words):
        parse_belief(typed, OFTEN)


def test_a_label_that_is_a_grades_name_means_its_own_level_and_leaves_stored_grades_alone():
    scale = Scale((1, 2, 3, 4, 5), ("Low", "Medium", "High", "Very high", "Extreme"))
    assert [parse_belief(text, scale).working_rating for text in ("high", "H", "3")] == [3, 4, 3]


LABELS = st.text("aHLM1 .-:%?/(ß", min_size=1, max_size=5)


@seed(1)
@settings(quick, max_examples=400)
@example((0.5, 1, 3), ["H", "-", ":", "1", "1"])
@given(st.sampled_from([(1, 2, 3, 4, 5), (0.5, 1, 3)]), st.lists(LABELS, min_size=5, max_size=5))
def test_whatever_labels_are_accepted_each_gives_its_level_and_stored_beliefs_hold(values, labels):
    try:
        levels = [{"value": v, "label": text} for v, text in zip(values, labels, strict=False)]
        scale = scale_of(check_levels(levels))
    except Invalid:
        return
    for value in filter(scale.label_of, values):
        label = scale.label_of(value)
        assert scale.level(label) == parse_belief(label, scale).working_rating == value
    for stored in (
        "1",
        "1-3",
        "1:0.1 3:0.9",
        "?",
        *(("L", "L-H", "H:0.5") if scale.graded else ()),
    ):
        assert parse_belief(stored, scale).text == stored
        again = parse_belief(parse_belief(stored, scale).worded, scale)
        assert again.stated.tolist() == parse_belief(stored, scale).stated.tolist()


@pytest.mark.parametrize(
    ("settings", "field", "words"),
    [
        (own((1, 3, 3)), "scales.severity[2].value", "above 3"),
        (own((0, 1)), "scales.severity[0].value", "above 0"),
        (own((1,)), "scales.severity", "2 to 10 levels"),
        (own(range(1, 12)), "scales.severity", "2 to 10 levels"),
        (
            own(({"value": 1, "label": "Low"}, {"value": 2, "label": "low "})),
            "scales.severity[1].label",
            "Two levels",
        ),
        (own(({"value": 1, "label": "2"}, 2)), "scales.severity[0].label", "something else"),
        (own(matrix=["LL", "LM"]), "matrix", "3 texts"),
        (own(matrix=["LL", "LMH", "HH"]), "matrix[1]", "2 letters"),
        (own(matrix=["LL", "LM", "HX"]), "matrix[2]", "L, M or H"),
        (own(leading_method="matrix"), "leading_method", "needs a risk matrix"),
        (own(leading_method="topsis"), "leading_method", "does not rate"),
        (own(pd_table=[0.5, 0.5]), "pd_table", "does not rate"),
        (own(profile="hfmea"), "scales.severity", "levels 1–4"),
        ({"profile": "other"}, "profile", "not one of"),
        ({"factor_weights": {"severity": 1}}, "factor_weights.occurrence", "missing"),
        ({"fuzzy_rules": [1] * 26 + [4]}, "fuzzy_rules[26]", "off the 1–3"),
    ],
)
def test_bad_scales_are_refused_at_their_path(settings, field, words):
    with pytest.raises(Invalid, match=words) as refusal:
        read_project(project(**settings))
    assert refusal.value.field == f"settings.{field}"


@pytest.mark.parametrize(
    ("row", "path", "words"),
    [
        (mode(2, 1), "severity", "no level of this scale, which has 1, 3, 9"),
        (mode({"a": "4"}, 1), "severity.a", "no level"),
        (mode(1, 1, 1), "causes[0].detection", "does not rate detection"),
    ],
)
def test_a_rating_that_is_no_level_is_refused_at_its_path(row, path, words):
    with pytest.raises(Invalid, match=words) as refusal:
        read_project(project(row, **own()))
    assert refusal.value.field == f"processes[0].failure_modes[0].{path}"


def test_a_matrix_that_falls_warns_and_still_counts():
    found = scored(project(mode(9, 2), **own(matrix=["LL", "LH", "HM"])))
    assert column(found["rows"], "matrix") == ["M"]
    [warning] = found["warnings"]
    assert "from High at S 3, O 2 to Medium at S 9, O 2, and in 1 more place" in warning
    assert not scored(project(mode(9, 2), **own(matrix=["LL", "LH", "HH"])))["warnings"]


def test_an_action_that_only_trades_fractions_gains_nothing():
    action = {"name": "Swap", "feasibility": 1, "expected": {"severity": 0.3, "occurrence": 1}}
    [row] = rows_of(mode(0.1, 3, actions=[action]), **own((0.1, 0.3), (1, 3)))
    assert row["scores"]["rpn"]["value"] == 0.3
    assert (row["actions"][0]["delta_rpn"], row["actions"][0]["recommended"]) == (0, False)


def test_rank_intervals_go_by_the_levels_values():
    # R1 is 1 · 2 or 9 · 2, each half the time, against R2's 3 · 2 and R3's 3 · 1.
    content = project(mode({"a": "1:0.5 9:0.5"}, 2), mode(3, 2), mode(3, 1), **own())
    found = certainty(study_of(read_project(content)))
    assert (found.best_rank.tolist(), found.worst_rank.tolist()) == ([1, 1, 2], [3, 2, 3])


def test_mode_ratios_above_one_are_warned_of_and_other_parents_are_other_items():
    part = {"severity": 3, "failure_rate": 2, "effect_probability": 1, "operating_time": 1}
    content = project(profile="mil-1629a")
    content["processes"] = [
        {"name": "Diode", "item": item, "failure_modes": [part | {"mode_ratio": ratio}]}
        for item, ratio in (("Board A", 0.7), ("Board B", 0.6), ("Board A", 0.5))
    ]
    found = scored(content)
    assert [item["value"] for item in found["item_criticality"]] == [2.4, 1.2]
    assert found["warnings"] == ["An item's mode ratios α add up to more than 1: “Diode” (1.2)."]


def test_pairwise_comparisons_give_saatys_weights_and_warn_of_a_circle():
    pairs = ("severity:occurrence", "severity:detection", "occurrence:detection")
    found = weigh(dict(zip(pairs, (3, 5, 3), strict=True)))
    assert list(found.weights.values()) == pytest.approx([0.637, 0.258, 0.105], abs=5e-4)
    assert (found.consistency_ratio, found.warning) == (pytest.approx(0.033, abs=5e-4), "")
    assert "contradict" in weigh(dict(zip(pairs, (3, "1/3", 3), strict=True))).warning
    alike = {f"{pair.split(':')[1]}:economy": 1 for pair in pairs} | {"severity:economy": 1}
    assert [*weigh(dict.fromkeys(pairs, 1) | alike).weights.values()] == pytest.approx([0.25] * 4)


SCALES = st.sampled_from([one_to(10), one_to(5), one_to(4), one_to(2), OFTEN, Scale((1, 3, 9))])


@seed(1)
@quick
@given(SCALES, SCALES, st.data())
def test_a_moved_belief_keeps_its_doubt_and_a_safety_rating_stays_one(old, new, data):
    moves = proposed_moves(old, new)
    assert check_moves(moves, old, new) == moves
    assert all((value >= old.top_from) == (to >= new.top_from) for value, to in moves.items())
    low, high = sorted(data.draw(st.lists(st.sampled_from(old.values), min_size=2, max_size=2)))
    was = parse_belief(f"{low}-{high}:{data.draw(st.sampled_from([1, 0.3]))}", old)
    moved = parse_belief(moved_belief(was.text, old, new, moves), new)
    assert moved.stated.sum() == pytest.approx(was.stated.sum())
    if was.working_rating:
        assert moves[low] <= moved.working_rating <= moves[high]
