"""What the benchmarks share: throwaway installations, timing and the report."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.support.processes import ROOT, Installation, Postgres

DATABASES = ("SQLite", "PostgreSQL")
missed = []


def report(what, figure, target="", met=True):
    print(f"| {what} | {figure} | {target} | {'' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(what)


def processor_time():
    """Ticks stolen by the host, and all ticks."""
    ticks = [int(field) for field in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[7], sum(ticks)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def median_seconds(work, repeats=5):
    return statistics.median(seconds(work) for _ in range(repeats))


def p95(samples):
    return statistics.quantiles(samples, n=20, method="inclusive")[-1]


@contextmanager
def installation(database="SQLite", account=True):
    cluster = Postgres() if database == "PostgreSQL" else None
    with tempfile.TemporaryDirectory() as folder:
        url = {"DATABASE_URL": cluster.new_database()} if cluster else {}
        site = Installation(Path(folder), **url)
        try:
            if account:
                site.run("token", "ana", "--create")
            yield site
        finally:
            site.close()
            if cluster:
                cluster.remove()


def inside(site, function, *arguments, module="inside"):
    """Call a function of a module here in a fresh process, so its peak memory is its own."""
    command = [sys.executable, "-m", f"benchmarks.{module}", function, *map(str, arguments)]
    done = subprocess.run(
        command, env=site.environment, cwd=ROOT, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout)
