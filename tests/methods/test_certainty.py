import numpy as np
import pytest

from apps.exchange.examples import example_document
from apps.exchange.project_file.reading import read_project
from apps.exchange.studies import study_of
from apps.methods.agreement import moves, spearman
from apps.methods.catalogue import METHODS
from apps.methods.certainty import certainty
from apps.methods.derivation import derivation
from apps.methods.evaluation import evaluate
from tests.support.teams import project_file

TEAM = [{"key": "a", "weight": 9}, {"key": "b", "weight": 1}]


def study(*rows):
    modes = [{"severity": s, "causes": [{"occurrence": o, "detection": d}]} for s, o, d in rows]
    return study_of(read_project(project_file(*modes, members=TEAM)))


def scored(key):
    return evaluate(study_of(example_document(key))).stages["before"]


def test_a_doubtful_row_spans_the_ranks_that_its_scores_would_take():
    # Ten rows have RPNs from 15 to 70; the next has 10 or 100.
    fixed = [(5, o, 1) for o in range(3, 11)] + [(5, 6, 2), (5, 7, 2)]
    found = certainty(study(*fixed, (10, {"a": "1:0.7 10:0.3"}, 1), (None, 1, 1)))
    assert found.interval_of(11)[:2] == (1, 11)
    assert found.interval_of(11).chance_top_ten == pytest.approx(0.3, abs=0.05)
    assert found.interval_of(10) == (1, 2, 1)
    assert found.interval_of(12) is None


def test_rows_of_one_failure_mode_share_each_draw_of_severity():
    causes = [{"occurrence": 5, "detection": 5}, {"occurrence": 4, "detection": 6}]
    found = certainty(
        study_of(
            read_project(project_file({"severity": {"a": "1-10"}, "causes": causes}, members=TEAM))
        )
    )
    assert [found.interval_of(row)[:2] for row in (1, 2)] == [(1, 1), (2, 2)]


def test_the_top_ten_is_tried_with_equal_weights_and_without_each_member():
    # The last row's O is 1.9 by the weights, 5.5 with equal ones, 10 without a and 1 without b.
    changes = certainty(study(*[(5, 3, 1)] * 10, (5, {"a": "1", "b": "10"}, 1))).changes()
    assert changes == [
        (None, ["R11"], ["R10"], False),
        ("a", ["R11"], ["R10"], False),
        ("b", [], [], True),
    ]


def test_spearman_follows_the_textbook_formula():
    # Nguyen's ranks are 2 1 3 4 and 3 1 4 2, so Σd² = 6.
    assert spearman(scored("cans"), METHODS["rpn"], METHODS["mrpn"]) == pytest.approx(
        1 - 6 * 6 / (4 * 15)
    )
    assert spearman(scored("radio"), METHODS["rpn"], METHODS["mrpn"]) is None


def test_scratching_moves_most_in_the_wire_case_because_of_its_cost():
    first = moves(scored("wire"), METHODS["rpn"], [METHODS["rpn_c2"]])[0]
    assert (first.row, first.ranks) == (14, (12, 2))
    assert "counts its cost per failure of 1,340" in first.reason


@pytest.mark.parametrize("key", [key for key in METHODS if key not in ("ap", "matrix")])
def test_a_derivation_works_out_to_its_score(key):
    rated = {"occurrence": {"a": "2-5"}, "detection": 4, "economy": 3, "units": 500}
    figures = {"failure_rate": 7, "mode_ratio": 0.3, "effect_probability": 1, "operating_time": 2}
    modes = [
        {
            "severity": s,
            **figures,
            "causes": [rated | {"internal_cost": 3.5 * s, "external_cost": 90}],
        }
        for s in (3, 8)
    ]
    stage = evaluate(study_of(read_project(project_file(*modes, members=TEAM)))).stages["before"]
    found = derivation(stage, METHODS[key], 1)
    arithmetic = found.steps[-1][2].replace("×", "*").replace("−", "-")
    arithmetic = arithmetic.replace("^", "**").replace("²", "**2").replace("³", "**3")
    assert eval(arithmetic) == pytest.approx(stage.scores[key].value[1], rel=1e-5)
    assert all(figure.estimated == (figure.symbol in ("PO", "PD")) for figure in found.figures)
    if found.factors:
        weights, plus = np.array([(f.weight, f.plus) for f in found.factors]).T
        assert weights**2 @ plus / np.linalg.norm(weights) == pytest.approx(
            float(found.figures[0].value)
        )
