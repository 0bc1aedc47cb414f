"""Measurements made within a process of the product. Each prints its figures as JSON."""

import json
import os
import resource
import sys
import time
from pathlib import Path
from statistics import median

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
django.setup()

from django.db import connection
from django.db.models import F
from django.test import Client
from django.test.utils import CaptureQueriesContext

from apps.accounts.models import User
from apps.accounts.tokens import issue_token
from apps.exchange.downloads import Wanted, export
from apps.exchange.files import file_content
from apps.exchange.importing import read_import, store_import
from apps.methods.certainty import rank_intervals
from apps.methods.stages import before_stage
from apps.projects.editing import editing
from apps.projects.models import Project
from apps.projects.team import add_member
from apps.ratings.loading import load_study
from apps.ratings.models import Rating
from apps.records.releases import make_release
from apps.scoring import doorbell, runs
from benchmarks import company

doorbell.ring = lambda *job: None


def peak_megabytes():
    """This process's peak plus its largest child's, though they do not peak together."""
    own = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    return (int(own.split()[1]) + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024


def import_file(name):
    user, start = User.objects.get(username="ana"), time.perf_counter()
    with Path(name).open("rb") as source:
        document = read_import(file_content(source, name), name, {}, None)
    project = store_import(user, document, name, None)
    taken = time.perf_counter() - start
    return {
        "seconds": taken,
        "processor": time.process_time(),
        "megabytes": peak_megabytes(),
        "rows": project.causes.count(),
        "id": project.pk,
    }


def add_releases(project, count):
    """One is frozen, and the others are copies of it."""
    release = make_release(User.objects.get(username="ana"), int(project), "", [])
    for number in range(2, int(count) + 1):
        release.project.releases.create(number=number, content=release.content)


def export_file(project, name):
    path = Path(name)
    path.write_bytes(export(Project.objects.get(pk=project), Wanted(path.suffix[1:])))
    return {"processor": time.process_time(), "megabytes": peak_megabytes()}


def log_in(project, members):
    """Adds raters. Returns the session cookie of the facilitator, then theirs."""
    users = [User.objects.get(username="ana")]
    users += [User.objects.create(username=f"p{project}-{n}") for n in range(int(members))]
    with editing(users[0], int(project)) as edit:
        for user in users[1:]:
            add_member(edit, {"username": user.username})
    return [*map(_cookie, users)]


def _cookie(user):
    client = Client()
    client.force_login(user)
    return client.cookies["sessionid"].value


def found_company(projects, rows, users):
    readers = company.found(int(projects), int(rows), int(users))
    return {
        title: [_cookie(user), issue_token(user, "Benchmark")] for title, user in readers.items()
    }


def queries(cookie, path, body="null", token=""):
    """How many queries one request takes."""
    client = Client(HTTP_HOST="localhost", HTTP_AUTHORIZATION=f"Bearer {token}")
    client.cookies["sessionid"] = cookie
    with CaptureQueriesContext(connection) as made:
        if json.loads(body):
            reply = client.post(path, body, content_type="application/json")
        else:
            reply = client.get(path)
    assert reply.status_code == 200
    return len(made)


def counted_beliefs(project):
    return list(Rating.objects.filter(member__project=project).values_list("belief", flat=True))


def intervals(project):
    study = load_study(Project.objects.get(pk=project))
    start = time.perf_counter()
    rank_intervals(before_stage(study), study.row_mode)
    return time.perf_counter() - start


def rescore(project):
    """Medians of five: a bare cursor's fetch of the ratings, and a whole stored run."""
    fetches, full = [], []
    for _ in range(5):
        with connection.cursor() as cursor:
            start = time.perf_counter()
            cursor.execute("SELECT cell_id, member_id, belief FROM ratings_rating")
            count = len(cursor.fetchall())
            fetches.append(time.perf_counter() - start)
        Project.objects.update(revision=F("revision") + 1)
        start = time.perf_counter()
        runs.run(int(project))
        full.append(time.perf_counter() - start)
        assert not runs.due_projects().exists()
    return {
        "fetch": median(fetches),
        "run": median(full),
        "ratings": count,
        "megabytes": peak_megabytes(),
    }


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
