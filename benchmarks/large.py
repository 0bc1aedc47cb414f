"""A project of 50,000 rows beside a small one, and a history of 100,000 entries."""

import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from benchmarks import generated
from benchmarks.browser import Browser
from benchmarks.harness import DATABASES, ROOT, installation, p95, report, seconds
from benchmarks.pages import Project

ROWS, ENTRIES, PATIENCE = 50_000, 100_000, 600
PERIODS = {
    "a day": "since=2024-06-03&until=2024-06-03",
    "a year": "since=2024-01-01&until=2024-12-31",
    "all": "since=2020-01-01&until=2040-01-01",
}


def _megabytes(site):
    """Resident in all of the installation's processes together. A shared page counts once."""
    kilobytes = 0
    for pid in (pid for process in site.processes for pid in process.family()):
        with suppress(OSError):
            summary = Path(f"/proc/{pid}/smaps_rollup").read_text()
            kilobytes += sum(map(int, re.findall(r"^Pss: +(\d+)", summary, re.MULTILINE)))
    return kilobytes / 1024


def _watched(work, look, pause):
    """Does the work, and meanwhile looks again and again. Returns its result and the looks."""
    with ThreadPoolExecutor(1) as pool:
        working, seen = pool.submit(work), [look()]
        while not working.done():
            time.sleep(pause)
            seen.append(look())
        return working.result(), seen


def _ask(api, method, route, **options):
    reply = api.request(method, route, timeout=PATIENCE, **options)
    assert reply.ok, reply.text
    return reply


def _import(api, path):
    """Until the first results are there, as their run writes too."""
    made = _ask(api, "POST", "projects/import/", files={"file": (path.name, path.read_bytes())})
    assert made.json()["rows"] == ROWS
    url, deadline = f"projects/{made.json()['id']}/", time.monotonic() + PATIENCE
    while _ask(api, "GET", f"{url}results/?wait=true&page_size=1").json()["stale"]:
        assert time.monotonic() < deadline
    return url


def _saves_beside(work, small, database):
    def save():
        small.browser = Browser(small.site, small.cookie)  # so that every server process gets some
        return seconds(small.save)

    result, saves = _watched(work, save, 0.2)
    figure = f"slowest of {len(saves)}: {max(saves):.2f} s; 95th percentile {p95(saves):.2f} s"
    what = f"A save during another project's import of {ROWS:,} rows, {database}"
    report(what, figure, "1 s", max(saves) <= 1)
    return result


def _memory(site, api, small, database):
    peaks, path = {}, generated.workbook(site.folder, ROWS)

    def measure(title, work):
        result, seen = _watched(work, lambda: _megabytes(site), 0.2)
        peaks[title] = max(seen)
        return result

    def back_up():
        assert site.spawn("fmea", "backup", site.folder / "backup.zip").child.wait() == 0

    url = measure("import", lambda: _saves_beside(lambda: _import(api, path), small, database))
    measure("workbook", lambda: _ask(api, "GET", f"{url}export.xlsx"))
    measure("release", lambda: _ask(api, "POST", f"{url}releases/", json={}))
    measure("project file", lambda: _ask(api, "GET", f"{url}export.zip"))
    measure("backup", back_up)
    figure = "; ".join(f"{title} {peak:,.0f} MB" for title, peak in peaks.items())
    report(
        f"Server memory at {ROWS:,} rows, {database}", figure, "1 GB", max(peaks.values()) < 1024
    )


def _history(site, api, small, database):
    command = [sys.executable, "-m", "benchmarks.large_history", str(small.id), str(ENTRIES)]
    subprocess.run(command, env=site.environment, cwd=ROOT, check=True)
    ways = {
        "page": lambda query: small.view([f"history/?{query}"]),
        "API": lambda query: _ask(api, "GET", f"projects/{small.id}/changes/?{query}"),
    }
    for way, read in ways.items():
        taken = {
            period: p95([seconds(lambda q=query, r=read: r(q)) for _ in range(23)][3:])
            for period, query in PERIODS.items()
        }
        figure = "; ".join(f"{period} {each * 1000:.0f} ms" for period, each in taken.items())
        what = f"History of {ENTRIES:,} entries by date, {way}, {database}"
        report(what, figure, "200 ms", max(taken.values()) <= 0.2)


def run():
    for database in DATABASES:
        with installation(database) as site:
            site.serve()
            api = site.api()
            small = Project(site, api, 200)
            _history(site, api, small, database)
            _memory(site, api, small, database)
