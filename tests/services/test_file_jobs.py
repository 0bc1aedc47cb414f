"""Imports and exports that a worker does."""

import psycopg
import pytest

from benchmarks import generated
from tests.support.processes import Visitor, eventually
from tests.support.teams import PASSWORD

OTHERS = "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_files_never_hold_up_scoring_even_with_one_slot(install, redis, postgres, method):
    database = postgres.new_database()
    site = install(REDIS_URL=redis.url, DATABASE_URL=database)
    site.on_start(
        f"import billiard, sys\nif 'worker' in sys.argv: billiard.set_start_method({method!r})"
    )
    site.serve("--workers", 1)
    worker = site.worker()
    visitor, sheet = Visitor(site, PASSWORD), generated.workbook(site.folder, 502)
    preview = visitor.submit("/projects/import/", {"file": (sheet.name, sheet.read_bytes())})
    visitor.submit(preview.url, accept="")
    with psycopg.connect(database, autocommit=True) as watcher:
        # The import itself rings for scoring: there is no beat, and no one has asked for results.
        eventually(lambda: watcher.execute("SELECT 1 FROM scoring_payload").fetchone(), 60)
        assert worker.runs("billiard.spawn") == (method == "spawn")
        api = site.api()
        with psycopg.connect(database) as blocker:
            blocker.execute("LOCK TABLE exchange_jobfile")  # so each export takes for ever
            for _ in range(3):
                visitor.submit("/projects/1/export/", extension="csv").raise_for_status()
            blocked = f"SELECT 1 {OTHERS} AND wait_event = 'relation'"
            eventually(lambda: watcher.execute(blocked).fetchone())
            api.patch("projects/1/causes/1/", json={"detection": 10}).raise_for_status()
            assert not api.get("projects/1/results/?wait=true").json()["stale"]
        done = "SELECT count(*) FROM exchange_job WHERE state = 'done' AND attempts = 1"
        eventually(lambda: watcher.execute(done).fetchone() == (4,), 60)

        watcher.execute(f"SELECT pg_terminate_backend(pid, 5000) {OTHERS}")
        api.patch("projects/1/causes/1/", json={"detection": 9}).raise_for_status()
        assert not api.get("projects/1/results/?wait=true").json()["stale"]
    assert visitor.get("/jobs/4/file").text.count("\r\n") == 503
    assert "Traceback" not in worker.output
