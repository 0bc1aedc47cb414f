"""Run within a process of the product: `python -m benchmarks.large_history PROJECT ENTRIES`."""

import os
import sys
from datetime import UTC, datetime, timedelta

import django

START, DAYS = datetime(2024, 1, 1, tzinfo=UTC), 730


def add_entries(project_id, count):
    """Changes to the project's rows, spread evenly over two years."""
    from apps.projects.bulk import insert
    from apps.projects.models import Change, Project

    project = Project.objects.get(pk=project_id)
    seat, rows = project.members.first(), list(project.causes.values_list("pk", "ref"))
    same = {"project_id": project.pk, "revision": 1, "member_id": seat.pk, "actor": seat.name}
    same |= {"verb": "update", "entity": "cause", "field": "remarks"}
    entries = (
        same
        | dict(zip(("entity_id", "label"), rows[number % len(rows)], strict=True))
        | {"at": START + timedelta(DAYS * number / count)}
        | {"old": f"Remark {number}", "new": f"Remark {number + 1}"}
        for number in range(count)
    )
    insert(Change, entries)


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
    django.setup()
    add_entries(*map(int, sys.argv[1:]))
