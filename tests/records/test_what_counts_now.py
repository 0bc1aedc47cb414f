import io

import pytest
from pypdf import PdfReader


def test_only_what_a_completed_action_earned_is_rolled_forward(bracket):
    team = bracket()
    redesign = team.action("R1", {"severity": 4}, kind="redesign", chosen=True)
    team.agree("R1", "severity", 4, "after")
    team.action("R2", {"detection": 2}, kind="detection", status="completed")
    assert team.send("post", "roll-forward/") == {"rolled": [], "not_re_rated": ["R2"]}
    assert [(team.result(r)["severity"], team.result(r)["safety"]) for r in ("R1", "R2")] == [
        (9, True)
    ] * 2

    team.agree("R2", "detection", 2, "after")
    assert team.send("post", "roll-forward/") == {"rolled": ["R2"], "not_re_rated": []}
    assert (team.result("R2")["severity"], team.result("R2")["detection"]) == (9, 2)

    team.complete(redesign)
    team.action("R2", {"occurrence": 1}, status="completed")
    assert team.send("post", "roll-forward/") == {"rolled": ["R1"], "not_re_rated": ["R2"]}
    assert (team.result("R2")["severity"], team.result("R2")["safety"]) == (4, False)


def test_repeating_the_severity_after_another_action_does_not_roll_a_concern_away(bracket):
    team = bracket(severity=5)
    team.rate(team.ben, "R1", "severity", "10")
    team.action("R1", {"occurrence": 2}, status="completed")
    team.agree("R1", "occurrence", 2, "after")
    team.agree("R1", "severity", 5, "after")
    assert team.send("post", "roll-forward/")["rolled"] == ["R1"]
    assert team.result("R1")["safety_concern"]


def test_a_severity_that_rose_is_rolled_forward_whatever_the_action_was_for(bracket):
    team = bracket(severity=5)
    team.action("R1", {"occurrence": 2}, status="completed")
    team.agree("R1", "severity", 9, "after")
    team.send("post", "roll-forward/")
    assert team.result("R2")["severity"] == 9


@pytest.mark.parametrize(("found", "short"), [(2, []), (3, ["R1"])])
def test_a_re_rating_is_held_against_the_completed_actions_alone(bracket, pages, found, short):
    team = bracket()
    team.action("R1", {"detection": 1}, name="Gauge", chosen=True)
    team.action("R1", {"occurrence": 2}, name="Preheat", status="completed")
    team.agree("R1", "occurrence", found, "after")
    assert team.send("get", "before-after/")["fell_short"] == short
    said = f"{9 * 3 * 5}, not {9 * 2 * 5} (Preheat)"
    assert (said in pages(team.vic).get(f"{team.url}before-after/").text) == bool(short)


def on_the_home_page(team, pages):
    team.outcome()
    [line] = pages(team.vic).get("/").context["lines"]
    return line["now"].high_rows, line["now"].total_rpn, line["change"]


def in_the_pdf(team):
    pdf = PdfReader(io.BytesIO(team.ask("get", "export.pdf").content))
    return " ".join(pdf.pages[0].extract_text().split())


def test_a_re_rating_counts_in_the_risk_now_once_an_action_confirms_it(bracket, pages):
    team, others = bracket(), 9 * 3 * 4 + 3 * 2 * 2
    team.outcome()
    action = team.action("R1", {"occurrence": 1}, chosen=True)
    team.agree("R1", "occurrence", 1, "after")
    assert on_the_home_page(team, pages) == (1, 9 * 6 * 5 + others, 0)
    assert team.result("R1", "after")["scores"]["rpn"]["value"] == 9 * 1 * 5
    assert team.send("get", "before-after/")["unconfirmed"] == ["R1"]
    for page in ("ranking/", "before-after/", f"actions/rows/{team.row('R1').pk}/"):
        assert "unconfirmed" in pages(team.vic).get(team.url + page).text

    team.complete(action)
    assert on_the_home_page(team, pages) == (0, 9 * 1 * 5 + others, 9 * (1 - 6) * 5)
    said = f"the risk now is 0 High, 2 with a safety flag and a total RPN of {45 + others}"
    assert said in pages(team.vic).get(f"{team.url}ranking/").text
    assert said in in_the_pdf(team)
    assert team.send("get", "results/")["now"] == {
        "total_rpn": 45 + others,
        "high": 0,
        "safety": 2,
        "confirmed": 1,
        "unconfirmed": 0,
    }


def test_an_imported_re_rating_counts_until_it_is_rated_anew(bracket):
    team = bracket()
    team.agree("R1", "occurrence", 1, "after")
    team.row("R1").cells.filter(stage="after").update(confirmed=True)
    team.agree("R3", "economy", 1)
    assert team.result("R1")["rpn_now"] == 9 * 1 * 5
    team.agree("R1", "occurrence", 2, "after")
    assert team.result("R1")["rpn_now"] == 9 * 6 * 5


def test_the_trend_moves_with_ratings_and_not_with_rows_that_come_or_go(bracket, pages):
    team = bracket()
    on_the_home_page(team, pages)
    mode = team.row("R1").mode_id
    team.send("post", "causes/", {"failure_mode": mode, "occurrence": 2, "detection": 2})
    assert on_the_home_page(team, pages)[2] == 0
    team.agree("R2", "occurrence", 1)
    team.agree("R3", "occurrence", 1)
    assert on_the_home_page(team, pages)[2] == 9 * (1 - 3) * 4 + 3 * (1 - 2) * 2
    team.delete(f"causes/{team.row('R2').pk}/")
    assert on_the_home_page(team, pages)[2] == 3 * (1 - 2) * 2


def test_a_copy_keeps_a_concern_that_rests_on_one_member(bracket, api):
    team = bracket(severity=5)
    concern = {"ref": "R1", "factor": "severity", "belief": "10", "reason": "Burns"}
    team.send("post", "ratings/", [concern], team.ben)
    team.rate(team.cy, "R1", "severity", "2")
    copy = f"/projects/{team.send('post', 'copy/', {'name': 'Next'})['id']}/"
    rows = {row["ref"]: row for row in team.listed(f"{copy}results/?wait=true")}
    assert [(row["severity"], row["safety"]) for row in map(rows.get, ("R1", "R3"))] == [
        (5, True),
        (3, False),
    ]
    assert [(r["belief"], r["reason"]) for r in team.listed(f"{copy}ratings/")] == [("10", "Burns")]
    assert [seat["name"] for seat in team.listed(f"{copy}members/?removed=false")] == ["Ana"]


def test_advice_does_not_call_severity_highest_where_it_is_not(bracket, pages):
    def advice(ref):
        return pages(team.vic).get(f"{team.url}actions/rows/{team.row(ref).pk}/").text

    team = bracket(severity=5, r1=(5, 2), r2=(None, None))
    team.rate(team.ben, "R1", "severity", "10")
    assert "highest ratings are S 5 and O 5" in advice("R1")
    assert "A member rates the severity in the top grade" in advice("R1")
    assert "highest" not in advice("R2")
