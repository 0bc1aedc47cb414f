"""Find and replace in the grid: the preview, and then the replacing."""

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.grid import replacing
from apps.grid.replacing import Match, Search
from apps.projects.editing import Edit
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot
from apps.web.pages import json_body, project_view
from apps.web.worksheet.receipts import Body, Reply, grid_write

SHOWN, AROUND = 200, 40


def _excerpt(pieces: list[str]) -> list[str]:
    """Long stretches between the matches are cut short."""
    last, short = len(pieces) - 1, []
    for index, piece in enumerate(pieces[:41]):
        if index % 2 == 0 and len(piece) > 2 * AROUND:
            piece = f"{piece[:AROUND] * (index > 0)} … {piece[-AROUND:] * (index < last)}"
        short.append(piece)
    return short


def _found(project: Project, body: Body) -> tuple[Search, list[Match]]:
    search = Search.read({k: v for k, v in body.items() if k not in ("stamp", "skip")})
    return search, replacing.matches(project, search)


@project_view(methods=("POST",))
def preview(request: HttpRequest, seat: Member) -> HttpResponse:
    with snapshot():
        search, found = _found(seat.project, json_body(request))
    shown = [
        {"key": m.key, "field": m.field, "row": m.row, "ref": m.ref}
        | {"pieces": _excerpt(search.pieces(m.old))}
        for m in found[:SHOWN]
    ]
    return JsonResponse({"count": len(found), "stamp": replacing.stamp_of(found), "matches": shown})


@grid_write
def replace(edit: Edit, body: Body) -> Reply:
    _, found = _found(edit.project, body)
    count = replacing.replace_all(edit, found, body.get("stamp"), body.get("skip"))
    return {"message": f"Replaced in {count:,} cell{'s' * (count != 1)}."}
