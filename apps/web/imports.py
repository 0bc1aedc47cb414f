"""Importing in the browser: upload, check the proposed reading, accept."""

from itertools import islice
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from apps.exchange import tasks
from apps.exchange.document import Document
from apps.exchange.files import file_content, is_project_file, skim_file
from apps.exchange.importing import corrections_for
from apps.exchange.models import Job, JobFile
from apps.exchange.sheets.grid import letter, trimmed
from apps.exchange.sheets.reading import Proposal, build, propose
from apps.exchange.sheets.roles import MANY, ROLES
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.standards import PROFILES
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.web import forms
from apps.web.home import SCALES
from apps.web.jobs import own_job
from apps.web.pages import project_form, user_of

PREVIEW_ROWS = 8
# Changing one of these gives other columns, so corrections to the old ones lapse.
LAYOUT = ("sheet", "header_row", "encoding")
ENCODINGS = {
    "": "Detect",
    "utf-8": "UTF-8",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}


class ReadingForm(forms.Form):
    sheet = forms.choice("Sheet", {})
    header_row = forms.figure("Header row")
    profile = forms.choice("Rated by", {"": "Detect", **{k: p.name for k, p in PROFILES.items()}})
    scale = forms.choice("Rating scale", {"": "Detect", **SCALES})
    date_order = forms.choice(
        "Dates like 03/04/2030", {"": "Detect", "dmy": "Day first", "mdy": "Month first"}
    )
    decimal_mark = forms.choice(
        "Decimal mark", {"": "Detect", ".": "Point (1.5)", ",": "Comma (1,5)"}
    )
    encoding = forms.choice("Text encoding", ENCODINGS)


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
            return redirect("preview", job.pk)
    return render(request, "importing/upload.html", {"error": error, "target": target})


def upload(request: HttpRequest) -> HttpResponse:
    return _upload(request, None)


@project_form(FACILITATOR)
def upload_to_append(request: HttpRequest, seat: Member) -> HttpResponse:
    return _upload(request, seat.project)


def _corrected(options: dict[str, Any], sent: QueryDict) -> dict[str, Any]:
    """Each field comes with the value that was shown; only one that differs is a correction."""
    edited = {k: v for k, v in sent.dict().items() if sent.get(f"shown_{k}", v) != v}
    options = {
        **options,
        **{name: edited[name] for name in ReadingForm.base_fields if name in edited},
    }
    roles = {
        key.removeprefix("column_"): v for key, v in edited.items() if key.startswith("column_")
    }
    kept = {
        c: r for c, r in options.get("columns", {}).items() if r in MANY or r not in roles.values()
    }
    options["columns"] = {} if edited.keys() & {*LAYOUT} else kept | roles
    if "sheet" in edited:
        options.pop("header_row", None)
    return {
        key: value if key == "columns" else inputs.text(value[:200])
        for key, value in options.items()
    }


def _first_rows(proposal: Proposal) -> dict[str, Any]:
    table, lines = proposal.table, proposal.grid.lines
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
        "letters": [letter(index) for index in indices],
        "lines": [
            (row + 1, [trimmed(lines[row].get(index)) for index in indices]) for row in first
        ],
    }


def _reading_form(job: Job, proposal: Proposal | None) -> ReadingForm:
    shown = dict(job.options)
    if proposal:
        shown["sheet"] = proposal.grid.name
        shown.setdefault("header_row", proposal.table.bottom + 1 if proposal.table else "")
    form = ReadingForm(initial=shown)
    names = [sheet.name for sheet in proposal.sheets] if proposal else []
    form.fields["sheet"] = forms.choice("Sheet", {name: name for name in names})
    unused = {"sheet": len(names) < 2, "encoding": any(names)}
    told = job.project or (proposal and proposal.table and proposal.table.profile_column)
    unused |= dict.fromkeys(("profile", "scale"), bool(told))
    for name in (name for name in unused if unused[name]):
        del form.fields[name]
    return form


def preview(request: HttpRequest, job_id: int) -> HttpResponse:
    job = own_job(request, job_id)
    if job.kind != Job.IMPORT or job.state not in (Job.DRAFT, Job.FAILED):
        return redirect("job", job.pk)
    if request.method == "POST":
        seen, job.options = job.options, _corrected(job.options, request.POST)
        # What is imported is what the user has seen, so a last correction is previewed first.
        accepted = "accept" in request.POST and {"columns": {}, **seen} == job.options
        job.options["name"] = inputs.label(request.POST.get("name", "")[: inputs.MAX_NAME])
        job.save(update_fields=["options"])
        if accepted:
            tasks.start(job)
        return redirect("job" if accepted else "preview", job.pk)

    data, proposal, error = bytes(job.file.data), None, None
    document: Document | None = None
    try:
        if is_project_file(data, job.name):
            document = skim_file(data, job.name)
        else:
            proposal = propose(data, job.name, corrections_for(job.options, job.project))
            document = build(proposal)
    except Invalid as fault:
        error = fault
    correctable = proposal or (
        error and error.field.startswith((*ReadingForm.base_fields, "columns"))
    )
    context = {
        "job": job,
        "error": error and (error.message if correctable else str(error)),
        "form": _reading_form(job, proposal) if correctable else None,
        "roles": ROLES,
        "document": document,
        **(_first_rows(proposal) if proposal else {}),
    }
    if document:
        context |= {"rows": len(document.causes()), "actions": len(document.actions())}
    return render(request, "importing/preview.html", context)
