"""A project as a file to save."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.exchange.dossier import Dossier
from apps.exchange.flat_csv import write_csv
from apps.exchange.loading import load_document
from apps.exchange.project_file.writing import write_project_file
from apps.exchange.workbook.forms import FORM_NAMES
from apps.exchange.workbook.writing import write_template, write_workbook
from apps.methods import inputs
from apps.projects.models import Project

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
}


@dataclass(frozen=True)
class Wanted:
    extension: str
    form: str = "classic"

    @classmethod
    def read(cls, extension: str, options: Mapping[str, object]) -> "Wanted":
        checks = {"extension": inputs.one_of(CONTENT_TYPES), "form": inputs.one_of(FORM_NAMES)}
        given = {name: options[name] for name in checks if options.get(name)}
        return cls(**inputs.checked(given | {"extension": extension}, checks))


def export(project: Project, wanted: Wanted) -> bytes:
    document = load_document(project.pk)
    if wanted.extension == "json":
        return write_project_file(document)
    dossier = Dossier.of(document)
    return write_csv(dossier) if wanted.extension == "csv" else write_workbook(dossier, wanted.form)


def attachment(content: bytes, title: str, extension: str) -> HttpResponse:
    response = HttpResponse(content, CONTENT_TYPES[extension])
    name = f"{slugify(title, allow_unicode=True)[:80] or 'fmea'}.{extension}"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def download(project: Project, wanted: Wanted) -> HttpResponse:
    return attachment(export(project, wanted), project.name, wanted.extension)


def template(options: Mapping[str, object]) -> HttpResponse:
    return attachment(write_template(Wanted.read("xlsx", options).form), "fmea-template", "xlsx")
