"""The change log, newest first."""

from django.http import HttpRequest, HttpResponse

from apps.projects.models import Member
from apps.web.pages import page, project_view
from apps.web.paging import paged


@project_view()
def history(request: HttpRequest, seat: Member) -> HttpResponse:
    shown = paged(request, seat.project.changes.order_by("-id"))
    return page(request, seat, "history/history.html", shown=shown)
