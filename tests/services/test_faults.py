import re
import socket
import sqlite3
import threading
from contextlib import closing, suppress

import psycopg
import pytest
import requests

from benchmarks import generated
from tests.support.processes import eventually
from tests.support.teams import EXAMPLES, PASSWORD
from tests.support.writers import Writers, health

RADIO = EXAMPLES / "radio.json"


def running(site, path=RADIO):
    site.serve()
    api = site.api()
    return api, Writers(api, api.upload(path))


def with_beat(site):
    site.spawn("celery", "-A", "fmea_site", "beat")
    return site.worker()


def test_a_worker_killed_in_the_middle_of_a_run(install, redis, postgres):
    database = postgres.new_database()
    site = install(REDIS_URL=redis.url, DATABASE_URL=database)
    api, writers = running(site)
    with (
        psycopg.connect(database) as blocker,
        psycopg.connect(database, autocommit=True) as watcher,
    ):
        blocker.execute(
            "LOCK TABLE ratings_rating"
        )  # holds the run still, half way through its reading
        worker = with_beat(site)
        with writers:
            waits = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'relation' "
            waits += "AND query LIKE '%ratings_rating%'"
            eventually(lambda: watcher.execute(waits).fetchone())
            worker.kill()
            writers.progress()
    assert health(api)["scoring"]["backlog"] == 1
    worker.start()
    writers.check()


def test_redis_stops_and_comes_back(install, redis):
    site = install(REDIS_URL=redis.url)
    api, writers = running(site)
    with_beat(site)
    with writers:
        eventually(lambda: api.get(f"{writers.url}results/").json()["rows"])
        redis.kill()
        writers.progress(30)
    assert [health(api)[part] for part in ("status", "database", "broker")] == [
        "degraded",
        "ok",
        "down",
    ]
    assert api.get(f"{writers.url}results/").json()["stale"]
    redis.start()
    writers.check()
    assert writers.slowest < 2


def test_a_broker_that_accepts_and_never_answers(install, redis):
    redis.kill()
    site = install(REDIS_URL=redis.url)
    with socket.create_server(("127.0.0.1", redis.port), backlog=500):
        api, writers = running(site)
        with writers:
            writers.progress(60)
        assert health(api)["broker"] == "down"
    redis.start()
    with_beat(site)
    writers.check()
    assert writers.slowest < 2


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, install):
    if request.param == "sqlite":
        return install()
    return install(DATABASE_URL=request.getfixturevalue("postgres").new_database())


def restart(site):
    site.server.kill()
    site.server.start()
    site.wait_until_up()


def test_the_server_is_killed_during_saves(site):
    _, writers = running(site)
    with writers:
        for _ in range(2):
            restart(site)
            writers.progress()
        site.server.kill()
    restart(site)
    writers.check()


def importing(site):
    """True while a transaction is writing an import's rows."""
    if url := site.environment.get("DATABASE_URL"):
        with psycopg.connect(url) as watcher:
            return watcher.execute(
                "SELECT 1 FROM pg_locks WHERE relation = 'worksheets_cause'::regclass "
                "AND mode = 'RowExclusiveLock'"
            ).fetchone()
    if (site.folder / "data/fmea.sqlite3-wal").stat().st_size < 3e6:
        return False
    with closing(sqlite3.connect(site.folder / "data/fmea.sqlite3", timeout=0)) as watcher:
        try:
            watcher.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def test_the_server_is_killed_during_an_import(site):
    site.serve()
    api, path = site.api(), generated.project_file(site.folder, 8000, 10)

    def upload():
        with suppress(requests.RequestException):
            api.upload(path)

    (sender := threading.Thread(target=upload)).start()
    eventually(lambda: importing(site))
    restart(site)
    sender.join()
    assert site.api().get("projects/").json()["count"] == 0


def test_what_a_killed_import_has_committed_is_hidden_and_then_cleared(install):
    site = install()
    site.serve()
    api, path = site.api(), generated.project_file(site.folder, 8000, 10)

    def stored(table):
        with closing(sqlite3.connect(site.folder / "data/fmea.sqlite3")) as watcher:
            return watcher.execute(f"SELECT COUNT(*) FROM {table}").fetchone()[0]

    def upload():
        with suppress(requests.RequestException):
            api.upload(path)

    (sender := threading.Thread(target=upload)).start()
    eventually(lambda: stored("ratings_rating"))
    assert api.get("projects/").json()["count"] == 0
    site.server.kill()
    sender.join()
    assert stored("worksheets_cause") == 8000
    site.run("backup", "backup.zip")
    other = install()
    other.run("restore", site.folder / "backup.zip", "--replace")
    with closing(sqlite3.connect(other.folder / "data/fmea.sqlite3")) as restored:
        assert not restored.execute("SELECT 1 FROM projects_project").fetchone()
    restart(site)
    assert site.api().get("projects/").json()["count"] == 0
    eventually(lambda: not stored("projects_project"))
    assert not stored("ratings_rating")


def test_an_import_accepted_in_the_browser_starts_again_after_a_kill(install):
    site, browser = install(), requests.Session()
    browser.trust_env = False
    site.serve()

    def post(url, data, **options):
        browser.get(url)
        return browser.post(
            url, data | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]}, **options
        )

    post(site.setup_link, {"name": "Ana", "username": "ana", "password": PASSWORD})
    path = generated.workbook(site.folder, 12_000)
    preview = post(
        f"{site.url}/projects/import/",
        {},
        files={"file": (path.name, path.read_bytes())},
        allow_redirects=False,
    )
    number = re.search(r"\d+", preview.headers["Location"])[0]
    browser.post(
        f"{site.url}/imports/{number}/",
        {"accept": "", "csrfmiddlewaretoken": browser.cookies["csrftoken"]},
    )
    eventually(lambda: importing(site))
    restart(site)
    eventually(lambda: "The file is imported" in browser.get(f"{site.url}/jobs/{number}/").text, 90)
    api = site.api()
    [project] = api.get("projects/").json()["results"]
    assert api.get(f"projects/{project['id']}/causes/?page_size=1").json()["count"] == 12_000


def test_postgresql_crashes_and_restarts(install, redis, postgres):
    site = install(REDIS_URL=redis.url, DATABASE_URL=postgres.new_database())
    api, writers = running(site)
    with_beat(site)
    with writers:
        postgres.control("stop")
        try:
            assert (health(api)["database"], health(api)["broker"]) == ("down", "ok")
            assert api.get(writers.url).json()["code"] == "unavailable"
        finally:
            postgres.control("start")
        writers.progress()
    writers.check()
