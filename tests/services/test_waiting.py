"""Clients that wait for results, with a broker and no worker to make them."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.support.processes import Api, Visitor
from tests.support.teams import EXAMPLES, PASSWORD

WAITING = "projects/1/results/?wait=true"
SCORE = "from apps.scoring import runs; runs.run(1)"


@pytest.fixture
def clients():
    """Starts requests, and returns their replies to come."""
    with ThreadPoolExecutor(40) as threads:

        def ask(api, route, count):
            token = api.headers["Authorization"].split()[1]
            replies = [threads.submit(Api(api.base, token).get, route) for _ in range(count)]
            time.sleep(1)  # for them to arrive
            return replies

        yield ask


def test_waiting_clients_hold_no_thread_and_no_connection(install, redis, postgres, clients):
    database = postgres.new_database()
    site = install(REDIS_URL=redis.url, DATABASE_URL=database)
    site.serve("--workers", 1)
    api = site.api()
    api.upload(EXAMPLES / "cans.json")
    replies = clients(api, WAITING, 30)
    assert api.get(f"{site.url}/healthz", timeout=10).ok
    assert api.patch("projects/1/causes/1/", json={"detection": 10}, timeout=10).ok
    with psycopg.connect(database, autocommit=True) as watcher:
        others = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
        assert watcher.execute(others).fetchone()[0] <= 16 + 1
    assert not any(reply.done() for reply in replies)
    site.run("shell", "-c", SCORE)
    revision = api.get("projects/1/").json()["revision"]
    assert {reply.result().json()["revision"] for reply in replies} == {revision}

    api.patch("projects/1/causes/1/", json={"detection": 9}).raise_for_status()
    [reply] = clients(api, WAITING, 1)
    name = api.get("projects/1/").json()["name"]
    api.delete("projects/1/", params={"name": name}).raise_for_status()
    assert reply.result(15).status_code == 404


def test_a_wait_ends_on_time_and_counts_once_against_the_rate_limit(install, redis):
    site = install(REDIS_URL=redis.url, FMEA_API_RATE="2")
    site.on_start("import time; time.time = lambda now=time.time(): now")  # the minute never ends
    site.serve("--workers", 1)
    visitor = Visitor(site, PASSWORD)
    assert visitor.submit("/examples/cans/").ok  # a page that waits, and gives up
    api = site.api()
    replies = [api.get("projects/1/results/") for _ in range(3)]  # each waits for a first result
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert replies[1].json()["stale"]
