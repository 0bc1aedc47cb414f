"""Foundations and families: a project's sources, its followers, and lessons."""

from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.exchange import tasks
from apps.exchange.models import Job
from apps.methods import inputs
from apps.projects.access import projects_of, seat_in
from apps.projects.editing import Edit, editing, find
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.reviews import following, lessons, preparing
from apps.reviews.models import Follow, Review
from apps.reviews.projections import FAMILY, PROCESS, PURPOSES
from apps.reviews.starting import start_following
from apps.web import forms
from apps.web.pages import (
    page,
    project_edit,
    project_form,
    sent,
    succeeds,
    user_of,
    whole_number,
)

MOST_LISTED = 500


def _review_soon(seat: Member, follow: Follow) -> HttpResponse:
    assert seat.user is not None
    source = following.source_of(seat.user, follow)
    options = {"source": follow.pk}
    job = Job.objects.create(
        user=seat.user, project=seat.project, kind=preparing.JOB, name=source.name, options=options
    )
    tasks.start(job)
    return redirect("job", job.pk)


@project_form()
def family(request: HttpRequest, seat: Member) -> HttpResponse:
    project, user = seat.project, user_of(request)
    if request.method == "POST":
        Edit(seat).require(FACILITATOR)
        return _review_soon(seat, find(project.follows.all(), request.POST.get("source"), "source"))
    sources = following.sources_of(user, [project])
    released = projects_of(user).exclude(releases=None).exclude(pk=project.pk)
    reviews = project.reviews.filter(state=Review.OPEN).exclude(kind=Review.RELEASE)
    designs = [each.follow for each in sources if each.other and each.follow.purpose == PROCESS]
    return page(
        request,
        seat,
        "reviews/family.html",
        sources=sources,
        out_of_reach=following.OUT_OF_REACH,
        followers=following.followers_of(user, project),
        others=released.exclude(followers__project=project).order_by("name"),
        is_released=project.releases.exists(),
        reviews=reviews.defer("offer", "outcome").order_by("-pk") if seat.may_facilitate else (),
        findings=[*islice(following.below_their_design(project, designs), MOST_LISTED)],
    )


@project_edit(FACILITATOR)
def stop(request: HttpRequest, edit: Edit, follow_id: int) -> HttpResponse:
    following.stop_following(edit, get_object_or_404(edit.project.follows, pk=follow_id))
    return redirect("family", edit.project.pk)


class FollowerForm(forms.Form):
    name = forms.line("Name of the new project", required=True)
    with_ratings = forms.tick("Take the ratings too, as agreed values")


def _choices(request: HttpRequest, source: Project) -> dict[str, Any]:
    release = following.newest_release(source)
    document = release.document
    steps = (step.fields for step in document.processes if any(mode.causes for mode in step.modes))
    names = (f"{step.get('number', '')} {step.get('name', '')}".strip() for step in steps)
    return {
        "source": source,
        "release": release,
        "purposes": PURPOSES if document.fields.get("kind") == "design" else {},
        "purpose": request.POST.get("purpose", FAMILY),
        "steps": [*islice(filter(None, dict.fromkeys(names)), MOST_LISTED)],
        "ticked": request.POST.getlist("step"),
    }


def _chosen(request: HttpRequest) -> dict[str, Any]:
    """For a process FMEA the page hides the steps, so their ticks do not count."""
    purpose = request.POST.get("purpose")
    return {"purpose": purpose, "steps": [] if purpose == PROCESS else request.POST.getlist("step")}


@project_form()
def start(request: HttpRequest, seat: Member) -> HttpResponse:
    source, made = seat.project, []
    form = FollowerForm(sent(request), initial={"with_ratings": True})
    chosen, user = _chosen(request), user_of(request)
    if succeeds(
        form, lambda: made.append(start_following(user, source, **form.cleaned_data, **chosen))
    ):
        project, warnings = made[0]
        for warning in warnings:
            messages.warning(request, warning)
        return redirect("structure" if chosen["purpose"] == PROCESS else "worksheet", project.pk)
    if not source.releases.exists():
        return redirect("family", source.pk)
    return page(request, seat, "reviews/follow.html", form=form, **_choices(request, source))


@project_form(FACILITATOR)
def follow(request: HttpRequest, seat: Member) -> HttpResponse:
    if not (source_id := whole_number(request, "source")):
        return redirect("family", seat.project_id)
    source = seat_in(user_of(request), source_id).project
    if request.method == "POST":
        with editing(user_of(request), seat.project_id) as edit:
            made = following.follow(edit, source.pk, **_chosen(request))
        return _review_soon(edit.seat, made)
    return page(request, seat, "reviews/follow.html", **_choices(request, source))


@project_form(FACILITATOR)
def lesson(request: HttpRequest, seat: Member, follow_id: int) -> HttpResponse:
    found = get_object_or_404(seat.project.follows, pk=follow_id)
    source, rows = following.source_of(user_of(request), found), request.POST.getlist("row")
    form = forms.Form(sent(request))

    def propose() -> None:
        with editing(user_of(request), seat.project_id) as edit:
            lessons.propose_lesson(edit, found, rows, request.POST.get("note"))

    if succeeds(form, propose):
        messages.success(
            request, f"The facilitators of {source.name} will be told on their home page."
        )
        return redirect("family", seat.project_id)
    own = lessons.own_rows(found)
    note = inputs.text(request.POST.get("note", "")[:2000])
    shown = {
        "rows": own[:MOST_LISTED],
        "more": len(own[MOST_LISTED:]),
        "ticked": rows,
        "note": note,
    }
    return page(request, seat, "reviews/lesson.html", form=form, source=source, **shown)
