"""The progress and the outcome of an import or export."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.exchange import tasks
from apps.exchange.downloads import attachment
from apps.exchange.models import Job, JobFile
from apps.projects.access import seat_in
from apps.web.pages import user_of


def own_job(request: HttpRequest, job_id: int) -> Job:
    job = get_object_or_404(Job, pk=job_id, user=user_of(request))
    if job.project_id:
        seat_in(user_of(request), job.project_id)
    return job


def progress(request: HttpRequest, job_id: int) -> HttpResponse:
    job = own_job(request, job_id)
    if job.state == Job.DRAFT:
        return redirect("preview", job.pk)
    if job.state == Job.DONE and "review" in job.options:
        return redirect("review", job.project_id, job.options["review"])
    if job.state == Job.QUEUED:
        tasks.start(job)
    return render(request, "importing/job.html", {"job": job})


def result(request: HttpRequest, job_id: int) -> HttpResponse:
    job = own_job(request, job_id)
    made = get_object_or_404(JobFile, job=job, job__kind=Job.EXPORT)
    return attachment(bytes(made.data), job.name, job.options["extension"])
