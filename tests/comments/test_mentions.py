from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.projects.team import add_member, remove_member, update_member


def test_only_other_members_with_an_account_are_mentioned(team, say):
    with team.edit() as edit:
        add_member(edit, {"name": "Operator"})
        remove_member(edit, team.seat(team.cy), keep_ratings=True)
    comment = say(team.ana, "@Operator @Cy @Otto @Ana @vic @VIC ana@ben.com")
    assert comment["mentions"] == [team.seat(team.vic).pk]


def test_namesakes_are_told_apart_by_username(team, pages, say):
    ben, cy = team.seat(team.ben), team.seat(team.cy)
    with team.edit() as edit:
        for seat in (ben, cy):
            update_member(edit, seat, {"name": "Li Na"})
    people = pages(team.ana).get(f"{team.url}rows/{team.row('R1').pk}/comments").json()["people"]
    assert [person["handle"] for person in people] == ["ben", "cy", "Vic"]
    assert say(team.ana, "@cy")["mentions"] == [cy.pk]
    assert say(team.ana, "@li na")["mentions"] == [ben.pk, cy.pk]


def test_a_mention_waits_until_a_reply_a_dismissal_or_the_end(team, api, pages, say, waiting):
    say(team.ben, "Before it")
    comment = say(team.ana, "@Ben @Cy @Vic")
    say(team.ben, "On another row", "R2")

    def waited_for():
        return [user.username for user in (team.ben, team.cy, team.vic) if waiting(user)]

    assert waited_for() == ["ben", "cy", "vic"]
    assert f"{team.url}?row={comment['cause']}&amp;comments" in pages(team.ben).get("/").text
    say(team.ben, "A reply")
    assert waited_for() == ["cy", "vic"]
    assert "You were mentioned" not in pages(team.ben).get("/").text
    pages(team.vic).post(f"{team.url}comments/{comment['id']}/dismiss")
    assert waited_for() == ["cy"]
    api(team.ana).post(f"{team.api}threads/{comment['thread']}/resolve/")
    assert waited_for() == []


def test_someone_who_was_removed_no_longer_sees_their_mentions(team, pages, say, waiting):
    say(team.ana, "@Ben a secret")
    with team.edit() as edit:
        remove_member(edit, team.seat(team.ben), keep_ratings=True)
    assert waiting(team.ben) == []
    assert "a secret" not in pages(team.ben).get("/").text


def test_many_comments_take_no_more_queries_than_one(team, api, pages, say):
    browser, client = pages(team.ben), api(team.ben)
    dialog = f"{team.url}rows/{team.row('R1').pk}/comments"

    def queries():
        with CaptureQueriesContext(connection) as made:
            replies = [browser.get("/"), browser.get(dialog)]
            replies += [client.get("/api/v1/my-mentions/"), client.get(f"{team.api}comments/")]
        assert {reply.status_code for reply in replies} == {200}
        return len(made)

    say(team.ana, "@Ben")
    say(team.ana, "@Ben", "R2")
    queries()  # the token's first use is recorded
    few = queries()
    for user in (team.ana, team.cy) * 3:
        say(user, "@Ben @Vic")
    assert queries() == few


def test_the_home_page_shows_the_newest_mentions_and_counts_the_rest(team, pages, say):
    for number in range(12):
        say(team.ana, f"@Ben question {number}.")
    home = pages(team.ben).get("/").text
    assert [n for n in range(12) if f"question {n}." not in home] == [0, 1]
    assert "2 more will show" in home
