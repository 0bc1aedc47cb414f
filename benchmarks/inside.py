"""Measurements made within a process of the product. Each prints its figures as JSON."""

import json
import os
import resource
import sys
import time
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
django.setup()

from django.test import Client

from apps.accounts.models import User
from apps.exchange.importing import read_import, store_import
from apps.projects.editing import editing
from apps.projects.team import add_member
from apps.ratings.models import Rating
from apps.scoring import doorbell

doorbell.ring = lambda *job: None


def peak_megabytes():
    """This process's peak plus its largest child's, though they do not peak together."""
    own = next(
        line for line in Path("/proc/self/status").read_text().splitlines() if "VmHWM" in line
    )
    return (int(own.split()[1]) + resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024


def import_file(name):
    user, start = User.objects.get(username="ana"), time.perf_counter()
    project = store_import(user, read_import(Path(name).read_bytes(), name, {}, None), name, None)
    taken = time.perf_counter() - start
    return {
        "seconds": taken,
        "megabytes": peak_megabytes(),
        "rows": project.causes.count(),
        "id": project.pk,
    }


def log_in(project, members):
    """Adds raters. Returns the session cookie of the facilitator, then theirs."""
    users = [User.objects.get(username="ana")]
    users += [User.objects.create(username=f"p{project}-{n}") for n in range(int(members))]
    with editing(users[0], int(project)) as edit:
        for user in users[1:]:
            add_member(edit, {"username": user.username})
    cookies = []
    for user in users:
        client = Client()
        client.force_login(user)
        cookies.append(client.cookies["sessionid"].value)
    return cookies


def counted_beliefs(project):
    return list(Rating.objects.filter(member__project=project).values_list("belief", flat=True))


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
