"""Lists that the grid offers: a column's values, its earlier entries, and places to move to."""

from collections import Counter
from itertools import islice

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods.folding import fold
from apps.projects.models import Member, Project
from apps.structure.linking import candidates
from apps.structure.loading import load_elements
from apps.web.pages import project_view, whole_number
from apps.web.worksheet import ordering
from apps.web.worksheet.grid import column_named

ENTRIES, TARGETS = 6, 50


@project_view()
def choices(request: HttpRequest, seat: Member) -> HttpResponse:
    column = column_named(seat.project, request.GET.get("column", "ref"))
    return JsonResponse(ordering.choices(ordering.ColumnValues(seat.project).of(column), column))


def _failures(project: Project, row_id: int, key: str, wanted: str) -> list[dict[str, str]]:
    """Those above the row for an effect, and below it for a cause."""
    step = project.causes.filter(pk=row_id).values_list("mode__process", flat=True).first()
    tree = load_elements(project)
    near = candidates(project, step, key == "effect", tree) if step and step in tree.element else []
    found = (each for each in near if f" {wanted}" in f" {fold(each.name)}")
    return [
        {"name": each.name, "element": tree.element[each.element]["name"]}
        for each in islice(found, ENTRIES)
    ]


@project_view()
def entries(request: HttpRequest, seat: Member) -> HttpResponse:
    """Those that start with the typed text come first, and of these the commonest."""
    project, typed = seat.project, request.GET.get("q", "").strip()
    column, wanted = column_named(project, request.GET.get("column", "cause")), fold(typed)
    if not (wanted and column.text_field):
        return JsonResponse({"entries": []})
    if column.per_effect:
        counts = Counter(project.effects.values_list("name", flat=True))
    else:
        counts = Counter(
            str(text or "") for text in ordering.ColumnValues(project).of(column).values()
        )
    places = {text: f" {fold(text)}".find(f" {wanted}") for text in counts if text != typed}
    found = [text for text, place in places.items() if place >= 0]
    found.sort(key=lambda text: (places[text] > 0, -counts[text], len(text)))
    reply: dict[str, object] = {"entries": found[:ENTRIES]}
    if project.structured and column.key in ("effect", "cause"):
        reply["failures"] = _failures(project, whole_number(request, "row"), column.key, wanted)
    return JsonResponse(reply)


@project_view()
def targets(request: HttpRequest, seat: Member) -> HttpResponse:
    """The failure modes or, with `level=process`, the steps that have all the words of `q`."""
    project, words = seat.project, fold(request.GET.get("q", "")).split()
    if request.GET.get("level") == "process":
        steps = project.processes.filter(focus=True).values_list("pk", "number", "name", "function")
        listed = [(pk, f"{number} {name}".strip(), about) for pk, number, name, about in steps]
    else:
        modes: dict[int, tuple[int, str, str]] = {}
        names = ("mode", "mode__name", "mode__process__name", "ref")
        for pk, name, step, ref in project.causes.values_list(*names):
            modes.setdefault(pk, (pk, name, " · ".join(filter(None, (step, ref)))))
        listed = list(modes.values())
    found = [each for each in listed if all(word in fold(" ".join(each[1:])) for word in words)]
    shown = [
        {"id": pk, "name": name[:200], "about": about[:200]} for pk, name, about in found[:TARGETS]
    ]
    return JsonResponse({"targets": shown, "more": len(found) - len(shown)})
