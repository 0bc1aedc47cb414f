"""The Files page: downloads, and the way to add rows from a file."""

from dataclasses import asdict, replace

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.exchange import downloads, tasks
from apps.exchange.models import Job
from apps.exchange.workbook.forms import form_names
from apps.methods.errors import Invalid
from apps.projects.models import Member
from apps.web.pages import page, project_view, user_of

AT_ONCE_UP_TO_ROWS = 500


@project_view(methods=("GET", "POST"))
def exports(request: HttpRequest, seat: Member) -> HttpResponse:
    if request.method != "POST":
        return page(request, seat, "importing/exports.html", forms=form_names(seat.project.profile))
    project = seat.project
    wanted = downloads.Wanted.read(request.POST.get("extension", ""), request.POST)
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


def template(request: HttpRequest) -> HttpResponse:
    try:
        return downloads.template(request.GET)
    except Invalid as error:
        return render(request, "400.html", {"message": error}, status=400)
