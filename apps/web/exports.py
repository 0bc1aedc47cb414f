"""The Files page: downloads, and the way to add rows from a file."""

from dataclasses import asdict, replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.exchange import downloads, tasks
from apps.exchange.models import Job
from apps.exchange.tailoring import INTERNAL
from apps.exchange.workbook.forms import form_names
from apps.methods.errors import Invalid
from apps.projects.models import Member
from apps.web.pages import page, project_view, user_of

AT_ONCE_UP_TO_ROWS = 500
MOST_STEPS = 500


def _page(request: HttpRequest, seat: Member, error: str = "") -> HttpResponse:
    """After a refusal it keeps what was chosen, lest the next try send the team's copy."""
    project, chosen = seat.project, request.POST
    steps = project.processes.filter(focus=True).values_list("number", "name")[:MOST_STEPS]
    return page(
        request,
        seat,
        "importing/exports.html",
        forms=form_names(project.profile),
        internal=INTERNAL,
        releases=project.releases.defer("content").order_by("-number"),
        release=chosen.get("release", request.GET.get("release")),
        steps=[*filter(None, dict.fromkeys(" ".join(step).strip() for step in steps))],
        coded=project.causes.exclude(filter_code="").exists(),
        error=error,
        chosen=chosen,
        included=chosen.getlist("include"),
        ticked=chosen.getlist("step"),
    )


def _export(request: HttpRequest, seat: Member) -> HttpResponse:
    project, asked = seat.project, request.POST.copy()
    asked.update(request.GET)  # a button's own address says which file it is for
    asked.setlist(
        "filter_code", [c for text in asked.getlist("filter_code") for c in text.split(",")]
    )
    wanted = downloads.Wanted.asked(asked.get("extension", ""), asked)
    wanted = replace(wanted, zip_if_large=True)
    wanted.check_size(project)
    if wanted.rows(project) <= AT_ONCE_UP_TO_ROWS:
        return downloads.download(project, wanted)
    job = Job.objects.create(
        user=user_of(request),
        project=project,
        kind=Job.EXPORT,
        name=wanted.title(project),
        options=asdict(wanted),
    )
    tasks.start(job)
    return redirect("job", job.pk)


@project_view(methods=("GET", "POST"))
def exports(request: HttpRequest, seat: Member) -> HttpResponse:
    if request.method != "POST":
        return _page(request, seat)
    try:
        return _export(request, seat)
    except Invalid as error:
        return _page(request, seat, error.message)


def template(request: HttpRequest) -> HttpResponse:
    try:
        return downloads.template(request.GET)
    except Invalid as error:
        return render(request, "400.html", {"message": error}, status=400)
