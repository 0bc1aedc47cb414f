import io
import zipfile

import pytest

from apps.projects.team import add_member
from apps.ratings.discussion import topics
from apps.ratings.models import Ballot, Rating, Session
from apps.worksheets.deleting import delete_part, undo_deletion
from tests.support.teams import Team, project_file

SECRET, WHY = "2:0.37 3:0.63", "zebra-crossing"


class Meeting:
    def __init__(self, team, api, **options):
        self.team, self.api = team, api
        opened = api(team.ana).post(
            f"{team.api}sessions/", {"blind": True, **options}, format="json"
        )
        assert opened.status_code == 201, opened.json()
        self.id = opened.json()["id"]
        self.url, self.page = f"/api/v1/sessions/{self.id}/", f"{team.url}sessions/{self.id}/"

    def put(self, user, *ratings, query="", **more):
        body = [
            dict(zip(("ref", "factor", "belief"), each.split(" ", 2), strict=True), **more)
            for each in ratings
        ]
        return self.api(user).put(f"{self.url}ratings/{query}", body, format="json")

    def post(self, route, user=None, **body):
        return self.api(user or self.team.ana).post(f"{self.url}{route}/", body, format="json")

    def topics(self):
        return topics(Session.objects.get(pk=self.id))


@pytest.fixture
def meeting(team, api):
    return Meeting(team, api)


def everything_shown(meeting, browser, client):
    team, row = meeting.team, meeting.team.row("R5").pk
    pages = [
        *(
            f"{meeting.page}{route}"
            for route in (f"?row={row}", "discuss/", "card/", "card/questions", "pulse")
        ),
        *(
            f"{team.url}{route}"
            for route in ("", "rate/", "ranking/", "history/", "team/", "worksheet/rows")
        ),
        f"{team.url}worksheet/panel/{row}/occurrence",
        f"{team.url}ranking/rows/{row}/",
        f"{team.url}history/?row={row}",
        "/",
    ]
    routes = [
        *(f"{meeting.url}{route}" for route in ("", "ratings/", "questions/", "discussion/")),
        *(
            f"{team.api}{name}/"
            for name in ("results", "sessions", "members", "causes", "ratings", "changes")
        ),
        *(f"{team.api}export.{extension}" for extension in ("json", "csv", "xlsx")),
    ]
    replies = {url: browser.get(url).content for url in pages} | {
        url: client.get(url).content for url in routes
    }
    book = zipfile.ZipFile(io.BytesIO(replies[routes[-1]]))
    return replies | {routes[-1]: book.read("xl/sharedStrings.xml")}


def test_before_the_reveal_nothing_shows_a_rating_to_anyone_else(meeting, team, pages, api):
    def showing(user):
        shown = everything_shown(meeting, pages(user), api(user))
        return [
            url
            for url, content in shown.items()
            if SECRET.encode() in content or WHY.encode() in content
        ]

    revision, results = (
        team.project.revision,
        api(team.ana).get(f"{team.api}results/?wait=1").json(),
    )
    assert meeting.put(team.ben, f"R5 occurrence {SECRET}", reason=WHY).status_code == 200
    meeting.put(team.ben, "R5 severity 10")
    for user in (team.ana, team.cy, team.vic):
        assert showing(user) == []
    assert pages(team.ana).get(f"{team.url}worksheet/rows?q={WHY}").json()["total"] == 0
    assert api(team.ana).get(f"{team.api}results/?wait=1").json() == results
    assert team.project.revision == revision
    assert showing(team.ben) == [f"{meeting.page}card/questions", f"{meeting.url}ratings/"]
    meeting.post("reveal")
    assert len(showing(team.vic)) >= 6
    assert team.result("R5")["safety"]


def test_what_a_facilitator_entered_for_a_seat_is_not_shown_again_while_blind(meeting, team, pages):
    with team.edit() as edit:
        seat = add_member(edit, {"name": "Operator"})
    assert (
        meeting.put(team.ana, f"R5 occurrence {SECRET}", query=f"?member={seat.pk}").status_code
        == 200
    )
    assert SECRET not in pages(team.ana).get(f"{meeting.page}card/questions?as={seat.pk}").text
    assert (
        meeting.put(
            team.ana, "R5 occurrence 3", query=f"?member={team.seat(team.ben).pk}"
        ).status_code
        == 403
    )


def test_revealed_ratings_count_and_accepting_clears_the_agreed_value(meeting, team):
    meeting.put(team.ben, "R5 occurrence 6-8")
    meeting.put(team.cy, "R5 occurrence 1")
    assert meeting.post("accept").status_code == 409
    assert meeting.post("reveal", team.ben).status_code == 403
    assert meeting.post("reveal", team.outsider).status_code == 404
    meeting.post("reveal")
    assert team.result("R5")["occurrence"] == 10
    assert meeting.post("accept").json() == {"cells": 1}
    assert team.result("R5")["scores"]["rpn"]["value"] == 5 * (2 * 7 + 1) / 3 * 10


