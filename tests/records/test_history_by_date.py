from datetime import UTC, date, datetime, timedelta

import pytest
from django.utils import timezone

from apps.projects.bulk import insert
from apps.projects.models import Change
from apps.records.history import changes_of


@pytest.mark.parametrize(
    ("zone", "day"),
    [
        ("UTC", date(2024, 3, 10)),
        ("Asia/Kathmandu", date(2024, 3, 10)),
        ("America/Havana", date(2024, 3, 10)),  # it has no midnight
        ("America/Havana", date(2024, 11, 3)),  # it has two
        ("America/Santiago", date(2024, 4, 6)),  # its last hour comes twice
    ],
)
def test_a_day_is_the_readers_own(blank, zone, day):
    start = datetime(day.year, day.month, day.day, tzinfo=UTC)
    times = [start + timedelta(minutes=15 * n) for n in range(-100, 200)]
    times += [at - timedelta(microseconds=1) for at in times]
    insert(Change, ({"project_id": blank.id, "revision": 1, "at": at} for at in times))
    with timezone.override(zone):
        found = [change.at for change in changes_of(blank.project, since=day, until=day)]
        assert sorted(found) == sorted(at for at in times if timezone.localdate(at) == day)


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Honolulu"])
def test_the_ends_of_the_calendar_are_dates_too(blank, api, pages, zone):
    browser, every = pages(blank.ana), blank.project.changes.count()
    browser.cookies["zone"] = zone
    for query, count in {
        "since=0001-01-01&until=9999-12-31": every,
        "until=0001-01-01": 0,
        "since=9999-12-31": 0,
    }.items():
        assert api(blank.ana).get(f"{blank.api}changes/?{query}").json()["count"] == count
        assert len(browser.get(f"{blank.url}history/?{query}").context["lines"]) == count
