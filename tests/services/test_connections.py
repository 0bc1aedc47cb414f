"""PostgreSQL's connections: how many there are, and what happens when they break."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg

from tests.support.processes import Api, eventually
from tests.support.teams import EXAMPLES

OURS = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
# Granian's own idle threads retire after 30 s. This is the shortest time that it accepts.
RETIRE_THREADS_SOON = """
from granian.server.common import AbstractServer
usual = AbstractServer.__init__
def hurried(self, *arguments, **options):
    usual(self, *arguments, **options | {"blocking_threads_idle_timeout": 5})
AbstractServer.__init__ = hurried
"""


def burst(api, database):
    """Sixteen reads that all have to be under way at once. Returns the connections then open."""
    token = api.headers["Authorization"].split()[1]
    with ThreadPoolExecutor(16) as threads, psycopg.connect(database, autocommit=True) as watcher:
        with psycopg.connect(database) as blocker:
            blocker.execute("LOCK TABLE accounts_token")
            replies = [threads.submit(Api(api.base, token).get, "projects/") for _ in range(16)]
            blocked = f"SELECT count(*) {OURS} AND wait_event = 'relation'"
            eventually(lambda: watcher.execute(blocked).fetchone()[0] >= 8)
            ended = blocker.info.backend_pid
        assert all(reply.result().ok for reply in replies)
        return {pid for (pid,) in watcher.execute(f"SELECT pid {OURS}")} - {ended}


def test_bursts_with_idle_spells_between_them_use_the_same_connections(install, postgres):
    database = postgres.new_database()
    site = install(DATABASE_URL=f"{database}?conn_max_age=600")
    site.on_start(RETIRE_THREADS_SOON)
    site.serve("--workers", 1)
    api = site.api()
    first = burst(api, database)
    time.sleep(6)
    second = burst(api, database)
    assert len(second) <= 16
    assert len(second - first) <= 2  # a sweep may have needed one


def test_a_dead_database_is_reported_at_once_and_a_restarted_one_is_not_noticed(install, postgres):
    database = postgres.new_database()
    site = install(DATABASE_URL=database)
    site.serve("--workers", 1)
    api = site.api()
    api.upload(EXAMPLES / "cans.json")
    burst(api, database)
    postgres.control("restart")
    assert api.get("projects/1/", timeout=5).ok
    postgres.control("stop")
    try:
        assert {api.get("projects/1/", timeout=5).status_code for _ in range(20)} == {503}
        assert "refused" in site.run("token", "ana", check=False).stderr
    finally:
        postgres.control("start")
    assert api.get("projects/1/", timeout=5).ok
