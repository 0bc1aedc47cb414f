"""Company login, against a real provider on loopback."""

import re
import time
from datetime import timedelta

import pytest
from django.core import mail
from django.core.cache import cache
from django.core.management import CommandError, call_command
from django.test import Client
from django.utils import timezone
from joserfc import jwk, jwt

from apps.accounts.models import Group, SiteEvent, User
from apps.accounts.users import setup_code
from apps.company import login_links
from apps.company.groups import add_group
from apps.company.models import Identity
from apps.projects import invitations
from apps.projects.sharing import grant
from apps.web.people import password_path
from fmea_site.provider import password_login, provider_from
from tests.support.company import administrator, provider_running
from tests.support.teams import PASSWORD, make_user


@pytest.fixture(scope="module")
def running():
    with provider_running() as provider:
        yield provider


@pytest.fixture
def provider(running, settings, db, monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider's side
    settings.OIDC = provider_from(lambda name: running.environment.get(name, ""))
    cache.clear()
    return running


def who(client):
    reply = client.get("/account/")
    return reply.context["user"].username if reply.status_code == 200 else None


def test_a_first_login_makes_the_account_and_the_next_finds_it(provider, client):
    provider.knows(
        "u1", name="Özlem Kaya", preferred_username="o.kaya@acme.test", email="o@acme.test"
    )
    assert provider.log_in(client, "u1").url == "/"
    user = User.objects.get()
    assert (user.username, user.name, user.email) == ("o.kaya", "Özlem Kaya", "o@acme.test")
    assert (user.is_admin, user.has_usable_password()) == (False, False)
    assert client.session.get_expiry_age() == pytest.approx(12 * 3600, abs=60)
    provider.knows("u1", name="Özlem Demir", preferred_username="o.demir")
    provider.log_in(again := Client(), "u1")
    assert (who(again), User.objects.count()) == ("o.kaya", 1)
    assert SiteEvent.objects.filter(what="Logged in by company login", actor="o.kaya").count() == 2


@pytest.mark.parametrize(
    "claims", [{}, {"name": 7, "email": "no address", "groups": {"a": 1}}, {"name": "王\x00" * 300}]
)
def test_odd_claims_still_make_an_account(provider, client, claims):
    provider.knows("odd", **claims)
    assert provider.log_in(client, "odd").url == "/"
    assert who(client)


def test_a_matching_name_or_address_never_opens_an_existing_account(provider, ana, client):
    User.objects.update(email="ana@acme.test")
    provider.knows("ana", name="Ana", preferred_username="ana", email="ana@acme.test")
    provider.log_in(client, "ana")
    assert who(client) == "ana2"
    assert not Identity.objects.filter(user=ana).exists()


def test_the_owner_links_their_account_after_being_asked(provider, ana, pages):
    provider.knows("u2", name="Ana Alves")
    browser = pages(ana)
    asking = provider.log_in(browser, "u2").url
    assert "Ana Alves" in browser.get(asking).text
    browser.post(asking, {"do": "cancel"})
    browser.post(asking, {"do": "link"})
    assert not Identity.objects.exists()
    browser.post(provider.log_in(browser, "u2").url, {"do": "link"})
    provider.log_in(elsewhere := Client(), "u2")
    assert (who(elsewhere), User.objects.count()) == ("ana", 1)


def test_an_administrator_moves_a_login_from_a_second_account_to_the_first(provider, ana, pages):
    provider.knows("u3", preferred_username="ana", groups=["Quality"])
    provider.log_in(Client(), "u3")
    form = {"do": "link", "subject": "u3"}
    assert pages(make_user("ben")).post(f"/people/{ana.pk}/", form).status_code == 403
    pages(administrator()).post(f"/people/{ana.pk}/", form)
    assert not Group.objects.get().memberships.exists()
    provider.log_in(client := Client(), "u3")
    assert who(client) == "ana"


@pytest.mark.parametrize("with_next", [True, False])
def test_an_invitation_survives_the_round_trip(provider, blank, client, with_next):
    with blank.edit() as edit:
        link = f"/join/{invitations.code_of(invitations.invite(edit, {}))}/"
    [start] = re.findall(r'href="(/login/sso/[^"]*)"', client.get(link).text)
    provider.knows("u4", name="Dee")
    assert provider.log_in(client, "u4", start if with_next else "/login/sso/").url == link
    client.post(link)
    assert blank.seat(User.objects.named("dee")).role == "rater"


@pytest.mark.parametrize("onward", ["https://example.com/", "//example.com/", "/\\example.com"])
def test_a_login_never_leads_off_the_site(provider, client, onward):
    assert provider.log_in(client, "u5", f"/login/sso/?next={onward}").url == "/"


def refusal(reply, client):
    assert (reply.status_code, who(client), User.objects.count()) == (400, None, 0)
    assert SiteEvent.objects.get().kind == "refused"
    return reply.context["why"]


def test_a_wrong_state_is_refused(provider, client):
    back = re.sub(r"state=\w+", "state=other", provider.answer(client, "u6"))
    assert "not started in this browser" in refusal(client.get(back), client)


def test_an_answer_for_another_browser_is_refused(provider, client):
    back = provider.answer(Client(), "u6")
    assert "not started in this browser" in refusal(client.get(back), client)


def test_a_denial_is_told(provider, client):
    back = provider.answer(client, "u6", action="deny")
    assert "did not let you in" in refusal(client.get(back), client)


def tamper(monkeypatch, change, key=None):
    """The provider signs what `change` makes of its ID token's claims."""
    real = jwt.encode

    def encode(header, claims, own_key, *more, **options):
        return real(header, change(dict(claims)), key or own_key, *more, **options)

    monkeypatch.setattr(jwt, "encode", encode)


@pytest.mark.parametrize(
    ("wrong", "said"),
    [
        ({"aud": "another"}, "meant for this site"),
        ({"aud": ["another"], "azp": "quorum"}, "meant for this site"),
        ({"iss": "https://elsewhere.test"}, "meant for this site"),
        ({"nonce": "another"}, "meant for this site"),
        ({"exp": int(time.time()) - 90}, "expired"),
    ],
)
def test_a_signed_token_with_a_wrong_claim_is_refused(provider, client, monkeypatch, wrong, said):
    tamper(monkeypatch, lambda claims: claims | wrong)
    assert said in refusal(provider.log_in(client, "u7"), client)


def test_the_tampering_alone_spoils_no_token(provider, client, monkeypatch):
    tamper(monkeypatch, lambda claims: claims | {"name": "Changed"})
    provider.log_in(client, "u7")
    assert User.objects.get().name == "Changed"


def test_a_token_signed_with_another_key_is_refused(provider, client, monkeypatch):
    tamper(monkeypatch, dict, jwk.RSAKey.generate_key(2048))
    assert "not signed" in refusal(provider.log_in(client, "u7"), client)


def test_a_provider_that_has_stopped_gives_a_plain_message(db, client, settings):
    with provider_running() as gone:
        settings.OIDC = provider_from(lambda name: gone.environment.get(name, ""))
    cache.clear()
    assert "cannot be reached" in refusal(client.get("/login/sso/"), client)


def test_a_switched_off_account_stays_out(provider, client):
    provider.log_in(Client(), "u8")
    User.objects.update(is_active=False)
    assert "switched off" in provider.log_in(client, "u8").context["why"]
    assert who(client) is None


def test_the_claim_fills_the_providers_groups_and_never_one_kept_by_hand(provider, blank, client):
    by_hand = add_group(administrator(), "Board")
    theirs = add_group(administrator(), "Auditors", from_provider=True)
    with blank.edit() as edit:
        for group, role in ((by_hand, "facilitator"), (theirs, "viewer")):
            grant(edit, {"group": group.pk, "role": role})
    provider.knows("u9", groups=["Auditors", "Board"])
    provider.log_in(client, "u9")
    assert client.get(blank.url).context["seat"].role == "viewer"
    provider.knows("u9", groups=["Board"])
    provider.log_in(Client(), "u9")
    assert client.get(blank.url).status_code == 404


def test_a_forgotten_password_gives_none_to_a_company_account(provider, client, settings):
    settings.MAIL_IS_SET_UP = True
    provider.knows("u10", email="eve@acme.test")
    provider.log_in(Client(), "u10")
    assert client.post("/password/", {"email": "eve@acme.test"}).status_code == 200
    assert mail.outbox == []


def test_without_passwords_no_page_takes_one(provider, blank, client, settings):
    settings.PASSWORD_LOGIN = False
    with blank.edit() as edit:
        link = f"/join/{invitations.code_of(invitations.invite(edit, {}))}/"
    form, before = {"name": "Ana", "username": "ana", "password": PASSWORD}, User.objects.count()
    for path in ("/login/", link, f"/setup/{setup_code()}/"):
        page = client.get(path).text
        assert ("/login/sso/" in page, 'type="password"' in page) == (True, False)
        assert (
            client.post(path, form | {"username": "ana" if "login" in path else "x"}).status_code
            == 403
        )
    for path in ("/password/", password_path(blank.ana)):
        assert client.get(path).status_code == 403
    assert (who(client), User.objects.count()) == (None, before)


def test_the_first_administrator_can_come_by_company_login(provider, client):
    setup = f"/setup/{setup_code()}/"
    assert provider.log_in(client, "u11", f"/login/sso/?next={setup}").url == setup
    client.post(setup)
    assert (User.objects.get().is_admin, setup_code()) == (True, None)


def test_the_command_line_lets_someone_back_in_once(provider, ana, client, settings, capsys):
    settings.PASSWORD_LOGIN = False
    User.objects.update(is_active=False)
    for name, said in (("nobody", "no such user"), ("ana", "switched off")):
        with pytest.raises(CommandError, match=said):
            call_command("login", name)
    call_command("login", "ana", "--admin")
    path = capsys.readouterr().out.strip().removeprefix("http://127.0.0.1:8000")
    assert (client.get(path).status_code, who(client)) == (200, None)
    client.post(path)
    assert client.get("/people/").status_code == 200
    assert Client().post(path).status_code == 404


def test_a_login_link_expires_and_cannot_be_altered(ana, client, monkeypatch):
    path = login_links.login_path(ana, timedelta(hours=1), "test")
    assert client.post(path.replace("/enter/", "/enter/A")).status_code == 404
    later = timezone.now() + timedelta(minutes=61)
    monkeypatch.setattr(timezone, "now", lambda: later)
    assert client.post(path).status_code == 404


def test_without_a_provider_there_is_no_company_login(ana, client):
    assert client.get("/login/sso/").status_code == 404
    assert "company" not in client.get("/login/").text.lower().replace("company.css", "")


WHOLE = {"FMEA_OIDC_ISSUER": "https://a.test/", "FMEA_OIDC_CLIENT_ID": "a"}


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (WHOLE, "also needs FMEA_OIDC_CLIENT_SECRET"),
        (WHOLE | {"FMEA_OIDC_CLIENT_SECRET": "s", "FMEA_OIDC_ISSUER": "http://a.test"}, "https://"),
        ({}, "needs company login"),
    ],
)
def test_settings_that_cannot_work_stop_the_start(given, said):
    with pytest.raises(SystemExit, match=said):
        password_login("off", provider_from(lambda name: given.get(name, "")))


def test_my_account_shows_the_details_that_saving_would_replace(provider, client, settings):
    settings.MAIL_IS_SET_UP = True
    provider.knows("u-9", name="Ida Lund", email="ida@acme.test")
    provider.log_in(client, "u-9")
    shown = {field.name: field.value() for field in client.get("/account/").context["profile"]}
    assert shown == {"name": "Ida Lund", "email": "ida@acme.test", "wants_mention_mail": True}


def test_without_passwords_none_is_changed(ana, pages, settings):
    browser, settings.PASSWORD_LOGIN = pages(ana), False
    new = dict.fromkeys(("new_password1", "new_password2"), "another-horse-7")
    reply = browser.post("/account/", {"do": "password", "old_password": PASSWORD, **new})
    assert reply.status_code == 403
