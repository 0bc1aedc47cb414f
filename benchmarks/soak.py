"""Ten minutes of bursts and idle spells, on PostgreSQL with Redis, a worker and beat."""

import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psycopg
import requests

from benchmarks import generated
from benchmarks.harness import installation, report
from tests.support.processes import Api, Redis, Visitor

SECONDS, CLIENTS, ROUNDS, ROWS = 600, 16, 3, 600
IDLE = 35  # longer than servers commonly keep an idle thread
BOUND = 2 * 16 + 2 * 3  # two server processes and two slots, as docs/deployment.md counts them
GROWTH = 1.1


class Sample(NamedTuple):
    connections: int
    megabytes: float


def megabytes(site):
    """What our processes have allocated. Mapped files would vary with who else maps them."""
    kilobytes = 0
    for pid in (pid for process in site.processes for pid in process.family()):
        with suppress(OSError, StopIteration):
            lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
            kilobytes += next(int(line.split()[1]) for line in lines if "Pss_Anon:" in line)
    return kilobytes / 1024


class Load:
    def __init__(self, site):
        self.site, self.visitor = site, Visitor(site, "correct-horse-9")
        self.api, self.calls, self.errors = site.api(), [], []
        self.project = f"projects/{self.api.upload(generated.project_file(site.folder, ROWS, 5))}/"

    def call(self, session, method, url, **options):
        self.calls.append(url)
        try:
            reply = session.request(method, url, **options)
            reply.raise_for_status()
        except requests.RequestException as error:
            self.errors.append(error)
            return None
        return reply

    def client(self, seed):
        chance = random.Random(seed)
        with (
            Api(self.site.url, self.api.headers["Authorization"].split()[1]) as api,
            Api(self.site.url, "") as browser,
        ):
            browser.cookies.update(self.visitor.cookies)
            for _ in range(ROUNDS):
                row = f"{self.project}causes/{chance.randint(1, ROWS)}/"
                self.call(api, "GET", row)
                self.call(api, "PATCH", row, json={"detection": chance.randint(1, 10)})
                results = self.call(api, "GET", f"{self.project}results/?wait=true")
                if results and results.json()["stale"]:
                    self.errors.append("The results were still stale after the wait.")
                for page in ("worksheet/rows?count=64", "ranking/", "ranking/scree"):
                    self.call(browser, "GET", f"{self.site.url}/{self.project}{page}")

    def burst(self):
        job = self.visitor.submit(f"/{self.project}export/", extension="xlsx").url
        seeds = range(len(self.calls), len(self.calls) + CLIENTS)
        with ThreadPoolExecutor(CLIENTS) as threads:
            list(threads.map(self.client, seeds))
        deadline = time.monotonic() + 120
        while "data-working" in (page := self.visitor.get(job).text):
            if time.monotonic() > deadline:
                break
            time.sleep(0.5)
        if "The file is ready" not in page:
            self.errors.append(f"The export at {job} gave no file.")


def soak(site):
    site.serve("--workers", 2)
    site.spawn("celery", "-A", "fmea_site", "worker", "--concurrency", 2)
    site.spawn("celery", "-A", "fmea_site", "beat")
    load, samples, end = Load(site), [], time.monotonic() + SECONDS
    count = "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()"
    with (
        psycopg.connect(site.environment["DATABASE_URL"], autocommit=True) as watcher,
        ThreadPoolExecutor(1) as thread,
    ):
        while time.monotonic() < end:
            burst, most = thread.submit(load.burst), 0
            while not burst.done():
                most = max(most, watcher.execute(count).fetchone()[0])
                time.sleep(0.2)
            burst.result()
            time.sleep(IDLE)
            samples.append(Sample(most, megabytes(site)))
    logged = [
        line
        for process in site.processes
        for line in process.output.splitlines()
        if any(word in line for word in ("ERROR", "CRITICAL", "Traceback"))
    ]
    return samples, len(load.calls), load.errors + logged


def run():
    with installation("PostgreSQL", account=False) as site:
        broker = Redis(site.folder)
        try:
            site.environment["REDIS_URL"] = broker.url
            samples, calls, errors = soak(site)
        finally:
            broker.kill()
    connections, memory = zip(*samples, strict=True)
    half = len(samples) // 2  # caches fill during the first bursts
    report(
        "Most connections in each burst",
        ", ".join(map(str, connections)),
        f"{BOUND}; flat",
        max(connections) <= BOUND and max(connections[half:]) <= max(connections[:half]) + 3,
    )
    report(
        "Memory after each idle spell, in MB",
        ", ".join(f"{each:.0f}" for each in memory),
        f"{GROWTH}× over the second half",
        memory[-1] <= GROWTH * memory[half - 1],
    )
    report(f"Errors in {calls:,} requests and the logs", errors[:3] or "none", "none", not errors)
