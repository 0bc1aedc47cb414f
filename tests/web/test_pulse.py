from apps.projects.team import remove_member
from apps.web import shared_pulse
from tests.support.teams import make_user


def test_a_shared_pulse_goes_only_to_browsers_that_were_checked_since_the_last_edit(
    team, client, monkeypatch, django_assert_num_queries
):
    monkeypatch.setattr(shared_pulse, "FRESH_FOR", 60)
    cookies = {}
    for name in ("ana", "ben", "otto"):
        client.cookies.clear()
        client.force_login(make_user(name))
        cookies[name] = client.cookies["sessionid"].value

    def poll(name):
        client.cookies["sessionid"] = cookies[name]
        return client.get(f"{team.url}pulse").status_code

    assert (poll("ben"), poll("otto")) == (200, 404)
    with django_assert_num_queries(0):
        assert poll("ben") == 200
    with team.edit() as edit:
        remove_member(edit, team.seat(team.ben), keep_ratings=True)
    assert (poll("ana"), poll("ben")) == (200, 404)
