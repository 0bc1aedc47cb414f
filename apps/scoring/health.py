"""Whether the database, the broker and the scoring are each well."""

from typing import Any

from django.conf import settings
from django.db import Error
from django.db.models import Count, Min
from django.utils import timezone
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from apps.scoring.models import Result
from apps.scoring.runs import MAX_FAILURES, due_projects

BEHIND_AFTER = 60  # seconds


def _broker() -> str:
    if not settings.REDIS_URL:
        return "none"
    patience: dict[str, Any] = {
        "socket_timeout": 1,
        "socket_connect_timeout": 1,
        "retry": Retry(NoBackoff(), 0),
    }
    try:
        with Redis.from_url(settings.REDIS_URL, **patience) as client:
            client.ping()
    except (RedisError, OSError, ValueError):
        return "down"
    return "ok"


def health() -> dict[str, Any]:
    """`down` only without the database: saves work whatever the broker and the workers do."""
    broker = _broker()
    try:
        due = due_projects().aggregate(count=Count("pk"), since=Min("updated_at"))
        failed = Result.objects.filter(failures__gte=MAX_FAILURES).count()
    except Error:
        return {"status": "down", "database": "down", "broker": broker, "scoring": None}
    waited = round((timezone.now() - due["since"]).total_seconds()) if due["count"] else 0
    scoring = {"backlog": due["count"], "oldest_seconds": waited, "failed": failed}
    well = broker != "down" and waited < BEHIND_AFTER and not failed
    return {
        "status": "ok" if well else "degraded",
        "database": "ok",
        "broker": broker,
        "scoring": scoring,
    }
