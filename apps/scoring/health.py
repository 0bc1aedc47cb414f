"""Whether the database, the broker and the scoring are each well."""

from typing import Any

from django.conf import settings
from django.db import Error
from django.db.models import Count, Min
from django.utils import timezone

from apps.scoring.models import Result
from apps.scoring.runs import MAX_FAILURES, due_projects
from apps.scoring.tasks import score_project

BEHIND_AFTER = 60  # seconds


def _broker() -> str:
    if not settings.REDIS_URL:
        return "none"
    try:
        # Celery's own connection, so that the address and its TLS options mean the same here.
        with score_project.app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception:  # kombu, redis-py and ssl each have their own, and so has a faulty address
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
