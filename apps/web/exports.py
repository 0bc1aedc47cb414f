"""Downloads."""

from django.http import HttpRequest, HttpResponse

from apps.exchange.downloads import download
from apps.projects.models import Member
from apps.web.pages import project_view


@project_view()
def export_file(request: HttpRequest, seat: Member) -> HttpResponse:
    return download(seat.project, "json")
