"""One shape for every error: {"detail": message, "code": word, "field": path or null}."""

import logging
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import RequestDataTooBig, SuspiciousOperation
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.csrf import csrf_exempt
from rest_framework import exceptions, serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from apps.methods.errors import Invalid
from apps.projects.editing import Conflict

logger = logging.getLogger(__name__)


class Error(serializers.Serializer[Any]):
    detail = serializers.CharField()
    code = serializers.CharField()
    field = serializers.CharField(allow_null=True, help_text="The name or path of the fault.")


class Stale(exceptions.APIException):
    status_code = 412
    default_code = "stale"
    default_detail = "This has changed since you read it. Read it again, then repeat your change."


class NotReady(exceptions.APIException):
    status_code = 503
    default_code = "not_ready"
    default_detail = "The results are still being worked out. Try again shortly."


def _body(detail: object, code: object, field: str = "") -> dict[str, str | None]:
    def writable(text: object) -> str:
        return str(text).encode(errors="replace").decode()

    return {"detail": writable(detail), "code": str(code), "field": writable(field) or None}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, exceptions.ValidationError) and isinstance(error.detail, dict):
        name, messages = next(iter(error.detail.items()))
        error = Invalid(" ".join(map(str, messages)), name)
    if isinstance(error, Invalid):
        status, code = (409, "conflict") if isinstance(error, Conflict) else (400, "invalid")
        return Response(_body(error, code, error.field), status)
    if isinstance(error, RequestDataTooBig):
        return Response(_body("The request is larger than the limit of 20 MB.", "too_large"), 413)
    if isinstance(error, SuspiciousOperation):
        return Response(_body("The request is malformed or has too many parts.", "invalid"), 400)
    if isinstance(error, InterfaceError | OperationalError):
        logger.error("The database is away: %s", error)
        return Response(_body("The database is away. Try again shortly.", "unavailable"), 503)
    response = exception_handler(error, context)
    if response is not None:
        response.data = _body(response.data["detail"], response.data["detail"].code)
    return response


@csrf_exempt
@login_not_required
def no_route(request: HttpRequest) -> JsonResponse:
    message = "There is no such route. Most end with a slash; /api/v1/docs/ lists them all."
    return JsonResponse(_body(message, "not_found"), status=404)