def test_a_list_of_ratings_is_saved_whole_or_not_at_all(meeting, team):
    reply = meeting.put(team.ben, "R5 occurrence 3", "R6 detection 11")
    assert (reply.status_code, reply.json()["field"]) == (400, "[1].belief")
    assert meeting.put(team.ben, "R1 severity 3", "R2 severity 4").status_code == 400
    assert meeting.put(team.ben, "R5 occurrence 3", "R99 detection 1").json()["field"] == "[1].ref"
    assert meeting.put(team.vic, "R5 occurrence 3").status_code == 403
    assert not Ballot.objects.exists()


def test_a_repeated_rating_counts_once_and_a_late_one_is_refused(meeting, team):
    for _ in range(2):
        meeting.put(team.ben, "R5 occurrence 3", round=1)
    meeting.post("reveal", rows=["R5"])
    assert meeting.put(team.ben, "R5 occurrence 3", round=1).status_code == 200
    assert meeting.put(team.cy, "R4 occurrence 3").status_code == 200
    meeting.post("rounds")
    late = meeting.put(team.cy, "R5 occurrence 9", round=1)
    assert late.status_code == 409
    assert "closed before this arrived" in late.json()["detail"]
    assert Rating.objects.get().belief == "3"


def test_a_second_round_is_blind_again_and_replaces_only_the_ratings_given_in_it(
    meeting, team, api
):
    meeting.put(team.ben, "R5 occurrence 2")
    meeting.put(team.cy, "R5 occurrence 8")
    meeting.post("reveal")
    meeting.post("rounds", rows=["R5"])
    meeting.put(team.cy, f"R5 occurrence {SECRET}")
    assert SECRET not in api(team.ana).get(f"{meeting.url}ratings/").text
    meeting.post("close")
    assert sorted(Rating.objects.values_list("belief", flat=True)) == ["2", SECRET]


def test_severity_is_asked_once_per_effect(meeting, team, api):
    asked = api(team.ben).get(f"{meeting.url}questions/").json()["results"]
    assert [q["ref"] for q in asked if q["factor"] == "severity"][:3] == ["R1", "R4", "R5"]
    assert len(asked) == 18 + 2 * 22


def test_an_open_session_counts_at_once(team, api):
    Meeting(team, api, blind=False, factors=["economy"]).put(team.ben, "R5 economy H")
    assert team.result("R5")["economy"] == 8


def test_the_worksheet_takes_no_open_rating_of_a_cell_that_is_being_rated_blind(meeting, team):
    with pytest.raises(ValueError, match="rated blind"):
        team.rate(team.ben, "R5", "occurrence", "3")


def test_ballots_on_a_deleted_row_count_when_it_comes_back(meeting, team):
    meeting.put(team.ben, "R5 occurrence 3")
    with team.edit() as edit:
        deletion = delete_part(edit, team.row("R5"))
    meeting.post("close")
    with team.edit() as edit:
        undo_deletion(edit, deletion)
    assert team.row("R5").cells.get(factor="occurrence").ratings.get().belief == "3"


def test_discussion_starts_where_the_outcome_depends_on_whom_you_ask(ana, api, pages):
    rows = {"same": (5, 5), "wide": (1, 1), "priority": (8, 2), "cut": (3, 10)}
    modes = [
        {"severity": s, "causes": [{"ref": ref, "occurrence": 2, "detection": d}]}
        for ref, (s, d) in rows.items()
    ]
    team = Team.on_file(ana, project_file(*modes, settings={"cut_rule": "limit", "cut_value": 140}))
    meeting = Meeting(team, api)
    meeting.put(
        team.ben,
        "same occurrence 4",
        "wide occurrence 1",
        "priority occurrence 5",
        "cut occurrence 3",
    )
    meeting.put(
        team.cy,
        "same occurrence 3-5",
        "wide occurrence 10",
        "priority occurrence 6",
        "cut occurrence 5",
    )
    assert meeting.topics() == []
    meeting.post("reveal")
    assert [(t.ref, t.priorities, t.straddles_cut, t.all_agree) for t in meeting.topics()] == [
        ("cut", (), True, False),  # RPN 90 or 150
        ("priority", ("M", "H"), False, False),
        ("wide", (), False, False),
        ("same", (), False, True),
    ]
    pages(ana).post(f"{meeting.page}steer", {"do": "accept_agreeing"})
    assert [team.result(ref)["occurrence"] for ref in rows] == [4, 2, 2, 2]


def test_names_can_be_left_off_the_projected_beliefs(meeting, team, pages):
    meeting.put(team.ben, "R1 occurrence 3")
    browser = pages(team.ana)
    browser.post(f"{meeting.page}steer", {"do": "close"})
    assert "Ben" in browser.get(meeting.page).text
    browser.post(f"{meeting.page}steer", {"do": "names"})
    assert "Ben" not in browser.get(meeting.page).text
