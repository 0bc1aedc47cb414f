"""The control plan of a process FMEA: by characteristic, or by row while it has none."""

from django.http import HttpRequest, HttpResponse

from apps.exchange.control_plan import HEADINGS, plan_line
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.structure import control_plan as by_characteristic
from apps.structure.loading import load_for_control_plan
from apps.structure.model import Structure
from apps.structure.nodes import CHARACTERISTIC, LINE
from apps.web.pages import page, project_view
from apps.web.paging import paged
from apps.web.structure.details import picked
from apps.worksheets.structure_fields import LINE_TEXTS, PHASES, PRODUCTION


def _by_characteristic(request: HttpRequest, seat: Member, structure: Structure) -> HttpResponse:
    phase = request.GET.get("phase", "")
    phase = phase if phase in PHASES else PRODUCTION
    node, headings = picked(request, seat.project, CHARACTERISTIC, LINE), by_characteristic.HEADINGS
    own = node.part.own if node and node.kind == LINE else {"phase": phase}
    characteristic = node and (node.part.holder if node.kind == LINE else node.part.own)
    return page(
        request,
        seat,
        "structure/control_plan.html",
        unguarded=by_characteristic.unguarded(structure),
        shown=paged(request, by_characteristic.plan_lines(structure, phase)),
        phases=PHASES,
        phase=phase,
        node=node,
        own=own,
        characteristic=characteristic,
        guarded=characteristic and structure.guarded.get(characteristic["key"]),
        texts=[(name, headings[name], own.get(name, "")) for name in LINE_TEXTS],
    )


@project_view()
def control_plan(request: HttpRequest, seat: Member) -> HttpResponse:
    if seat.project.structured:
        with snapshot():
            structure = load_for_control_plan(seat.project)
            if structure.characteristic:
                return _by_characteristic(request, seat, structure)
    shown = paged(request, seat.project.causes.select_related("mode__process"))
    lines = [(row, plan_line(vars(row.mode.process), vars(row.mode), vars(row))) for row in shown]
    return page(
        request, seat, "worksheet/control_plan.html", headings=HEADINGS, lines=lines, shown=shown
    )
