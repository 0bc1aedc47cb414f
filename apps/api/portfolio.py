"""Lists across all the projects that the caller may see."""

import time
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.results import WAIT
from apps.api.tuples import serializer_of
from apps.exchange.formats import CONTENT_TYPES
from apps.exchange.plain_table import WRITERS
from apps.portfolio.lists import LISTS, exported
from apps.portfolio.projects import SHOWN
from apps.portfolio.risks import DECISIONS
from apps.portfolio.scope import Scope
from apps.portfolio.waiting import Task, Waiting
from apps.projects.fields import KINDS
from apps.projects.release_states import STATES
from apps.projects.snapshot import snapshot
from apps.scoring.results import latest
from apps.scoring.runs import due_projects

_OPTIONS = {
    option.name: option
    for option in (
        OpenApiParameter("folder", str, description="A folder's name, or - for those in none."),
        OpenApiParameter("customer", str),
        OpenApiParameter("wait", bool, description="Hold up to 20 s for fresh results."),
        OpenApiParameter("export", str, enum=list(WRITERS), description="All of it, as a file."),
        OpenApiParameter("q", str, description="Words that must all occur."),
        OpenApiParameter("owner", str),
        OpenApiParameter("kind", str, enum=KINDS),
        OpenApiParameter("release_state", str, enum=list(STATES)),
        OpenApiParameter("show", str, enum=list(SHOWN)),
        OpenApiParameter("archived", bool),
        OpenApiParameter("ordering", str, description="A field's name; a minus turns it round."),
        OpenApiParameter("decision", str, enum=list(DECISIONS)),
    )
}


class _Listed(GenericAPIView[Any]):
    filter_backends = []

    def paged(self, lines: Any) -> Response:
        page = self.paginate_queryset(lines)
        return self.get_paginated_response(self.get_serializer(page, many=True).data)


def _await_results(scope: Scope) -> None:
    deadline = time.monotonic() + WAIT
    for project in due_projects().filter(pk__in=scope.names):
        if time.monotonic() < deadline:
            latest(project, WAIT)


def listing_view(key: str, name: str, about: str) -> Any:
    listing = LISTS[key]
    shape = serializer_of(listing.line, "Portfolio")
    options = [
        _OPTIONS[each] for each in (*listing.options, "folder", "customer", "wait", "export")
    ]
    files = {(200, CONTENT_TYPES[kind].partition(";")[0]): OpenApiTypes.BINARY for kind in WRITERS}

    @extend_schema(
        description=about,
        parameters=options,
        responses={(200, "application/json"): shape(many=True), **files},
    )
    def get(self: _Listed, request: Request) -> HttpResponse:
        scope = Scope(caller(request), request.query_params.dict())
        if scope.text("wait").lower() in ("true", "1"):
            _await_results(scope)
        with snapshot():
            if "export" in scope.asked:
                return exported(key, scope, scope.asked["export"])
            return self.paged(listing.of(scope))

    return type(name, (_Listed,), {"get": get, "serializer_class": shape})


VIEWS = {
    "portfolio/": listing_view(
        "projects",
        "Portfolio",
        "A line for each project. Its figures are the risk now, and null until it is first scored.",
    ),
    "portfolio/risks/": listing_view(
        "risks", "PortfolioRisks", "Rows that are High or carry a safety flag now, the worst first."
    ),
    "portfolio/overdue/": listing_view("overdue", "PortfolioOverdue", "Overdue actions, by owner."),
    "portfolio/trend/": listing_view("trend", "PortfolioTrend", "High rows, week by week."),
    "portfolio/search/": listing_view(
        "search", "PortfolioSearch", "Rows by their failure mode, effects, cause and actions."
    ),
}


class MyTasks(_Listed):
    serializer_class = serializer_of(Task, "Portfolio")

    @extend_schema(responses=serializer_class(many=True))
    def get(self, request: Request) -> Response:
        """The approvals, ratings, actions and reviews that wait for you. See also my-mentions/."""
        return self.paged(Waiting(caller(request)).tasks())
