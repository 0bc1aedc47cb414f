"""A workbook of 10,000 rows that comes back edited, and a release that a follower takes."""

import io
import os
import time
from pathlib import Path

import openpyxl

from benchmarks import generated
from benchmarks.harness import DATABASES, installation, report

ROWS, EVERY = 10_000, 10


def _edited(workbook):
    book = openpyxl.load_workbook(io.BytesIO(workbook), data_only=True)
    titles, *lines = book["FMEA"].iter_rows(min_row=7)
    column = [cell.value for cell in titles].index("Detection (D)")
    for line in lines[::EVERY]:
        line[column].value = line[column].value % 10 + 1
    book.save(target := io.BytesIO())
    return target.getvalue()


def _processor_seconds(server):
    stats = (Path(f"/proc/{pid}/stat").read_text() for pid in server.family())
    ticks = sum(int(field) for stat in stats for field in stat.rpartition(")")[2].split()[11:13])
    return ticks / os.sysconf("SC_CLK_TCK")


def _measure(server, api, project, database):
    def timed(what, method, route, target=None, **options):
        used, start = _processor_seconds(server), time.perf_counter()
        reply = api.request(method, route, timeout=600, **options)
        taken = time.perf_counter() - start
        used = _processor_seconds(server) - used
        assert reply.ok, reply.text
        goal = (f"{target} s", taken <= target) if target else ()
        report(f"{what}, {database}", f"{taken:.1f} s ({used:.1f} s of processor)", *goal)
        return reply

    api.post(f"{project}releases/", json={}, timeout=600).raise_for_status()
    wish = {"name": "Variant", "follow": True}
    follower = timed("Start a follower", "post", f"{project}copy/", json=wish).json()["id"]
    api.get(f"projects/{follower}/results/?wait=true")
    sent = timed("The customer's workbook", "get", f"{project}export.xlsx?audience=customer")
    back = {"file": ("back.xlsx", _edited(sent.content))}
    review = timed("Review the returned file", "post", f"{project}reviews/", 10, files=back).json()
    assert len(review["changes"]) == ROWS // EVERY
    timed("Apply it", "post", f"{project}reviews/{review['id']}/apply/", json={})
    api.post(f"{project}releases/", json={}, timeout=600).raise_for_status()
    api.get(f"{project}results/?wait=true")
    review = timed("Review a release", "post", f"projects/{follower}/reviews/", 10, json={}).json()
    assert len(review["changes"]) == ROWS // EVERY


def run():
    for database in DATABASES:
        with installation(database) as site:
            server = site.serve()
            api = site.api()
            project = api.upload(generated.project_file(site.folder, ROWS))
            _measure(server, api, f"projects/{project}/", database)
