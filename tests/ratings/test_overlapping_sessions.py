from datetime import timedelta

import pytest
from django.utils import timezone


def beliefs(team, ref="R1", factor="severity"):
    found = team.listed(f"ratings/?ref={ref}&factor={factor}&stage=before")
    return [rating["belief"] for rating in found]


@pytest.mark.parametrize("later_is_blind", [True, False])
def test_the_rating_given_last_counts_whichever_session_closes_last(bracket, later_is_blind):
    team = bracket(severity=None)
    first, second = team.session(), team.session(blind=later_is_blind)
    team.vote(first, team.ben, "R1 severity 3")
    team.vote(second, team.ben, "R1 severity 10")
    team.send("post", f"{second}close/")
    team.send("post", f"{first}close/")
    assert (team.result("R1")["severity"], team.result("R1")["safety"]) == (10, True)
    [uncounted] = team.listed("changes/?verb=supersede")
    assert (uncounted["actor"], uncounted["new"]) == ("Ben", "3")


def test_going_back_to_the_older_session_makes_its_rating_the_last(bracket):
    team = bracket(severity=None)
    first, second = team.session(), team.session()
    for session, belief in ((first, 3), (second, 10), (first, 3)):
        team.vote(session, team.ben, f"R1 severity {belief}")
    team.send("post", f"{first}close/")
    team.send("post", f"{second}close/")
    assert beliefs(team) == ["3"]


def test_a_ballot_from_before_rolling_forward_does_not_overwrite_what_was_rolled(bracket):
    team = bracket()
    stale = team.session()
    team.vote(stale, team.ben, "R1 occurrence 8")
    team.vote(stale, team.cy, "R1 occurrence 7", "R1 detection 9")
    team.action("R1", {"occurrence": 2}, status="completed")
    team.rate(team.ben, "R1", "occurrence", "2", "after")
    team.send("post", "roll-forward/")
    team.send("post", f"{stale}close/")
    assert team.result("R1")["occurrence"] == 2
    assert beliefs(team, factor="detection") == ["9"]


@pytest.mark.parametrize("answer", ["agree", "dismiss"])
def test_a_top_grade_severity_given_again_raises_the_concern_again(bracket, answer):
    team = bracket(severity=5)
    team.rate(team.ben, "R1", "severity", "10")
    value = {"value": 5} if answer == "agree" else {}
    cell = {"ref": "R1", "factor": "severity", "reason": "Guarded"}
    team.send("post", f"cells/{answer}/", [cell | value])
    assert not team.result("R1")["safety"]
    session = team.session()
    team.vote(session, team.ben, "R1 severity 10")
    team.send("post", f"{session}reveal/")
    assert team.result("R2")["safety_concern"]


def test_putting_an_agreed_value_back_answers_no_later_concern(bracket):
    team = bracket(severity=5)
    team.agree("R1", "severity", 6)
    [agreed] = team.listed("changes/?verb=agree")
    team.rate(team.ben, "R1", "severity", "10")
    team.send("post", f"changes/{agreed['id']}/restore/")
    assert (team.result("R1")["severity"], team.result("R1")["safety"]) == (5, True)


@pytest.mark.parametrize("scope", [{}, {"rows": ["R1"]}, {"rows": ["R2"]}])
@pytest.mark.parametrize("rated_since", [False, True])
def test_a_value_agreed_since_the_reveal_outlasts_accepting_in_bulk(bracket, scope, rated_since):
    team = bracket(severity=7)
    session = team.session()
    team.vote(session, team.ben, "R1 severity 5", "R1 occurrence 2", "R2 occurrence 2")
    team.send("post", f"{session}reveal/")
    team.agree("R1", "severity", 9, reason="It can burn")
    if rated_since:
        team.rate(team.cy, "R1", "severity", "5")
    team.send("post", f"{session}accept/", scope)
    row = team.result(scope.get("rows", ["R1"])[0])
    assert (row["severity"], row["occurrence"]) == (9, 2)
    team.send("post", "cells/accept/", [{"ref": "R1", "factor": "severity"}])
    assert team.result("R1")["severity"] == 5


def test_a_value_agreed_before_the_reveal_gives_way_even_to_a_repeated_rating(bracket):
    team = bracket()
    team.rate(team.ben, "R1", "occurrence", "2")
    team.agree("R1", "occurrence", 8)
    session = team.session()
    team.vote(session, team.ben, "R1 occurrence 2")
    team.send("post", f"{session}reveal/")
    team.send("post", f"{session}accept/")
    assert team.result("R1")["occurrence"] == 2


def test_the_history_names_who_rated_and_when_and_the_reveal_apart(bracket, monkeypatch):
    team = bracket()
    seat = team.send("post", "members/", {"name": "Operator"})["id"]
    session, yesterday = team.session(), timezone.now() - timedelta(days=1)
    with monkeypatch.context() as earlier:
        earlier.setattr(timezone, "now", lambda: yesterday)
        team.vote(session, team.ben, "R1 occurrence 4")
    for_seat = [{"ref": "R1", "factor": "occurrence", "belief": "5"}]
    team.send("put", f"{session}ratings/?member={seat}", for_seat)
    team.send("post", f"{session}reveal/")
    entries = team.project.changes.filter(verb__in=("rate", "reveal")).order_by("pk")
    assert [(each.verb, each.actor, each.seat, each.at == yesterday) for each in entries] == [
        ("rate", "Ben", "ben", True),
        ("rate", "Ana", "operator", False),
        ("reveal", "Ana", "", False),
    ]


def test_the_history_says_what_a_first_agreed_value_replaced(bracket, pages):
    team = bracket(severity=None)
    team.rate(team.ben, "R1", "severity", "4-6")
    team.agree("R1", "severity", 8)
    team.agree("R1", "economy", 2)
    lines = pages(team.ana).get(f"{team.url}history/").context["lines"]
    assert [(line["old"], line["new"]) for line in lines[:2]] == [
        ("no agreed value", "2"),
        ("5 (the group's)", "8"),
    ]
