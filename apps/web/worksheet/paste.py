"""Pasting a block of cells from a spreadsheet: all of it, or none."""

import csv
import io
from collections.abc import Sequence

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods.errors import Invalid, quoted
from apps.projects.editing import Edit, find
from apps.projects.fields import RATER
from apps.ratings.cells import of_effect
from apps.web.pages import json_body, project_edit, whole_number
from apps.web.worksheet.cells import Column, Rated, Ref, Score, Text
from apps.web.worksheet.columns import columns_of
from apps.web.worksheet.grid import typing_as
from apps.web.worksheet.window import matching
from apps.worksheets import operations
from apps.worksheets.models import Cause

MAX_LINES = 500
Line = dict[Column, str]


def _level(column: Column) -> str:
    """What a column's cell belongs to: a step, a failure mode or just its row."""
    if isinstance(column, Text):
        return "mode" if column.owner == "effect" else column.owner
    shared = isinstance(column, Rated) and of_effect(column.stage, column.factor)
    return "mode" if shared else "cause"


def _lines(text: str, columns: Sequence[Column]) -> list[Line]:
    try:
        block = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t", strict=True))
    except csv.Error:  # a spreadsheet quotes only the cells that have a line break
        block = [line.split("\t") for line in text.splitlines()]
    if len(block) > MAX_LINES:
        raise Invalid(f"Paste at most {MAX_LINES} rows at a time, or import the file.")
    if any(cell.strip() for cells in block for cell in cells[len(columns) :]):
        raise Invalid("The block is too wide. Show more columns, or start further left.")
    # Ref, RPN and AP are the product's own; cells that fall on them are passed over.
    return [
        {
            c: cell
            for c, cell in zip(columns, cells or [""], strict=False)
            if not isinstance(c, Ref | Score)
        }
        for cells in block
    ]


def _new_row(edit: Edit, last: Cause | None, line: Line, above: Line) -> Cause:
    """A step or failure mode that is blank or the same as above carries on."""
    changed = {_level(c) for c, text in line.items() if text.strip() and text != above.get(c)}
    if last is None or "process" in changed:
        return operations.add_mode(edit, operations.add_process(edit, {}), {})
    if "mode" in changed:
        return operations.add_mode(edit, last.mode.process, {}, after=last.mode)
    return operations.add_cause(edit, last.mode, {}, after=last)


@project_edit(RATER)
def paste(request: HttpRequest, edit: Edit) -> HttpResponse:
    body, project = json_body(request), edit.project
    known, keys = columns_of(project), body.get("columns")
    if not isinstance(keys, list) or not all(isinstance(k, str) and k in known for k in keys):
        raise Invalid("There is no such column.", "columns")
    lines = _lines(str(body.get("text", "")), [known[key] for key in keys])
    rater = typing_as(edit.seat, body.get("as"))
    query = request.GET
    shown = list(
        matching(
            project,
            query.get("q", ""),
            whole_number(request, "process"),
            query.get("show", ""),
            wait=0,
        )
    )
    start = find(project.causes.all(), body["row"], "row").pk if body.get("row") else None
    ids = shown[shown.index(start) :] if start in shown else [start] if start else []

    written: dict[tuple[Column, int], str] = {}
    above: Line = {}
    added = 0
    for number, line in enumerate(lines):
        if number < len(ids):
            row = project.causes.get(pk=ids[number])
        elif any(text.strip() for text in line.values()):
            row, added = _new_row(edit, project.causes.last(), line, above), added + 1
        else:
            continue
        owners = {"process": row.mode.process_id, "mode": row.mode_id, "cause": row.pk}
        for column, text in line.items():
            key, place = (column, owners[_level(column)]), f"Line {number + 1}, {column.title}"
            if _level(column) != "cause" and not text.strip() and len(lines) > 1:
                continue
            if written.get(key, text) != text:
                both = f"{quoted(written[key])} and {quoted(text)}"
                raise Invalid(
                    f"Nothing was pasted. {place}: {row.ref} shares this cell with the row above, "
                    f"so it would get both {both}."
                )
            try:
                column.write(edit, row, text, None, rater)
            except Invalid as error:
                raise Invalid(f"Nothing was pasted. {place}: {error.message}") from None
            written[key] = above[column] = text
    rows = f"{len(lines)} row{'s' * (len(lines) != 1)}"
    return JsonResponse(
        {"message": f"Pasted {rows}" + (f", {added} of them new." if added else ".")}
    )
