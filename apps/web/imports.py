"""Importing in the browser: upload, check the proposed reading, accept."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from apps.exchange import tasks
from apps.exchange.document import Document
from apps.exchange.files import file_content, is_project_file, skim_file
from apps.exchange.importing import corrections_for
from apps.exchange.models import Job, JobFile
from apps.exchange.sheets.grid import letter, trimmed
from apps.exchange.sheets.outline import severity_of
from apps.exchange.sheets.reading import Proposal, build, propose
from apps.exchange.sheets.roles import ROLES
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.scale import BEFORE
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.reviews.preparing import JOB as REVIEW
from apps.web.import_corrections import (
    CORRECTABLE,
    ReadingForm,
    corrected,
    reading_form,
    scale_corrections,
    sheet_ticks,
)
from apps.web.jobs import own_job
from apps.web.pages import project_form, user_of

PREVIEW_ROWS = 8


def _start(job: Job, kind: str) -> HttpResponse:
    Job.objects.filter(pk=job.pk, state__in=(Job.DRAFT, Job.FAILED)).update(kind=kind)
    tasks.start(job)
    return redirect("job", job.pk)


def _upload(request: HttpRequest, target: Project | None) -> HttpResponse:
    error = ""
    if file := request.FILES.get("file"):
        name = inputs.label((file.name or "")[-inputs.MAX_NAME :])
        try:
            data = file_content(file, name)
        except Invalid as fault:
            error = str(fault)
        else:
            with transaction.atomic():
                job = Job.objects.create(
                    user=user_of(request), project=target, kind=Job.IMPORT, name=name
                )
                JobFile.objects.create(job=job, data=data)
            return (
                _start(job, REVIEW)
                if target and REVIEW in request.POST
                else redirect("preview", job.pk)
            )
    return render(request, "importing/upload.html", {"error": error, "target": target})


def upload(request: HttpRequest) -> HttpResponse:
    return _upload(request, None)


@project_form(FACILITATOR)
def upload_to_append(request: HttpRequest, seat: Member) -> HttpResponse:
    return _upload(request, seat.project)


def _first_rows(proposal: Proposal) -> dict[str, Any]:
    table, grid, lines = proposal.table, proposal.grid, proposal.grid.lines

    def seen(row: int, index: int) -> str:
        return grid.shown.get(row, {}).get(index) or trimmed(lines[row].get(index))

    first = list(
        islice((r for r in lines if not table or r > table.bottom), PREVIEW_ROWS if table else 25)
    )
    indices = (
        [c.index for c in table.columns]
        if table
        else sorted(set().union(*(lines[r] for r in first)))
    )
    return {
        "table": table,
        "columns": [(c, ROLES.get(c.could_be, "")) for c in table.columns] if table else [],
        "letters": [letter(index) for index in indices],
        "lines": [
            (letter(row) if grid.turned else row + 1, [seen(row, index) for index in indices])
            for row in first
        ],
    }


def _as_read(document: Document) -> Iterator[tuple[list[str], list[str]]]:
    factors = document.profile.factors
    for step, mode, cause in islice(document.rows(), 5):
        names: list[list[Any]] = [[step], [mode], mode.effects, [cause]]
        cells = (cause.cells.get((BEFORE, factor.key)) for factor in factors[1:])
        ratings = [severity_of(mode), *(cell.agreed if cell else None for cell in cells)]
        yield (
            ["; ".join(part.fields.get("name", "") for part in parts) for parts in names],
            [factor.scale.named(rating) for factor, rating in zip(factors, ratings, strict=True)],
        )


@dataclass
class _Reading:
    proposal: Proposal | None = None
    document: Document | None = None
    error: Invalid | None = None


def _read(job: Job, options: dict[str, Any]) -> _Reading:
    data, reading = bytes(job.file.data), _Reading()
    try:
        if is_project_file(data, job.name):
            reading.document = skim_file(data, job.name)
        else:
            reading.proposal = propose(data, job.name, corrections_for(options, job.project))
            reading.document = build(reading.proposal)
    except Invalid as error:
        reading.error = error
        # The page must still show what is to be corrected.
        if lapsed := next(
            (n for n in ("words", "sheet") if error.field.startswith(n) and options.get(n)), None
        ):
            reading.proposal = _read(job, options | {lapsed: None}).proposal
    return reading


def preview(request: HttpRequest, job_id: int) -> HttpResponse:
    job = own_job(request, job_id)
    if (
        job.kind == Job.EXPORT
        or "source" in job.options
        or job.state not in (Job.DRAFT, Job.FAILED)
    ):
        return redirect("job", job.pk)
    if request.method == "POST":
        seen, job.options = job.options, corrected(job.options, request.POST)
        # What is imported is what the user has seen, so a last correction is previewed first.
        kind = (
            REVIEW
            if job.project and REVIEW in request.POST
            else Job.IMPORT * ("accept" in request.POST)
        )
        accepted = kind and {"columns": {}, "words": {}, **seen} == job.options
        job.options["name"] = inputs.label(request.POST.get("name", "")[: inputs.MAX_NAME])
        job.save(update_fields=["options"])
        return _start(job, kind) if accepted else redirect("preview", job.pk)

    reading = _read(job, job.options)
    proposal, document, error = reading.proposal, reading.document, reading.error
    correctable = proposal or (error and error.field.startswith(CORRECTABLE))
    context: dict[str, Any] = {
        "job": job,
        "error": error and (error.message if correctable else str(error)),
        "corrected": any(job.options.get(name) for name in (*ReadingForm.base_fields, "reverse")),
        "form": reading_form(job, proposal) if correctable else None,
        "roles": ROLES,
        "document": document,
    }
    if proposal:
        context |= _first_rows(proposal) | scale_corrections(job, proposal)
        context["as_read"] = document and list(_as_read(document))
        context["sheets"] = sheet_ticks(proposal)
    if document:
        context |= {"rows": len(document.causes()), "actions": len(document.actions())}
    return render(request, "importing/preview.html", context)
