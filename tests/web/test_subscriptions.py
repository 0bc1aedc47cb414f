import asyncio
import signal
from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.accounts.models import User
from apps.grid.models import Presence
from apps.projects.models import Project
from apps.web import news
from apps.web.subscriptions import ACCEPTED, keep_present, lapsed, news_for
from fmea_site.front import streams
from fmea_site.front.bridge import Reply
from fmea_site.front.watch import Watch
from tests.support.company import let_in
from tests.support.teams import Team


def subscribe(client, path):
    accepted = []
    client.get(path, HTTP_ACCEPT="text/event-stream", **{ACCEPTED: accepted})
    return accepted[0]


@pytest.mark.parametrize(
    "ending",
    [
        lambda: User.objects.update(is_active=False),
        lambda: User.objects.update(password="another"),
        lambda: Session.objects.update(expire_date=timezone.now()),
        lambda: Project.objects.all().delete(),
    ],
    ids=["switched off", "new password", "login expired", "project deleted"],
)
def test_a_stream_lapses_with_its_login_or_its_project(team, pages, ending):
    open_ = [subscribe(pages(team.ben), f"{team.url}pulse")]
    assert lapsed(open_) == set()
    ending()
    assert lapsed(open_) == {*open_}


def test_many_streams_take_as_many_queries_as_one(team, pages, django_assert_num_queries):
    teams = [team, *(Team.on_example(team.ana, "cans") for _ in range(3))]
    open_ = [subscribe(pages(user), f"{t.url}pulse") for t in teams for user in (t.ben, t.vic)]
    for some in (open_[:1], open_):
        with django_assert_num_queries(7):
            assert not lapsed(some)
            assert len(news_for(some)) == len({each.project for each in some})


def test_an_open_stream_keeps_only_its_own_page_present(team, pages):
    client, long_ago = pages(team.ben), timezone.now() - timedelta(minutes=5)
    for page in ("open", "crashed"):
        client.post(f"{team.url}worksheet/here", {"page": page}, content_type="application/json")
    Presence.objects.update(seen_at=long_ago)
    keep_present([subscribe(client, f"{team.url}worksheet/pulse?page=open")])
    assert [each.page for each in Presence.objects.filter(seen_at__gt=long_ago)] == ["open"]


def test_a_board_hears_of_a_seat_that_is_taken_by_opening_a_card(team, pages, api):
    let_in(team, "rater", team.outsider)
    board = [api(team.ana).post(f"{team.api}sessions/", {}, format="json").json()["id"]]
    before = news.of_sessions(board)
    pages(team.outsider).get(f"{team.url}sessions/{board[0]}/card/")
    assert news.of_sessions(board) != before


def test_streams_end_when_the_server_is_told_to_stop(team, pages, monkeypatch):
    subscription, heard = subscribe(pages(team.ana), f"{team.url}pulse"), []
    monkeypatch.setattr(Watch, "look", lambda *args: {})
    monkeypatch.setattr(streams, "STOP_SIGNALS", [signal.SIGTERM])

    async def send(message):
        if message.get("more_body"):
            signal.raise_signal(signal.SIGTERM)

    usual = signal.signal(signal.SIGTERM, lambda *args: heard.append("the server"))
    try:
        serving = streams.Streams().serve(subscription, Reply(200, [], b"{}"), send)
        asyncio.run(asyncio.wait_for(serving, 5))
    finally:
        signal.signal(signal.SIGTERM, usual)
    assert heard == ["the server"]
