"""Turns down a request whose body is too large, or of a length that nobody could tell."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from apps.exchange.files import MAX_PROJECT_FILE
from apps.exchange.sheets.grid import MAX_BYTES, MB

MAX_BODY = MAX_PROJECT_FILE + MB
MESSAGE = (
    f"This is larger than the limit of {MAX_BYTES // MB} MB for a spreadsheet "
    f"and {MAX_PROJECT_FILE // MB} MB for a project file."
)
NO_LENGTH = "This server cannot read a chunked body. Send it with a Content-Length header."


def too_large(length: str) -> bool:
    return length.isdecimal() and int(length[:18]) > MAX_BODY


def _refusal(request: HttpRequest, message: str, code: str, status: int) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message, "code": code, "field": None}, status=status)
    return HttpResponse(render_to_string("400.html", {"message": message}), status=status)


def limit_size(
    respond: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH") or "")
        if too_large(length):
            return _refusal(request, MESSAGE, "too_large", 413)
        if not length and "HTTP_TRANSFER_ENCODING" in request.META:
            return _refusal(request, NO_LENGTH, "length_required", 411)
        return respond(request)

    return middleware
