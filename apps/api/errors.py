"""One shape for every error: {"detail": message, "code": word, "field": path or null}."""

from typing import Any

from rest_framework.response import Response
from rest_framework.views import exception_handler

from apps.methods.errors import Invalid
from apps.projects.editing import Conflict


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Invalid):
        status, code = (409, "conflict") if isinstance(error, Conflict) else (400, "invalid")
        return Response({"detail": str(error), "code": code, "field": error.field or None}, status)
    response = exception_handler(error, context)
    if response is not None:
        detail = response.data["detail"]
        response.data = {"detail": str(detail), "code": detail.code, "field": None}
    return response
