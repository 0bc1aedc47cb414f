"""Turns down an oversized request by its header, before any of it is stored."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from apps.exchange.files import MAX_PROJECT_FILE
from apps.exchange.sheets.grid import MAX_BYTES, MB

MESSAGE = (
    f"This is larger than the limit of {MAX_BYTES // MB} MB for a spreadsheet "
    f"and {MAX_PROJECT_FILE // MB} MB for a project file."
)


def limit_size(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH") or "")
        if not length.isdecimal() or int(length[:18]) <= MAX_PROJECT_FILE + MB:
            return respond(request)
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": MESSAGE, "code": "too_large", "field": None}, status=413)
        return HttpResponse(render_to_string("400.html", {"message": MESSAGE}), status=413)

    return middleware
