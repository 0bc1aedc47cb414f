"""The worksheet page and the routes that its grid calls."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.projects.editing import Edit, EditConflict, find
from apps.projects.fields import RATER
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.web.forms import typed
from apps.web.pages import json_body, page, project_edit, project_view, whole_number
from apps.web.raters import chosen_seat, seats_to_rate_for
from apps.web.worksheet.columns import GROUPS, columns_of
from apps.web.worksheet.window import FILTERS, matching, row_views
from apps.worksheets import deleting, operations, order
from apps.worksheets.models import Cause

MAX_WINDOW = 200
MAX_STEPS_LISTED = 200


def typing_as(seat: Member, choice: object) -> Member | None:
    """Whose belief a typed rating is; None when a facilitator types agreed values."""
    return None if choice == "agreed" and seat.may_facilitate else chosen_seat(seat, choice)


def _index(row: Cause) -> int:
    return Cause.objects.filter(project=row.project_id, position__lt=row.position).count()


@project_view()
def worksheet(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    columns = columns_of(project).values()
    target = project.causes.filter(pk=whole_number(request, "row")).first()
    steps = list(project.processes.values_list("pk", "name")[:MAX_STEPS_LISTED])
    steps += project.processes.filter(pk=whole_number(request, "process")).values_list("pk", "name")
    shown = ("key", "title", "group", "width", "kind")
    config = {
        "columns": [{name: getattr(column, name) for name in shown} for column in columns],
        "editable": seat.may_edit,
        "row": _index(target) if target else 0,
        "column": request.GET.get("column", "process"),
    }
    return page(
        request,
        seat,
        "worksheet/worksheet.html",
        config=config,
        groups={key: GROUPS[key] for key in GROUPS if any(c.group == key for c in columns)},
        filters=FILTERS,
        steps={pk: name for name, pk in {name: pk for pk, name in steps}.items()},
        raters=seats_to_rate_for(seat),
    )


@project_view()
def rows(request: HttpRequest, seat: Member) -> HttpResponse:
    project, query = seat.project, request.GET
    start, count = whole_number(request, "start"), whole_number(request, "count", 60)
    wanted = {"", *query.get("groups", "").split(",")}
    columns = [column for column in columns_of(project).values() if column.group in wanted]
    rater = typing_as(seat, query.get("as"))
    process = whole_number(request, "process")
    ids = matching(project, query.get("q", ""), process, query.get("show", ""))
    with snapshot():
        total = len(ids) if isinstance(ids, list) else ids.count()
        views = row_views(project, list(ids[start : start + min(count, MAX_WINDOW)]), rater)
    listed = [
        {"id": view.cause.pk, "cells": {column.key: column.read(view) for column in columns}}
        for view in views
    ]
    return JsonResponse({"total": total, "start": start, "rows": listed})


@project_edit(RATER)
def save_cell(request: HttpRequest, edit: Edit) -> HttpResponse:
    body = json_body(request)
    row = find(edit.project.causes.select_related("mode__process"), body.get("row"), "row")
    column = columns_of(edit.project).get(str(body.get("column")))
    if column is None:
        raise Invalid("There is no such column.", "column")
    seen = None if body.get("seen") is None else inputs.text(body["seen"])
    rater = typing_as(edit.seat, body.get("as"))
    try:
        column.write(edit, row, inputs.text(body.get("text")), seen, rater)
    except EditConflict as conflict:
        current = conflict.current
        theirs = typed(inputs.cost_total(current) if isinstance(current, dict) else current)
        return JsonResponse({"error": conflict.message, "theirs": theirs}, status=409)
    return JsonResponse({})


@project_edit(RATER)
def command(request: HttpRequest, edit: Edit) -> HttpResponse:
    """Answers with the place of the row to go to, and the number that undoes a deletion."""
    body = json_body(request)
    name, deletion = body.get("command"), None
    row = find(edit.project.causes.all(), body["row"], "row") if body.get("row") else None
    match name, row:
        case "add_process", _:
            step = operations.add_process(edit, {}, after=row.mode.process if row else None)
            row = operations.add_mode(edit, step, {})
        case "undo", _:
            row = deleting.undo_deletion(edit, int(inputs.amount(body.get("deletion"))))
        case "add_mode", Cause() as here:
            row = operations.add_mode(edit, here.mode.process, {}, after=here.mode)
        case "add_cause", Cause() as here:
            row = operations.add_cause(edit, here.mode, {}, after=here)
        case "duplicate", Cause() as here:
            row = operations.duplicate_row(edit, here)
        case "up" | "down", Cause() as here:
            order.move_row(edit, here, down=name == "down")
            here.refresh_from_db()
        case "delete", Cause() as here:
            row, deletion = None, deleting.delete_part(edit, here)
        case _:
            raise Invalid("Pick a row first.")
    return JsonResponse({"index": _index(row) if row else None, "deletion": deletion})
