"""Cheap routes that are polled: is the site well, and is anything new in a project?"""

from django.contrib.auth.decorators import login_not_required
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.projects.models import Member
from apps.scoring.results import freshness
from apps.scoring.runs import due_projects
from apps.web.pages import project_view
from apps.web.shared_pulse import Pulse


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    try:
        backlog = due_projects().count()
    except Error:
        return JsonResponse({"status": "down", "database": "down"}, status=503)
    return JsonResponse({"status": "ok", "database": "ok", "backlog": backlog})


@project_view()
def pulse(request: HttpRequest, seat: Member) -> HttpResponse:
    state = freshness(seat.project)
    return Pulse(seat.project, scored=state.token)
