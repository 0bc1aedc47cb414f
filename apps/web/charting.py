"""A chart is fetched after its page, at the width that it has there."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe

from apps.exchange.charts.drawing import Undrawn
from apps.methods.catalogue import Method, methods_in
from apps.projects.models import Project
from apps.web.pages import whole_number


def width_of(request: HttpRequest) -> int:
    return min(max(whole_number(request, "width", 640), 280), 1400) // 20 * 20


def chart(
    request: HttpRequest, svg: str, template: str = "parts/chart.html", **context: object
) -> HttpResponse:
    """Vega escapes the text that it draws."""
    failure = svg.MESSAGE if isinstance(svg, Undrawn) else ""
    return render(request, template, {"svg": mark_safe(svg), "failure": failure, **context})


def method_of(request: HttpRequest, project: Project) -> Method:
    methods = methods_in(project.profile)
    return methods.get(request.GET.get("method", "")) or methods[project.scoring.leading_method]
