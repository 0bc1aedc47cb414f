import pytest

from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import import_project
from apps.grid.moving import split_row


def severity_session(team):
    """R1 (O 1) is Low either way. R2 (O 4, D 4) is Medium at S 7 and High at S 9."""
    session = team.session(factors=["severity"])
    team.vote(session, team.ben, "R1 severity 7")
    team.vote(session, team.cy, "R1 severity 9")
    return session


def topics(team, session):
    return team.listed(f"{session}discussion/")


def test_a_severity_bears_on_all_the_rows_of_its_failure_mode(bracket, pages):
    team = bracket(severity=None, r1=(1, 1), r2=(4, 4))
    session = severity_session(team)
    team.send("post", f"{session}reveal/")
    found = [(topic["ref"], topic["priorities"]) for topic in topics(team, session)]
    assert found == [("R2", ["M", "H"]), ("R1", [])]
    board = pages(team.ana).get(f"{team.page_of(session)}?discuss&row={team.row('R2').pk}")
    assert (board.context["row"].ref, len(board.context["tiles"])) == ("R2", 1)


def test_a_severity_outlives_the_row_that_it_was_asked_with(bracket, pages):
    team = bracket(severity=None, r1=(1, 1), r2=(4, 4))
    session = severity_session(team)
    team.delete(f"causes/{team.row('R1').pk}/")
    card = pages(team.ben).get(f"{team.page_of(session)}card/questions").json()
    assert [question["ref"] for question in card["questions"]] == ["R2", "R3"]
    assert [question["ref"] for question in team.listed(f"{session}questions/")] == ["R2", "R3"]
    assert pages(team.ana).get(team.page_of(session)).context["row"].ref == "R2"
    team.send("post", f"{session}reveal/")
    assert [topic["ref"] for topic in topics(team, session)] == ["R2"]


@pytest.fixture
def argued(bracket):
    """With S 9, R1 is High for one and Medium for the other; R3 is Low for both."""
    team = bracket(r1=(6, 1), r2=(3, 4))
    session = team.session(factors=["occurrence", "detection"])
    team.vote(session, team.ben, "R1 occurrence 4", "R2 occurrence 2", "R3 occurrence 1")
    team.vote(session, team.cy, "R1 occurrence 10", "R2 occurrence 3", "R3 occurrence 2")
    team.vote(session, team.cy, "R1 detection 2")
    team.vote(session, team.ben, "R2 detection 4")
    team.send("post", f"{session}reveal/")
    return team, session


def figures(team, session):
    return [(t["ref"], t["lowest_rpn"], t["highest_rpn"]) for t in topics(team, session)]


def test_settling_a_topic_changes_neither_the_order_nor_the_members_rpn(argued, pages):
    team, session = argued
    # Ben did not rate R1's detection, so Cy's 2 stands in for his.
    before = [("R1", 9 * 4 * 2, 9 * 10 * 2), ("R2", 9 * 2 * 4, 9 * 3 * 4), ("R3", 6, 12)]
    assert figures(team, session) == before
    team.send("post", f"{session}accept/", {"rows": ["R1"]})
    team.agree("R2", "detection", 10)
    assert figures(team, session) == before
    assert [topic["settled"] for topic in topics(team, session)] == [True, False, False]
    board = pages(team.ana).get(f"{team.page_of(session)}?discuss&row={team.row('R1').pk}")
    assert (board.context["place"], board.context["following"]) == (1, [team.row("R2").pk])


def test_another_round_takes_only_the_rows_whose_outcome_is_in_dispute(bracket, pages):
    team = bracket(r1=(6, 1))
    session, browser = team.session(factors=["occurrence"]), pages(team.ana)
    team.vote(session, team.ben, "R1 occurrence 4", "R3 occurrence 1")
    team.vote(session, team.cy, "R1 occurrence 10", "R3 occurrence 2")
    team.send("post", f"{session}reveal/")
    assert "on the 1 disputed" in browser.get(f"{team.page_of(session)}discuss/").text
    browser.post(f"{team.page_of(session)}steer", {"do": "again_disputed"})
    assert [q["ref"] for q in team.listed(f"{session}questions/") if q["round"] == 2] == ["R1"]


@pytest.fixture
def re_rated(bracket):
    team = bracket()
    team.action("R1", {"occurrence": 2}, status="completed")
    session = team.session(stage="after", rows=["R1"], factors=["occurrence"])
    team.vote(session, team.ben, "R1 occurrence 2")
    team.vote(session, team.cy, "R1 occurrence 5")
    team.send("post", f"{session}close/")
    return team, session


def on_the_board(team, session, browser):
    [tile] = browser.get(team.page_of(session)).context["tiles"]
    said = [(voice.member.name, voice.belief.text) for voice, _ in tile.voices]
    return said, tile.standing.group_rating, tile.standing.cell.settled


def test_a_closed_session_reads_as_it_ended(re_rated, pages, api):
    team, session = re_rated
    team.send("post", f"{session}accept/")
    team.send("post", "roll-forward/")
    team.send("patch", f"members/{team.seat(team.cy).pk}/", {"weight": 50})
    team.agree("R1", "detection", 1)
    ended = [("Cy", "5"), ("Ben", "2")], (2 * 2 + 5) // 3, True
    assert on_the_board(team, session, pages(team.ana)) == ended
    assert figures(team, session) == [("R1", 9 * 2 * 5, 9 * 5 * 5)]

    team.id = import_project(team.ana, read_project(team.send("get", "export.json")), "test").pk
    team.url, team.api = f"/projects/{team.id}/", f"/api/v1/projects/{team.id}/"
    session = f"/sessions/{team.project.sessions.get().pk}/"
    assert on_the_board(team, session, pages(team.ana)) == ended
    assert figures(team, session) == [("R1", 9 * 2 * 5, 9 * 5 * 5)]


def test_a_closed_session_does_not_settle_ratings_that_came_after_it(re_rated, pages):
    team, session = re_rated
    team.agree("R1", "occurrence", 4, "after")
    team.rate(team.ben, "R1", "occurrence", "9", "after")
    assert team.send("post", f"{session}accept/") == {"cells": 0}
    assert "Settle this cell" not in pages(team.ana).get(team.page_of(session)).text


def test_a_session_closed_without_minutes_is_read_from_its_ballots(re_rated, pages):
    team, session = re_rated
    team.send("post", "roll-forward/")
    closed = team.project.sessions.get()
    closed.minutes.delete()
    closed.questions.update(ended=None)
    assert on_the_board(team, session, pages(team.ana)) == ([("Cy", "5"), ("Ben", "2")], 3, False)
    assert figures(team, session) == [("R1", 9 * 2 * 5, 9 * 5 * 5)]


def test_splitting_a_row_changes_nothing_in_a_closed_session_or_its_copy(bracket):
    team = bracket(severity=None, r1=(1, 1), r2=(4, 4))
    session = severity_session(team)
    team.send("post", f"{session}close/")

    def told():
        return [topic | {"id": 0} for topic in topics(team, session)]

    ended = told()
    with team.edit() as edit:
        split_row(edit, team.row("R2"))
    assert told() == ended
    team.id = import_project(team.ana, read_project(team.send("get", "export.json")), "test").pk
    team.api = f"/api/v1/projects/{team.id}/"
    session = f"/sessions/{team.project.sessions.get().pk}/"
    assert told() == ended
