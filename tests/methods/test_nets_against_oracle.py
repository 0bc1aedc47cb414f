"""The second implementation knows no nets. It gets each one spelt out as a flat project."""

import json
import random
from copy import deepcopy

import pytest

from apps.methods.report import results
from tests.methods.oracle import CASES, LEVELS, SOD, ranks
from tests.methods.profile_oracle import METHODS, ProfileOracle
from tests.methods.projects import column, outcome_of, scored
from tests.methods.random_nets import random_net
from tests.methods.test_against_oracle import near
from tests.methods.test_reference_cases import pick, within


def spelt_out(content):
    modes = {m["key"]: m for p in content["processes"] for m in p["failure_modes"]}

    def effects_of(key):
        uppers = [effect["is"] for effect in modes[key]["effects"] if "is" in effect]
        uppers += [k for k, m in modes.items() if any(c.get("is") == key for c in m["causes"])]
        own = [effect for effect in modes[key]["effects"] if "is" not in effect]
        return own + [effect for upper in uppers for effect in effects_of(upper)]

    flat = deepcopy(content)
    flat["processes"] = [process for process in flat["processes"] if process["focus"]]
    for mode in (mode for process in flat["processes"] for mode in process["failure_modes"]):
        mode["effects"] = effects_of(mode["key"]) or [{}]
    return flat


class SeveralEffects(ProfileOracle):
    def worst(self, cells):
        def badness(belief):
            tops = sorted(belief.whole.items(), reverse=True)
            return belief.mean, belief.grade, [share for _, share in tops]

        beliefs = [self.belief(cell, "severity") for cell in cells]
        return max((b for b in beliefs if b.rating), key=badness, default=beliefs[0])

    def row(self, mode, cause):
        cells = [effect.get("severity") for effect in mode["effects"]]
        return super().row(mode, cause) | {"severity": self.worst(cells), "cells": cells}

    def after(self, row):
        later = [effect.get("after", {}).get("severity") for effect in row["mode"]["effects"]]
        pairs = zip(later, row["cells"], strict=True)
        cells = [new if self.belief(new, "severity").rating else old for new, old in pairs]
        own = row | {"cause": {"after": {}} | row["cause"]}
        return super().after(own) | {"severity": self.worst(cells), "cells": cells}

    def safety(self, row):
        flagged = super().safety
        return any(flagged(row | {"mode": {"severity": cell}}) for cell in row["cells"])


@pytest.mark.parametrize("seed", range(45))
def test_a_random_net_scores_as_the_second_implementation_does(seed):
    content = random_net(seed)
    outcome, oracle = outcome_of(content), SeveralEffects(spelt_out(content))
    for stage, wanted in oracle.stages.items():
        rows = results(outcome, stage)["rows"]
        for factor in SOD:
            assert [row[factor] for row in rows] == [each[factor].rating for each in wanted]
        for key in METHODS:
            values = [oracle.value(key, row, stage) for row in wanted]
            assert [LEVELS.get(v, v) for v in column(rows, key)] == near(values), (stage, key)
            assert column(rows, key, "rank") == ranks(values), (stage, key)
        assert [row["chance_high"] for row in rows] == near(map(oracle.chance_high, wanted))
        if stage != "expected":
            assert [row["safety"] for row in rows] == list(map(oracle.safety, wanted)), stage


@pytest.mark.parametrize("seed", range(20))
def test_an_unrated_linked_cause_shows_the_worst_rated_row_below(seed):
    content = random_net(seed)
    modes = {m["key"]: m for p in content["processes"] for m in p["failure_modes"]}
    rows = {row["ref"]: row for row in scored(content)["rows"]}

    def rated_below(cause):
        row = rows[cause["ref"]]
        if "is" not in cause or row["occurrence"] or row["detection"]:
            return []
        below = modes[cause["is"]]["causes"]
        rated = [rows[c["ref"]] for c in below if rows[c["ref"]]["scores"]["rpn"]["value"]]
        return rated + [each for c in below for each in rated_below(c)]

    for cause in (cause for mode in modes.values() for cause in mode["causes"]):
        found, row = rated_below(cause), rows[cause["ref"]]
        assert ("analysed_below" in row) == bool(found)
        if found:
            worst = max(
                (LEVELS.get(r["risk_level"], 0), r["scores"]["rpn"]["value"]) for r in found
            )
            shown = row["analysed_below"]
            assert (LEVELS.get(shown["risk_level"], 0), shown["rpn"]) == worst
            assert "rank" not in row["scores"]["rpn"]


def test_the_reference_net_gives_its_expected_figures():
    content, expected = (
        json.loads((CASES / "nets" / f"window-lifter{end}.json").read_text())
        for end in ("", ".expected")
    )
    rows = scored(content)["rows"]
    for check in expected["checks"]:
        found = pick(rows, check["path"].split("."))
        assert found == within(check["values"], check["tolerance"]), check["path"]


def test_a_severity_reaches_the_end_of_a_very_long_chain():
    keys = list(range(3000))
    random.Random(1).shuffle(keys)
    modes = [
        {"key": f"f{n}", "effects": [{"is": f"f{n - 1}"} if n else {"severity": 8}]} for n in keys
    ]
    content = {"format": "fmea-project", "version": 1, "name": "Chain"}
    rows = scored(content | {"processes": [{"failure_modes": modes}]})["rows"]
    assert {row["severity"] for row in rows} == {8}
