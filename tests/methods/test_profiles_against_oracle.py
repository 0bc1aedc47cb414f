import json
from itertools import product

import pytest

from apps.methods.catalogue import methods_in
from apps.methods.derivation import derivation
from apps.methods.report import results
from tests.methods.oracle import CASES, LEVELS, SOD, ranks
from tests.methods.profile_oracle import METHODS, MSR, ProfileOracle
from tests.methods.projects import column, mode, outcome_of, rows_of, scored
from tests.methods.random_profiles import random_profile_project
from tests.methods.test_against_oracle import near
from tests.methods.test_reference_cases import pick, within


@pytest.mark.parametrize("seed", range(45))
def test_any_profile_scores_as_the_second_implementation_does(seed):
    content = random_profile_project(seed)
    outcome, oracle = outcome_of(content), ProfileOracle(content)
    for stage, wanted in oracle.stages.items():
        report = results(outcome, stage)
        json.dumps(report, allow_nan=False)
        rows = report["rows"]
        for factor in SOD:
            assert [repr(row[factor]) for row in rows] == [repr(r[factor].rating) for r in wanted]
        for key in METHODS:
            values = [oracle.value(key, row, stage) for row in wanted]
            assert [LEVELS.get(v, v) for v in column(rows, key)] == near(values), (stage, key)
            assert column(rows, key, "rank") == ranks(values), (stage, key)
            assert [bool(why) for why in column(rows, key, "reason")] == [v is None for v in values]
        high_by = "ap" if oracle.table else "matrix"
        assert [row["risk_level"] for row in rows] == column(rows, high_by)
        assert [row["chance_high"] for row in rows] == near(map(oracle.chance_high, wanted))
    report = results(outcome)
    for row, wanted in zip(report["rows"], oracle.stages["before"], strict=True):
        assert row["safety"] == oracle.safety(wanted)
        assert row["needs_action"] == (row["safety"] or row["critical"] or row["risk_level"] == "H")
        deltas = [oracle.delta_rpn(wanted, action) for action in wanted["cause"]["actions"]]
        assert [action["delta_rpn"] for action in row["actions"]] == near(deltas)
    items, sums = report["item_criticality"], oracle.items()
    assert [item["severity"] for item in items] == sorted((s for _, s in sums), reverse=True)
    for item in items:
        value, incomplete = sums[item["process"], item["severity"]]
        assert ([item["value"]], item["incomplete"]) == (near([value]), incomplete)


@pytest.mark.parametrize("seed", range(9))
def test_every_score_has_a_derivation_in_the_profiles_own_letters(seed):
    outcome = outcome_of(random_profile_project(seed))
    stage, letters = outcome.stages["before"], {f.letter for f in outcome.profile.factors}
    for key, method in methods_in(outcome.profile).items():
        for place, rank in enumerate(stage.scores[key].rank):
            found = derivation(stage, method, place)
            assert (found is not None) == bool(rank)
            if found:
                assert "nan" not in repr(found.steps)
                assert not {figure.symbol for figure in found.figures} & ({*"OD"} - letters)


@pytest.mark.parametrize("name", ["fmeca", "hfmea", "msr", "own-scales", "variants"])
def test_reference_case_gives_its_expected_figures(name):
    content, expected = (
        json.loads((CASES / "scales" / f"{name}{end}.json").read_text())
        for end in ("", ".expected")
    )
    result = scored(content)
    for check in expected["checks"]:
        keys = check["path"].split(".")
        found = pick(result if keys[0] == "item_criticality" else result["rows"], keys)
        assert found == within(check["values"], check["tolerance"]), check["path"]


def test_the_msr_table_has_all_thousand_cells_as_published():
    rows = rows_of(*(mode(*cell) for cell in MSR), profile="msr")
    assert (len(rows), column(rows, "ap")) == (1000, list(MSR.values()))


@pytest.mark.parametrize("profile", ["standard", "msr"])
def test_under_the_usual_rules_the_fuzzy_score_never_falls_when_a_rating_rises(profile):
    cells = list(product(range(1, 11), repeat=3))
    rows = rows_of(*(mode(*cell) for cell in cells), profile=profile)
    score = dict(zip(cells, column(rows, "fuzzy"), strict=True))
    for (s, o, d), value in score.items():
        for higher in ((s + 1, o, d), (s, o + 1, d), (s, o, d + 1)):
            assert score.get(higher, 3) >= value - 1e-12
