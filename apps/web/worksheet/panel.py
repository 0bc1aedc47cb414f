"""The side panel: all about the active cell that does not fit into it."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.projects.models import Member
from apps.web.pages import page, project_form
from apps.web.worksheet.cells import Extra, Rated, Text
from apps.web.worksheet.columns import columns_of
from apps.web.worksheet.link_panels import cause_panel, severity_in_the_net
from apps.web.worksheet.part_panels import cost_panel, effects_panel
from apps.web.worksheet.rating_panel import rating_panel
from apps.worksheets.fields import COST_ITEMS

HINTS = {
    "failure_rate": "The whole item's failures per million hours.",
    "mode_ratio": "The share of the item's failures that take this mode, from 0 to 1.",
    "effect_probability": "The chance that the effect follows once this mode occurs, from 0 to 1.",
    "operating_time": "The item's hours of operation in one mission.",
    "criticality": "β × α × λ × t. Compare it only within one severity.",
    "severity_after_response": "From 1 to 10. It stands for S in the priority only where M is 1.",
}


@project_form()
def panel(request: HttpRequest, seat: Member, row_id: int, key: str) -> HttpResponse:
    row = get_object_or_404(seat.project.causes.select_related("mode__process"), pk=row_id)
    column = columns_of(seat.project).get(key)
    if column is None:
        raise Http404
    in_net = seat.project.structured
    if isinstance(column, Rated):
        template, context = "rating", rating_panel(request, seat, row, column)
        if in_net and column.per_effect:
            context |= severity_in_the_net(seat.project, row)
    elif in_net and key == "cause":
        template, context = "cause", cause_panel(request, seat, row)
    elif key == "effect":
        template, context = "effects", effects_panel(request, seat, row)
    elif key in COST_ITEMS:
        template, context = "cost", cost_panel(request, seat, row, key)
    else:
        whole = getattr(column.part(row), column.field) if isinstance(column, Text) else None
        own = row.extra.get(column.title) if isinstance(column, Extra) else None
        template, context = "text", {"whole": own or whole, "hint": HINTS.get(key)}
    return page(
        request, seat, f"worksheet/panel_{template}.html", row=row, column=column, **context
    )
