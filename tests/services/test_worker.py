import os
import subprocess
import sys

from tests.support.processes import ROOT
from tests.support.teams import EXAMPLES


def test_with_redis_a_real_worker_scores_and_the_server_does_not(install, redis):
    site = install(REDIS_URL=redis.url)
    site.serve()
    api = site.api()
    results = f"projects/{api.upload(EXAMPLES / 'cans.json')}/results/"
    assert api.get(results).json()["stale"]
    site.worker()
    reply = api.get(f"{results}?wait=true").json()
    assert [row["scores"]["rpn"]["value"] for row in reply["rows"]] == [320, 288, 210, 175]


def test_a_port_in_use_is_a_plain_message(install):
    site = install()
    site.serve()
    second = site.run("serve", "--port", site.url.rpartition(":")[2], check=False)
    assert second.returncode == 1
    assert "Try --port" in second.stderr


def test_the_database_tests_pass_on_postgresql_too(postgres):
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-m", "database", "-p", "no:cacheprovider"],
        env=os.environ | {"TEST_DATABASE_URL": postgres.new_database()},
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-6000:]
    assert " passed" in done.stdout
