from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from apps.accounts.models import User
from apps.grid.models import Presence
from apps.projects.models import Project
from apps.web.subscriptions import ACCEPTED, keep_present, lapsed, news_for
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
