import re

import pytest
from django.core.cache import cache
from django.test import Client
from django.utils import timezone

from apps.accounts.models import User
from apps.projects.models import Invitation
from apps.projects.team import add_member
from apps.ratings.operations import rate
from tests.support.teams import PASSWORD


@pytest.fixture
def invite(team, api):
    return lambda **body: api(team.ana).post(f"{team.api}invitations/", body, format="json").json()


def join(link, name="Dee Ng"):
    return Client().post(link, {"name": name, "password": PASSWORD})


def test_one_link_lets_several_newcomers_in(team, invite):
    link = invite()["link"]
    assert join(link).status_code == join(link).status_code == 302
    joined = team.project.members.filter(name="Dee Ng")
    assert list(joined.values_list("user__username", "role")) == [
        ("dee.ng", "rater"),
        ("dee.ng2", "rater"),
    ]


def test_a_link_that_is_revoked_expired_or_guessed_makes_no_account(team, invite, api):
    revoked, expired, valid = invite(), invite(), invite()
    api(team.ana).delete(f"{team.api}invitations/{revoked['id']}/")
    Invitation.objects.filter(pk=expired["id"]).update(expires_at=timezone.now())
    for link in (revoked["link"], expired["link"], valid["link"][:-3] + "zz/"):
        assert join(link).status_code == 404
    assert not User.objects.filter(name="Dee Ng").exists()


def test_a_seat_is_handed_over_once_with_its_ratings(team, invite):
    with team.edit() as edit:
        seat = add_member(edit, {"name": "Operator", "weight": 3})
        rate(edit, team.place("R1", "economy"), "H", seat=seat)
    link = invite(seat=seat.pk)["link"]
    assert (join(link).status_code, join(link).status_code) == (302, 404)
    taken = team.seat(User.objects.named("dee.ng"))
    assert (taken.pk, taken.weight, taken.ratings.count()) == (seat.pk, 3, 1)


def test_a_removed_member_loses_access_at_once_and_no_link_brings_them_back(
    team, invite, api, pages
):
    link, browser, client = invite()["link"], pages(team.ben), api(team.ben)
    api(team.ana).delete(f"{team.api}members/{team.seat(team.ben).pk}/?keep_ratings=false")
    assert "You were removed" in browser.post(link).text
    assert browser.get(team.url).status_code == client.get(f"{team.api}results/").status_code == 404
    assert not team.seat(team.ben).ratings_count


def test_the_members_route_adds_a_user_for_a_facilitator_only(team, api):
    body = {"username": "otto", "role": "viewer", "weight": 0.5}
    assert api(team.ben).post(f"{team.api}members/", body, format="json").status_code == 403
    assert (
        api(team.ana).post(f"{team.api}members/", body, format="json").json().items()
        >= body.items()
    )


def test_the_page_says_when_only_this_computer_can_open_the_link(team, pages, settings):
    settings.ALLOWED_HOSTS = ["*"]
    for host, warned in (("127.0.0.1:8000", True), ("laptop:8000", False)):
        assert (
            "--host 0.0.0.0" in pages(team.ana).get(f"{team.url}team/invite/", HTTP_HOST=host).text
        ) is warned


def test_a_password_is_reset_by_mail_only_where_mail_is_set_up(ana, client, settings, mailoutbox):
    cache.clear()
    User.objects.update(email="ana@example.com")
    assert "administrator" in client.post("/password/", {"email": "ana@example.com"}).text
    settings.MAIL_IS_SET_UP = True
    for address in ("ANA@example.com", "ana@example.com", "nobody@example.com"):
        client.post("/password/", {"email": address})
    [mail] = mailoutbox
    assert client.get(re.search(r"http\S+", mail.body)[0], follow=True).context["validlink"]
