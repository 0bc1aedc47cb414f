"""What the grid's writes share: each is done once, however often a poor connection repeats it."""

from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods import inputs
from apps.projects.editing import Edit, EditConflict
from apps.projects.fields import RATER
from apps.web.forms import typed
from apps.web.pages import View, json_body, project_edit

KEPT = 20
Body = dict[str, Any]
Reply = dict[str, Any]


def _both_texts(conflict: EditConflict) -> HttpResponse:
    current = conflict.current
    theirs = typed(inputs.cost_total(current) if isinstance(current, dict) else current)
    told = {"error": conflict.message, "theirs": theirs}
    return JsonResponse(told | {"field": conflict.field}, status=409)


def grid_write(write: Callable[[Edit, Body], Reply]) -> View:
    """A request with a `token` is told the revision that holds its work."""

    @project_edit(RATER)
    def view(request: HttpRequest, edit: Edit) -> HttpResponse:
        body, receipts = json_body(request), edit.seat.receipts
        token = inputs.text(body.pop("token", ""), 40)
        if token and (earlier := receipts.filter(token=token).first()):
            return JsonResponse(earlier.reply)
        try:
            with transaction.atomic():
                reply = write(edit, body)
                edit.settle()
        except EditConflict as conflict:
            edit.changes.clear()
            return _both_texts(conflict)
        if token:
            reply["revision"] = edit.revision if edit.changes else edit.project.revision
            receipts.create(token=token, reply=reply)
            old = receipts.order_by("-pk").values_list("pk", flat=True)[KEPT:]
            receipts.filter(pk__in=list(old)).delete()
        return JsonResponse(reply)

    return view
