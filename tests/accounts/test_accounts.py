import re

import pytest
from django.core.management import CommandError, call_command
from django.test import Client

from apps.accounts.models import Token, User
from apps.accounts.tokens import valid_token
from apps.accounts.users import setup_code
from tests.support.teams import PASSWORD

FIRST = {"name": "Ana", "username": "ana", "password": PASSWORD}


def test_the_first_account_link_works_once(db, client):
    link = f"/setup/{setup_code()}/"
    assert client.get("/setup/guess/").status_code == 404
    assert client.post(link, FIRST).url == "/"
    assert User.objects.get().is_admin
    assert Client().post(link, FIRST | {"username": "eve"}).status_code == 404
    assert User.objects.count() == 1


def test_a_weak_password_is_refused_at_its_field(db, client):
    reply = client.post(f"/setup/{setup_code()}/", FIRST | {"password": "short"})
    assert "too short" in reply.context["form"].errors["password"][0]
    assert not User.objects.exists()


def test_logging_in_ignores_the_case_of_the_username_and_logging_out_ends_access(ana, client):
    assert client.post("/login/", {"username": "Ana", "password": PASSWORD}).url == "/"
    assert client.get("/").status_code == 200
    client.post("/logout/")
    assert client.get("/").url == "/login/?next=/"


def test_changing_a_password_needs_the_old_one(ana, pages):
    browser = pages(ana)
    change = {"do": "password", "new_password1": "brand-new-77", "new_password2": "brand-new-77"}
    assert browser.post("/account/", change | {"old_password": "wrong"}).status_code == 200
    assert browser.post("/account/", change | {"old_password": PASSWORD}).status_code == 302
    assert User.objects.get().check_password("brand-new-77")
    assert browser.get("/").status_code == 200


def test_an_administrators_link_sets_a_password_once(ana, pages, client):
    assert pages(ana).get("/people/").status_code == 403
    User.objects.update(is_admin=True)
    link = pages(ana).post("/people/", {"do": "add", "username": "ben"}).context["link"]
    client.post(client.get(link).url, dict.fromkeys(("new_password1", "new_password2"), PASSWORD))
    assert client.get("/").context["user"].username == "ben"
    assert not Client().get(link).context["validlink"]


def test_the_token_command_prints_only_a_token_and_stores_only_its_digest(db, capsys):
    with pytest.raises(CommandError, match="--create"):
        call_command("token", "robot")
    call_command("token", "robot", "--create")
    secret = re.fullmatch(r"(\S+)\n", capsys.readouterr().out)[1]
    assert valid_token(secret).user.username == "robot"
    assert secret not in str(Token.objects.values().get())
