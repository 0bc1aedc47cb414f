"""The Rate page."""

from django.http import HttpRequest, HttpResponse

from apps.projects.models import Member
from apps.web.pages import page, project_view


@project_view()
def rate(request: HttpRequest, seat: Member) -> HttpResponse:
    return page(request, seat, "rating/rate.html")
