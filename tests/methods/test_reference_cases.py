import json
from collections import Counter

import pytest

from apps.methods.formulas.action_priority import priority_of
from tests.methods.oracle import AP, CASES
from tests.methods.projects import column, scored

EXAMPLES = CASES.parents[1] / "apps" / "exchange" / "examples"
NAMES = ("beliefs", "cans", "radio", "sealer", "sealer-published", "small-examples", "wire")


def load(name):
    folder = CASES if (CASES / f"{name}.json").exists() else EXAMPLES
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def pick(value, keys):
    if isinstance(value, list):
        return [pick(item, keys) for item in value]
    return pick(value.get(keys[0]), keys[1:]) if keys and value is not None else value


def within(wanted, tolerance):
    if isinstance(wanted, list):
        return [within(item, tolerance) for item in wanted]
    if wanted is None or isinstance(wanted, str | bool):
        return wanted
    return pytest.approx(wanted, rel=0, abs=tolerance + 1e-12)


@pytest.mark.parametrize("name", NAMES)
def test_reference_case_gives_its_expected_figures(name):
    result = scored(load(name))
    for check in load(f"{name}.expected")["checks"]:
        keys = check["path"].split(".")
        got = pick(result if keys[0] == "factor_weights" else result["rows"], keys)
        assert got == within(check["values"], check["tolerance"]), check["path"]


def test_action_priority_follows_the_bands_in_all_thousand_cells():
    assert Counter(AP.values()) == {"H": 318, "M": 214, "L": 468}
    assert {cell: priority_of(*cell) for cell in AP} == AP


def test_only_the_published_grp_form_carries_a_warning():
    assert scored(load("sealer"))["warnings"] == []
    assert "published form" in scored(load("sealer-published"))["warnings"][0]


def test_published_grp_form_ranks_the_sealer_backwards_without_its_first_failure():
    def ranks_without_first(name):
        content = load(name)
        del content["processes"][0]["failure_modes"][0]
        return column(scored(content)["rows"], "grp", "rank")

    # With FM1, the paper's form ranks FM2 to FM6 as 2, 4, 6, 5, 3.
    assert ranks_without_first("sealer-published") == [5, 3, 1, 2, 4]
    assert ranks_without_first("sealer")[2] == 5
