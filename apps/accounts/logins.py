"""Django's sessions in the database. Every request reads one, so that query is plain SQL."""

from typing import Any

from django.contrib.sessions.backends import db
from django.db import connection
from django.utils import timezone


class SessionStore(db.SessionStore):
    """Its name is part of the signature of each stored session."""

    def load(self) -> dict[str, Any]:
        query = (
            "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s"
        )
        now = connection.ops.adapt_datetimefield_value(timezone.now())
        with connection.cursor() as cursor:
            cursor.execute(query, [self.session_key, now])
            found = cursor.fetchone()
        return self.decode(found[0]) if found else super().load()
