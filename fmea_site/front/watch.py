"""Looks at the database on behalf of all the streams of one process.

Whoever wrote, in whatever process, the database knows. So no broker is needed, and no news is lost.
"""

import time
from collections.abc import Collection

from django.db import connection

from apps.web.news import News
from apps.web.subscriptions import Subscription, lapsed, news_for

ACCESS_EVERY = 1  # seconds, while anything is being written
ANYWAY_EVERY = 10  # seconds; logins and presence also end by the clock


def _mark() -> object:
    """Differs after any commit by another connection, and reads no table."""
    sqlite = connection.vendor == "sqlite"
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA data_version" if sqlite else "SELECT txid_current_snapshot()::text")
        return cursor.fetchone()


class Watch:
    """For one thread, whose connection it keeps until `rest`."""

    def __init__(self) -> None:
        self._read_at: object = None
        self._checked_at: object = None
        self._checked = 0.0

    def look(
        self, subscriptions: Collection[Subscription], anew: bool
    ) -> dict[Subscription, News | None]:
        """Empty if nothing can have changed. None stands for a stream that must end."""
        mark, since = _mark(), time.monotonic() - self._checked
        check = since >= (ANYWAY_EVERY if mark == self._checked_at else ACCESS_EVERY)
        if mark == self._read_at and not (anew or check):
            return {}
        ended: set[Subscription] = set()
        if check:
            ended = lapsed(subscriptions)
            self._checked_at, self._checked = mark, time.monotonic()
        self._read_at, news = mark, news_for(subscriptions)
        return {s: None if s in ended else news.get((s.reader, s.subject)) for s in subscriptions}

    def rest(self) -> None:
        self._read_at = self._checked_at = None
        connection.close()
