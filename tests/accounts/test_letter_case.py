from unicodedata import normalize

import pytest
from django.test import Client

from apps.accounts.models import User
from apps.accounts.users import draft_user, save_user
from apps.methods.errors import Invalid
from tests.support.teams import PASSWORD, Team, make_user, project_file

ALIKE = [
    ("özlem", "Özlem"),
    ("özlem", normalize("NFD", "ÖZLEM")),
    ("strauß", "STRAUSS"),
    ("οδυσσευς", "ΟΔΥΣΣΕΥΣ"),
    ("ışık", "IŞIK"),
    ("ismail", "İsmail"),
]


def log_in(username, password=PASSWORD):
    return Client().post("/login/", {"username": username, "password": password})


@pytest.mark.parametrize(("stored", "typed"), ALIKE)
def test_any_case_of_a_username_logs_in_and_is_taken(db, stored, typed):
    make_user(stored)
    assert log_in(typed).status_code == 302
    with pytest.raises(Invalid, match="taken"):
        draft_user({"username": typed}, None)


def test_an_accent_makes_another_username(db):
    make_user("özlem")
    assert log_in("ozlem").status_code == 200
    assert save_user(draft_user({"username": "ozlem"}, None)).pk


@pytest.mark.parametrize(("first", "second"), ALIKE)
def test_of_two_twins_that_passed_the_check_together_only_one_is_saved(db, first, second):
    drafts = [draft_user({"username": name}, None) for name in (first, second)]
    save_user(drafts[0])
    with pytest.raises(Invalid, match="taken"):
        save_user(drafts[1])
    assert User.objects.count() == 1


def test_every_spelling_counts_towards_one_lock_out(db):
    make_user("ismail")
    for spelling in ("ismail", "İsmail", "ISMAIL", "İSMAİL", "ısmaıl"):
        log_in(spelling, "wrong")
    assert log_in("ismail").status_code == 429


def test_a_name_means_one_twin_or_neither(db):
    lower = make_user("özgür")
    upper = User.objects.create(username="Özgür", twin=1)
    spellings = ("özgür", "öZGüR", "Özgür", "ÖZGüR", "ÖZGÜR")
    assert [User.objects.named(name) for name in spellings] == [lower, lower, upper, upper, None]
    assert [upper.answers_to(name) for name in spellings] == [False, False, True, True, False]
    with pytest.raises(Invalid, match="taken"):
        draft_user({"username": "ÖZGÜR"}, None)


def test_an_address_is_found_in_any_case_among_the_active_accounts(db):
    user = User.objects.create(username="a", email="info@müller.example")
    User.objects.create(username="b", email="info@müller.example", is_active=False)
    User.objects.create(username="c", email="info@muller.example")
    assert User.objects.with_email("Info@MÜLLER.example") == [user]


@pytest.mark.parametrize("route", ["processes/", "failure-modes/", "causes/", None])
def test_the_name_filters_fold_case(ana, api, route):
    for name in ("Olwechsel", "Großer ÖLWECHSEL, 100%"):
        content = project_file({"name": name, "causes": [{"name": name}]}, name=name)
        content["processes"][0]["name"] = name
        content["processes"].append({"name": "Other", "failure_modes": [{"causes": [{}]}]})
        team = Team.on_file(ana, content)
    client, url = api(ana), team.api + route if route else "/api/v1/projects/"

    def found(text):
        reply = client.get(url, {"name": text, "ordering": "-name"})
        return [each["name"] for each in reply.json()["results"]]

    for text in ("ölwechsel", normalize("NFD", "Ölw"), "GROSSER", "0%"):
        assert found(text) == ["Großer ÖLWECHSEL, 100%"]
    assert found("r%1") == found("grosser olwechsel") == []
