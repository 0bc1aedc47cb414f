from django.http import HttpResponse
from rest_framework.decorators import api_view
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from apps.api.authentication import caller
from apps.exchange.downloads import Wanted, download
from apps.exchange.files import file_content
from apps.exchange.importing import read_import, store_import
from apps.exchange.sheets.roles import column_pairs
from apps.methods import inputs, report
from apps.methods.catalogue import METHODS
from apps.methods.errors import Invalid, at
from apps.methods.scale import BEFORE, STAGES
from apps.projects.access import seat_in
from apps.scoring.results import latest

WAIT = 20.0


@api_view(["POST"])
def import_file(request: Request) -> Response:
    upload = request.FILES.get("file")
    if upload is None:
        raise Invalid("Send the file as the multipart field “file”.", "file")
    options = {**request.POST.dict(), "columns": column_pairs(request.POST.getlist("column"))}
    target = None
    if options.get("project"):
        target = seat_in(
            caller(request), int(inputs.amount(options["project"])), "facilitator"
        ).project
    document = read_import(file_content(upload, upload.name), upload.name, options, target)
    project = store_import(caller(request), document, upload.name, target)
    return Response({"id": project.pk, "warnings": document.warnings}, 201)


@api_view(["GET"])
def results(request: Request, project_id: int) -> Response:
    project = seat_in(caller(request), project_id).project
    query = request.query_params
    with at("method"):
        key = inputs.one_of(METHODS)(query.get("method", project.scoring.leading_method))
    with at("stage"):
        stage = inputs.one_of(STAGES)(query.get("stage", BEFORE))
    with at("page"):
        page = int(inputs.between(1, 1e9, "The page")(query.get("page", 1)))
    with at("page_size"):
        size = min(int(inputs.between(1, 1e9, "The page size")(query.get("page_size", 100))), 1000)
    outcome, state = latest(project, WAIT if query.get("wait") == "true" else 0)
    if outcome is None:
        outcome, state = latest(project, 2)
    body = {"rows": [], "factor_weights": {}, "warnings": ["The first results are on their way."]}
    count = 0
    if outcome is not None:
        order = outcome.stages[stage].scores[key].order
        body = report.results(outcome, stage, order[(page - 1) * size : page * size])
        count = len(order)
    following = replace_query_param(request.build_absolute_uri(), "page", page + 1)
    paging = {"count": count, "next": following if page * size < count else None}
    return Response({"revision": state.revision, "stale": state.stale, **paging, **body})


@api_view(["GET"])
def export(request: Request, project_id: int, extension: str) -> HttpResponse:
    return download(
        seat_in(caller(request), project_id).project, Wanted.read(extension, request.query_params)
    )
