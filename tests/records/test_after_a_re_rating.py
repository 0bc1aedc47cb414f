"""What follows a re-rating: newer ratings, further actions, the budget and the next revision.

R1 is 9 × 6 × 5 and R2 9 × 3 × 4, in one failure mode. R3 is 3 × 2 × 2.
"""

import pytest


def now(team, ref):
    return team.result(ref)["rpn_now"]


def delivered(team, ref, factor, promised, found, **values):
    team.complete(team.action(ref, {factor: promised}, **values))
    team.agree(ref, factor, found, "after")


def plan(team, budget, **options):
    return team.send("post", "budget-plan/", {"budget": budget, **options})


def test_a_severity_agreed_after_the_re_rating_counts_and_survives_the_roll(bracket):
    team = bracket(severity=8)
    delivered(team, "R1", "severity", 4, 4, kind="redesign")
    team.agree("R1", "severity", 10)
    assert (now(team, "R1"), team.result("R1")["unconfirmed"]) == (10 * 6 * 5, True)
    assert team.send("post", "roll-forward/")["rolled"] == []
    assert team.result("R1")["severity"] == 10
    team.agree("R1", "severity", 4, "after")
    assert now(team, "R1") == 4 * 6 * 5


def test_a_concern_raised_after_the_re_rating_survives_the_roll(bracket):
    team = bracket(severity=8)
    delivered(team, "R1", "severity", 4, 4, kind="redesign")
    team.rate(team.ben, "R1", "severity", "10")
    team.send("post", "roll-forward/")
    assert team.send("get", "results/?wait=true")["now"]["safety"] == 2
    assert team.result("R1")["safety_concern"]


def test_only_a_rise_overtakes_a_re_rating_and_only_while_it_stands(bracket):
    team = bracket()
    delivered(team, "R1", "occurrence", 2, 2)
    for occurrence, expected in ((5, 9 * 2 * 5), (9, 9 * 9 * 5), (6, 9 * 2 * 5)):
        team.agree("R1", "occurrence", occurrence)
        assert now(team, "R1") == expected


def test_a_row_that_comes_out_worse_needs_action(bracket, pages):
    team = bracket()
    delivered(team, "R3", "severity", 2, 10)
    row = team.result("R3")
    assert (row["needs_action"], row["worse_now"], row["safety"]) == (False, True, False)
    for page in ("ranking/", "actions/?show=undecided"):
        assert "High or Safety after action" in pages(team.ana).get(team.url + page).text


def test_a_window_of_rows_sees_the_action_on_another_row_that_confirms_its_severity(bracket, pages):
    team = bracket()
    delivered(team, "R2", "severity", 4, 4, kind="redesign")
    page = pages(team.ana).get(f"{team.url}actions/rows/{team.row('R1').pk}/")
    assert (page.context["row"]["rpn_now"], page.context["row"]["unconfirmed"]) == (120, False)


@pytest.mark.parametrize(("promised", "found", "bought"), [(2, 6, 1), (5, 2, 0)])
def test_the_budget_starts_from_what_a_completed_action_delivered(bracket, promised, found, bought):
    team = bracket()
    delivered(team, "R1", "occurrence", promised, found)
    team.action("R1", {"occurrence": 3}, cost=10)
    best = plan(team, 100)
    assert (len(best["actions"]), best["delta_rpn"]) == (bought, 9 * (6 - min(found, 3)) * 5)


def test_a_completed_action_stays_until_what_it_promised_is_re_rated(bracket):
    team = bracket()
    delivered(team, "R1", "occurrence", 2, 2)
    team.complete(team.action("R1", {"detection": 2}, kind="detection"))
    assert team.send("post", "roll-forward/") == {"rolled": ["R1"], "not_re_rated": ["R1"]}
    team.agree("R1", "detection", 2, "after")
    assert now(team, "R1") == 9 * 2 * 2


def test_a_completed_action_does_not_confirm_what_an_open_one_promised(bracket):
    team = bracket()
    team.action("R1", {"occurrence": 2})
    team.agree("R1", "occurrence", 2, "after")
    delivered(team, "R1", "detection", 4, 4, kind="detection")
    assert now(team, "R1") == 9 * 6 * 4
    team.send("post", "roll-forward/")
    assert [team.result("R1")[factor] for factor in ("occurrence", "detection")] == [6, 4]


def test_an_improvement_that_the_row_has_passed_is_not_expected_to_harm_it(bracket):
    team = bracket()
    team.action("R1", {"occurrence": 4}, chosen=True)
    delivered(team, "R1", "occurrence", 2, 2)
    team.send("post", "roll-forward/")
    assert team.result("R1", "expected")["scores"]["rpn"]["value"] == 9 * 2 * 5
