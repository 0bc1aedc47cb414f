"""Cheap routes that are polled: is the site well, and is anything new in a project?"""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.projects.models import Member
from apps.scoring.health import health
from apps.web import news
from apps.web.pages import project_view
from apps.web.subscriptions import pulse_of


@login_not_required
def healthz(request: HttpRequest) -> HttpResponse:
    found = health()
    return JsonResponse(found, status=503 if found["status"] == "down" else 200)


@project_view()
def pulse(request: HttpRequest, seat: Member) -> HttpResponse:
    return pulse_of(request, seat, news.of_projects, seat.project_id)
