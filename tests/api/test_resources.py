from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from apps.api import throttling

LISTS = "members processes failure-modes effects causes actions".split()


def test_a_worksheet_is_built_through_the_api(ana, api):
    client = api(ana)

    def made(url, **body):
        reply = client.post(url, body, format="json")
        assert reply.status_code == 201, reply.json()
        return reply.json()["id"]

    url = f"/api/v1/projects/{made('/api/v1/projects/', name='Five', settings={'scale': 5})}/"
    mode = made(f"{url}failure-modes/", process=made(f"{url}processes/"), name="Crack", severity=5)
    made(f"{url}causes/", failure_mode=mode, ref="X", occurrence=2, detection=3)
    [row] = client.get(f"{url}results/?wait=true").json()["rows"]
    assert (row["ref"], row["scores"]["rpn"]["value"], row["safety"]) == ("X", 30, True)


@pytest.mark.parametrize("name", LISTS)
def test_sending_an_object_back_as_it_was_read_changes_nothing(full, api, name):
    client, revision = api(full.ana), full.project.revision
    items = client.get(f"{full.api}{name}/").json()["results"]
    assert (
        client.post(f"{full.api}{name}/bulk/", {"update": items}, format="json").status_code == 200
    )
    assert client.patch(full.api, client.get(full.api).json(), format="json").status_code == 200
    assert full.project.revision == revision


@pytest.mark.parametrize("name", [*LISTS, "ratings", "cells", "changes"])
def test_a_list_takes_as_many_queries_for_two_items_as_for_all(full, api, name):
    client, counts = api(full.ana), []
    client.get(full.api)
    for size in (2, 100):
        with CaptureQueriesContext(connection) as queries:
            client.get(f"{full.api}{name}/?page_size={size}")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_lists_are_filtered_ordered_and_paged(team, api):
    client = api(team.vic)
    page = client.get(f"{team.api}causes/?name=assembly&ordering=-position&page_size=3").json()
    assert ([row["ref"] for row in page["results"]], page["count"]) == (["R19", "R18", "R16"], 4)
    assert client.get(page["next"]).json()["results"][0]["ref"] == "R7"
    assert client.get(f"{team.api}causes/?ordering=nonsense").json()["field"] == "ordering"


def test_a_bulk_write_is_all_or_nothing_and_names_its_fault(team, api):
    changes = [{"id": team.row("R1").pk, "name": "New"}, {"id": team.row("R2").pk, "units": -1}]
    reply = api(team.ben).post(f"{team.api}causes/bulk/", {"update": changes}, format="json")
    assert reply.json() == {
        "code": "invalid",
        "field": "update[1].units",
        "detail": "update[1].units: -1 is negative; this must be 0 or more.",
    }
    assert team.row("R1").name == "ESD damage to U5201"


def test_a_stale_write_gets_412(team, api):
    client, url = api(team.ben), f"{team.api}causes/{team.row('R1').pk}/"
    read = client.get(url)["ETag"]
    written = client.patch(url, {"name": "First"}, format="json", HTTP_IF_MATCH=read)
    assert (
        client.patch(url, {"name": "Second"}, format="json", HTTP_IF_MATCH=read).status_code == 412
    )
    assert client.delete(url, HTTP_IF_MATCH=read).status_code == 412
    assert (client.get(url)["ETag"], team.row("R1").name) == (written["ETag"], "First")


def test_unchanged_results_get_304(team, api):
    client, url = api(team.vic), f"{team.api}results/?wait=true"
    etag = client.get(url)["ETag"]
    assert client.get(url, HTTP_IF_NONE_MATCH=etag).status_code == 304
    assert client.get(f"{url}&method=rav", HTTP_IF_NONE_MATCH=etag).status_code == 200
    team.rate(team.ben, "R1", "economy", "H")
    assert client.get(url, HTTP_IF_NONE_MATCH=etag).status_code == 200


def test_tokens_are_made_and_revoked_on_their_page_and_may_be_read_only_or_expire(
    team, pages, api, client
):
    browser = pages(team.ana)
    secret = browser.post(
        "/account/tokens/", {"do": "make", "name": "BI", "read_only": "on"}
    ).context["secret"]
    header = {"HTTP_AUTHORIZATION": f"Bearer {secret}"}
    assert (
        client.get(team.api, **header).status_code,
        client.delete(team.api, **header).status_code,
    ) == (200, 403)
    pages(team.ben).post("/account/tokens/", {"revoke": team.ana.tokens.get().pk})
    assert secret not in browser.get("/account/tokens/").text
    browser.post("/account/tokens/", {"revoke": team.ana.tokens.get().pk})
    assert client.get(team.api, **header).status_code == 401
    assert (
        api(team.ana, expires_at=timezone.now() - timedelta(seconds=1)).get(team.api).status_code
        == 401
    )


def test_too_many_requests_get_429_with_the_time_to_wait(team, api, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE = 2
    monkeypatch.setattr(throttling, "WINDOW", 10**10)
    client = api(team.ben)
    replies = [client.get(team.api) for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert int(replies[2]["Retry-After"]) > 0
    assert api(team.cy).get(team.api).status_code == 200


@pytest.mark.parametrize(
    "body", [b"{", b"[" * 10**5, b"7", b'{"name": 1, "name": 2}', b'{"\\ud800": 1}'], ids=range(5)
)
def test_a_malformed_body_gets_the_one_error_shape(team, api, body):
    reply = api(team.ana).post(f"{team.api}processes/", body, content_type="application/json")
    assert (reply.status_code, reply.json().keys()) == (400, {"detail", "code", "field"})
