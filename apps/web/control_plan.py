"""The control plan of a process FMEA."""

from django.http import HttpRequest, HttpResponse

from apps.exchange.control_plan import HEADINGS, plan_line
from apps.projects.models import Member
from apps.web.pages import page, project_view
from apps.web.paging import paged


@project_view()
def control_plan(request: HttpRequest, seat: Member) -> HttpResponse:
    shown = paged(request, seat.project.causes.select_related("mode__process"))
    lines = [(row, plan_line(vars(row.mode.process), vars(row.mode), vars(row))) for row in shown]
    return page(
        request, seat, "worksheet/control_plan.html", headings=HEADINGS, lines=lines, shown=shown
    )
