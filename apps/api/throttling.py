"""The rate limit: requests per user and minute, counted in each server process."""

import threading
import time
from collections import Counter
from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from apps.scoring.waiting import is_rerun

WINDOW = 60

_guard = threading.Lock()
_counts: dict[int, Counter[object]] = {}


class PerUser(BaseThrottle):
    def allow_request(self, request: Request, view: Any) -> bool:
        if is_rerun():  # it was counted, and let in, before it waited
            return True
        window = int(time.time()) // WINDOW
        with _guard:
            if window not in _counts:
                _counts.clear()
            counts = _counts.setdefault(window, Counter())
            counts[request.user.pk] += 1
            return bool(counts[request.user.pk] <= settings.API_REQUESTS_PER_MINUTE)

    def wait(self) -> float:
        return WINDOW - time.time() % WINDOW
