import logging

import pytest
from django.test import Client

from fmea_site.logs import Redacting
from tests.support.teams import PASSWORD, make_user


def test_login_throttling_is_not_dodged_by_a_forged_header_or_another_spelling(ana, client):
    for number, name in enumerate(("ana", "ANA", " Ana", "ａna", "ana")):
        forged = {
            "X-Forwarded-For": f"198.51.100.{number}",
            "X-Real-IP": f"198.51.100.{number}",
            "User-Agent": str(number),
        }
        client.post("/login/", {"username": name, "password": "wrong"}, headers=forged)
    assert client.post("/login/", {"username": "ana", "password": PASSWORD}).status_code == 429
    make_user("ben")
    assert Client().post("/login/", {"username": "ben", "password": PASSWORD}).status_code == 302


def test_pages_allow_only_our_own_scripts_and_styles(db, client):
    policy = client.get("/login/")["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize(
    "line",
    [
        "Internal Server Error: /join/7-SECRET/",
        "GET /login/?next=%2Fsetup%2FSECRET%2F",
        "/password/Mg/SECRET/",
        f"Bearer fmea_SECRET{'x' * 37}",
        "cannot reach redis://:SECRET@broker/0 or postgres://fmea:SECRET@db/fmea",
    ],
)
def test_the_log_holds_no_secret(line):
    logged = Redacting().format(logging.makeLogRecord({"msg": line}))
    assert "SECRET" not in logged
    assert "***" in logged


def test_an_oversized_request_is_refused_by_its_header(db, client):
    reply = client.post("/api/v1/projects/import/", CONTENT_LENGTH=str(500 * 2**20))
    assert (reply.status_code, reply.json()["code"]) == (413, "too_large")
