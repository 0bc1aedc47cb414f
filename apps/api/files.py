"""Imports and exports."""

from typing import Any

from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.api.authentication import caller
from apps.api.resources import ProjectRoute
from apps.exchange import downloads
from apps.exchange.files import file_content
from apps.exchange.flat_csv import SEPARATORS
from apps.exchange.formats import AUDIENCES, CONTENT_TYPES
from apps.exchange.importing import read_import, store_import
from apps.exchange.pdf.writing import PAPERS
from apps.exchange.sheets.roles import (
    DATE_ORDERS,
    KEEP_OR_SKIP,
    OF_THE_SHEET,
    YES_OR_NO,
    column_pairs,
    word_pairs,
)
from apps.exchange.tailoring import INTERNAL
from apps.exchange.workbook.forms import FORM_NAMES
from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.scale import SOD
from apps.methods.standards import PROFILES
from apps.projects.access import seat_in
from apps.projects.fields import FACILITATOR

FORM = OpenApiParameter("form", str, enum=list(FORM_NAMES), description="Of a workbook.")
FILES: dict[Any, Any] = {
    (200, kind.partition(";")[0]): OpenApiTypes.OBJECT
    if extension == "json"
    else OpenApiTypes.BINARY
    for extension, kind in CONTENT_TYPES.items()
}


class Corrected(serializers.Serializer[Any]):
    sheet = serializers.CharField(required=False, help_text="Repeat it to read several as one.")
    header_row = serializers.IntegerField(required=False, min_value=1)
    column = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="As in G=severity."
    )
    profile = serializers.ChoiceField(list(PROFILES), required=False)
    scale = serializers.ChoiceField([*range(10, 1, -1)], required=False)
    levels = serializers.ChoiceField(
        [OF_THE_SHEET], required=False, help_text="In place of a scale: those that the file states."
    )
    word = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="As in severity:High=8."
    )
    reverse = serializers.ListField(
        child=serializers.ChoiceField(SOD), required=False, help_text="The file has 1 as its worst."
    )
    transposed = serializers.ChoiceField(YES_OR_NO, required=False)
    struck_rows = serializers.ChoiceField(KEEP_OR_SKIP, required=False)
    hidden_rows = serializers.ChoiceField(KEEP_OR_SKIP, required=False)
    date_order = serializers.ChoiceField(DATE_ORDERS, required=False)
    decimal_mark = serializers.CharField(required=False, max_length=1)
    encoding = serializers.CharField(required=False)


class Upload(Corrected):
    file = serializers.FileField(help_text="A spreadsheet, or a project file (.json or .zip).")
    name = serializers.CharField(required=False)
    project = serializers.IntegerField(required=False, help_text="Append to this project.")


def corrections_in(request: Request) -> dict[str, Any]:
    sent = request.POST
    return {
        **sent.dict(),
        "columns": column_pairs(sent.getlist("column")),
        "scale": sent.get("levels") or sent.get("scale"),
        "words": word_pairs(sent.getlist("word")),
        **{name: sent.getlist(name) for name in ("sheet", "reverse")},
    }


class ColumnRead(serializers.Serializer[Any]):
    sheet = serializers.CharField()
    column = serializers.CharField()
    heading = serializers.CharField()
    role = serializers.CharField()
    guess = serializers.BooleanField(help_text="The heading does not plainly name this role.")
    could_be = serializers.CharField(allow_null=True, help_text="The likely role of an unused one.")


class Imported(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    rows = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())
    columns = ColumnRead(many=True, required=False, help_text="Of a spreadsheet.")


class Import(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=Upload, responses={201: Imported})
    def post(self, request: Request) -> Response:
        """Make a project from a file, or append to one. All or nothing."""
        user, upload = caller(request), request.FILES.get("file")
        options = corrections_in(request)
        target = None
        if options.get("project"):
            with at("project"):
                target = seat_in(user, int(inputs.amount(options["project"])), FACILITATOR).project
        if upload is None:
            raise Invalid("Send the file as the multipart field “file”.", "file")
        document = read_import(file_content(upload, upload.name), upload.name, options, target)
        project = store_import(user, document, upload.name, target)
        reply = {"id": project.pk, "rows": len(document.causes()), "warnings": document.warnings}
        columns = document.columns_read
        return Response(reply | {"columns": columns} if columns else reply, 201)


class _AnyAccept(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class Download(APIView):
    """The path names the type of the file, whatever the Accept header says."""

    content_negotiation_class = _AnyAccept


class Export(ProjectRoute, Download):
    @extend_schema(
        parameters=[
            OpenApiParameter("extension", str, "path", enum=list(CONTENT_TYPES)),
            FORM,
            OpenApiParameter("rpn", str, enum=["yes", "no"], description="In a workbook's form."),
            OpenApiParameter("paper", str, enum=PAPERS, description="Of a PDF."),
            OpenApiParameter("separator", str, enum=list(SEPARATORS), description="Of a CSV."),
            OpenApiParameter("audience", str, enum=AUDIENCES),
            OpenApiParameter(
                "include",
                str,
                enum=list(INTERNAL),
                many=True,
                explode=True,
                description="What a customer gets after all.",
            ),
            OpenApiParameter(
                "step", str, many=True, explode=True, description="Only these, by name or number."
            ),
            OpenApiParameter(
                "filter_code",
                str,
                many=True,
                explode=True,
                description="Only rows with one of these.",
            ),
            OpenApiParameter("release", int, description="A release's number; by default today."),
        ],
        responses=FILES,
    )
    def get(self, request: Request, project_id: int, extension: str) -> HttpResponse:
        """The project as a file. `zip` is the project file compressed, for a large project."""
        project = self.seat.project
        if extension not in CONTENT_TYPES:
            raise Http404(f"The types of export are: {', '.join(CONTENT_TYPES)}.")
        return downloads.download(project, downloads.Wanted.asked(extension, request.query_params))


class Template(Download):
    @extend_schema(parameters=[FORM], responses={(200, CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """A blank workbook to fill in."""
        return downloads.template(request.query_params)
