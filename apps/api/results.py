"""A project's results, and the list of methods."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from apps.api.etags import etag_of, names_etag
from apps.api.paging import Pages, whole_parameter
from apps.api.resources import ProjectRoute
from apps.api.result_shapes import Results
from apps.methods import inputs, report
from apps.methods.catalogue import METHODS
from apps.methods.scale import BEFORE, STAGES
from apps.scoring.results import latest

WAIT = 20.0
WAIT_FOR_FIRST = 2.0
RANKING = [
    OpenApiParameter("method", str, enum=list(METHODS), description="By default the leading one."),
    OpenApiParameter("stage", str, enum=STAGES, default=BEFORE),
    OpenApiParameter("page", int),
    OpenApiParameter("page_size", int, description="100 by default, and up to 1,000."),
]


class RankingQuery:
    def __init__(self, request: Request, leading: str) -> None:
        checks = {"method": inputs.one_of(METHODS), "stage": inputs.one_of(STAGES)}
        given = {
            name: request.query_params[name] for name in checks if request.query_params.get(name)
        }
        chosen = {"method": leading, "stage": BEFORE} | inputs.checked(given, checks)
        self.method, self.stage = chosen["method"], chosen["stage"]
        self.page, size = whole_parameter(request, "page", 1), Pages().get_page_size(request)
        self.rows = slice((self.page - 1) * size, self.page * size)
        self.url = request.build_absolute_uri()

    def paging(self, count: int) -> dict[str, Any]:
        following = replace_query_param(self.url, "page", self.page + 1)
        return {
            "method": self.method,
            "count": count,
            "next": following if self.rows.stop < count else None,
        }


class ProjectResults(ProjectRoute):
    @extend_schema(
        parameters=[
            *RANKING,
            OpenApiParameter("wait", bool, description="Hold up to 20 s for fresh results."),
            OpenApiParameter("If-None-Match", str, "header", description="An ETag that you hold."),
        ],
        responses={200: Results, 304: None},
    )
    def get(self, request: Request, project_id: int) -> Response:
        """The rows in rank order. `stale` says that the project has changed since `revision`."""
        project = self.seat.project
        query = RankingQuery(request, project.scoring.leading_method)
        waits = request.query_params.get("wait", "").lower() in ("true", "1")
        outcome, state = latest(project, WAIT if waits else 0)
        if outcome is None and not waits:
            outcome, state = latest(project, WAIT_FOR_FIRST)
        etag = etag_of([state.token, query.method, query.stage, query.rows.start, query.rows.stop])
        if names_etag(request.headers.get("If-None-Match", ""), etag):
            return Response(status=304, headers={"ETag": etag})
        body: dict[str, Any]
        if outcome is None:
            count, pending = 0, ["The first results are not ready yet."]
            body = {
                "stage": query.stage,
                "rows": [],
                "factor_weights": {},
                "cut": None,
                "warnings": pending,
            }
        else:
            order = outcome.stages[query.stage].scores[query.method].order
            count, body = len(order), report.results(outcome, query.stage, order[query.rows])
        fresh = {"revision": state.revision, "stale": state.stale, "error": state.error or None}
        return Response({**fresh, **query.paging(count), **body}, headers={"ETag": etag})


class MethodSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    name = serializers.CharField()
    purpose = serializers.CharField()
    formula = serializers.CharField()
    needs = serializers.CharField(source="needs_in_words")
    source = serializers.CharField()  # type: ignore[assignment]


class Methods(APIView):
    @extend_schema(responses=MethodSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every scoring method."""
        return Response(MethodSerializer(METHODS.values(), many=True).data)
