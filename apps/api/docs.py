"""The OpenAPI schema and its browser. They describe the product, not its data, so need no token."""

import json
from functools import cache

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator


@cache
def _schema() -> str:
    return json.dumps(SchemaGenerator().get_schema(public=True), default=str)  # type: ignore[no-untyped-call]


@login_not_required
@require_safe
def schema(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_schema(), "application/json")


@login_not_required
@require_safe
def browser(request: HttpRequest) -> HttpResponse:
    return render(request, "api_docs.html")
