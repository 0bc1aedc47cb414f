"""A project as a file to save."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from apps.exchange.loading import load_document
from apps.exchange.project_file.writing import write_project_file
from apps.projects.models import Project


def download(project: Project, extension: str) -> HttpResponse:
    response = HttpResponse(write_project_file(load_document(project.pk)), "application/json")
    name = f"{slugify(project.name, allow_unicode=True)[:80] or 'fmea'}.{extension}"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
