"""A project as a file to save."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.exchange.dossier import Dossier
from apps.exchange.flat_csv import write_csv
from apps.exchange.frozen import thaw
from apps.exchange.loading import load_document
from apps.exchange.pdf.writing import PAPERS, check_size, write_pdf
from apps.exchange.project_file.writing import write_project_file
from apps.exchange.record_storage import release_document
from apps.exchange.workbook.forms import FORM_NAMES
from apps.exchange.workbook.writing import write_template, write_workbook
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.projects.models import Project

CONTENT_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "pdf": "application/pdf",
    "json": "application/json",
}


@dataclass(frozen=True)
class Wanted:
    extension: str
    form: str = "classic"
    paper: str = "a4"
    release: str = ""

    @classmethod
    def read(cls, extension: str, options: Mapping[str, object]) -> "Wanted":
        checks = {
            "extension": inputs.one_of(CONTENT_TYPES),
            "form": inputs.one_of(FORM_NAMES),
            "paper": inputs.one_of(PAPERS),
            "release": inputs.label,
        }
        given = {name: options[name] for name in checks if options.get(name)}
        return cls(**inputs.checked(given | {"extension": extension}, checks))

    def check_size(self, project: Project) -> None:
        if self.extension == "pdf" and not self.release:
            check_size(project.causes.count())

    def title(self, project: Project) -> str:
        release = f" release {self.release}" if self.release else ""
        form = f" {self.form}" if self.extension == "xlsx" and self.form != "classic" else ""
        return f"{project.name[:50]}{release}{form}" if release or form else project.name


def dossier_of(project: Project, number: object) -> Dossier:
    """A release by its number, or today's state for a blank."""
    if inputs.is_blank(number) or number == "today":
        return Dossier.of(load_document(project.pk))
    known = str(number).isascii() and str(number).isdigit() and len(str(number)) < 10
    if not known or (release := project.releases.filter(number=str(number)).first()) is None:
        raise Invalid("This project has no such release.", "release")
    return thaw(release_document(release))


def export(project: Project, wanted: Wanted) -> bytes:
    wanted.check_size(project)
    if wanted.extension == "json" and not wanted.release:
        return write_project_file(load_document(project.pk, with_records=True))
    dossier = dossier_of(project, wanted.release)
    match wanted.extension:
        case "json":
            return write_project_file(dossier.document)
        case "csv":
            return write_csv(dossier)
        case "pdf":
            return write_pdf(dossier, wanted.paper)
    return write_workbook(dossier, wanted.form)


def attachment(content: bytes, title: str, extension: str) -> HttpResponse:
    response = HttpResponse(content, CONTENT_TYPES[extension])
    name = f"{slugify(title, allow_unicode=True)[:80] or 'fmea'}.{extension}"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def download(project: Project, wanted: Wanted) -> HttpResponse:
    return attachment(export(project, wanted), wanted.title(project), wanted.extension)


def template(options: Mapping[str, object]) -> HttpResponse:
    return attachment(write_template(Wanted.read("xlsx", options).form), "fmea-template", "xlsx")
