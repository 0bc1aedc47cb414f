"""Shows times in the reader's own zone, which site.js puts into a cookie."""

from collections.abc import Callable
from functools import cache
from urllib.parse import unquote
from zoneinfo import available_timezones

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

_known_zones = cache(available_timezones)


def readers_zone(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        name = unquote(request.COOKIES.get("zone", ""))
        if request.path.startswith("/api/") or not name or name not in _known_zones():
            return respond(request)
        with timezone.override(name):
            return respond(request)

    return middleware
