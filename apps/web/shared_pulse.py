"""Lets the screens in one room share a pulse, where they cannot have a stream and must poll.

Fifty cards poll a hundred times a second, and most of each poll is spent on finding out who asks.
A browser that got a pulse through the full access check may have the newest reply again for a few
seconds. That ends with any edit to the project, such as removing the member.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.projects.models import Project

FRESH_FOR = 0.15
TRUSTED_FOR = 10.0
MAX_ENTRIES = 10_000


class Pulse(JsonResponse):
    """Counters only. It must be the same for everyone who may see the project."""

    def __init__(self, project: Project, news: dict[str, str]) -> None:
        super().__init__(news)
        self.edited_in = project.edited_in


def wants_stream(request: HttpRequest) -> bool:
    return request.META.get("HTTP_ACCEPT") == "text/event-stream"


class Seen(NamedTuple):
    at: float
    edited_in: int
    content: bytes


def shared_pulse(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    newest: dict[str, Seen] = {}
    checked: dict[tuple[str, str], Seen] = {}

    def middleware(request: HttpRequest) -> HttpResponse:
        browser = (request.path, request.COOKIES.get(settings.SESSION_COOKIE_NAME, ""))
        last, own, now = newest.get(request.path), checked.get(browser), time.monotonic()
        if (
            last
            and own
            and not wants_stream(request)
            and now - last.at < FRESH_FOR
            and now - own.at < TRUSTED_FOR
            and own.edited_in == last.edited_in
        ):
            return HttpResponse(last.content, "application/json")
        response = respond(request)
        if isinstance(response, Pulse):
            if len(checked) > MAX_ENTRIES:
                checked.clear()
                newest.clear()
            newest[request.path] = checked[browser] = Seen(
                now, response.edited_in, response.content
            )
        return response

    return middleware
