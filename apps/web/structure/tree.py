"""The structure tree. Only what is unfolded is read and drawn."""

from collections.abc import Iterator
from typing import Any

from django.db.models import Count, Min
from django.http import HttpRequest, HttpResponse

from apps.methods.stages import failure_severities
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_study
from apps.structure.loading import load_elements, records
from apps.structure.model import Record, Structure
from apps.structure.nodes import CHARACTERISTIC, ELEMENT, FAILURE, FUNCTION, Node, address
from apps.web.pages import page, project_view
from apps.web.structure.details import detail_of, picked

ALL_OPEN_UP_TO = 200  # elements and failures
FAILURES_SHOWN = 300  # of one element
Line = dict[str, Any]


def _unfolded(structure: Structure, node: Node | None, flipped: str, usual: set[int]) -> set[int]:
    others = set(flipped.split(","))
    found = usual ^ {pk for pk in structure.element if str(pk) in others}
    if node:
        found |= {each["id"] for each in structure.ancestors(structure.element[node.element.pk])}
        found |= {node.element.pk} if node.kind != ELEMENT else set()
    return found


def _visible(structure: Structure, unfolded: set[int]) -> Iterator[tuple[int, Record]]:
    deepest = None
    for depth, element in structure.tree():
        if deepest is None or depth <= deepest:
            deepest = None if element["id"] in unfolded else depth
            yield depth, element


def _line(kind: str, key: object, depth: int, name: str, *about: str) -> Line:
    told = " · ".join(filter(None, about))
    return {"kind": kind, "at": address(kind, key), "level": depth + 1, "name": name, "about": told}


def _contents(element: Record, failures: list[Record], depth: int) -> Iterator[Line]:
    def of_function(key: str, at_depth: int) -> Iterator[Line]:
        for failure in (each for each in failures if each["function"] == key):
            yield _line(FAILURE, failure["id"], at_depth, failure["name"]) | {"id": failure["id"]}

    for function in element["functions"]:
        yield _line(FUNCTION, function["key"], depth, function["name"], function["requirement"])
        for own in function["characteristics"]:
            about = own["specification"], own["class"]
            yield _line(CHARACTERISTIC, own["key"], depth + 1, own["name"], *about)
        yield from of_function(function["key"], depth + 1)
    yield from of_function("", depth)


def _lines(project: Project, node: Node | None, flipped: str) -> list[Line]:
    structure = node.structure if node else load_elements(project)
    counts = dict(project.modes.order_by().values_list("process").annotate(Count("pk")))
    small = len(structure.elements) + sum(counts.values()) <= ALL_OPEN_UP_TO
    roots = [each["id"] for each in structure.elements if not each["parent"]]
    usual = set(structure.element if small else roots * (len(roots) <= 3))
    unfolded = _unfolded(structure, node, flipped, usual)
    shown = list(_visible(structure, unfolded))
    modes = project.modes.filter(process__in=[e["id"] for _, e in shown if e["id"] in unfolded])
    failures: dict[int, list[Record]] = {}
    for failure in records(
        "failure_mode", modes.alias(at=Min("causes__position")).order_by("at", "pk")
    ):
        failures.setdefault(failure["process"], []).append(failure)
    parents, lines = {each["parent"] for each in structure.elements} - {""}, []
    for depth, element in shown:
        pk, count = element["id"], counts.get(element["id"], 0)
        name = f"{element['number']} {element['name']}".strip()
        flat = "" if element["functions"] else element["function"]
        hidden = count if pk not in unfolded else max(count - FAILURES_SHOWN, 0)
        more = f"{hidden:,} {'more ' * (pk in unfolded)}failure{'s' * (hidden != 1)}" * bool(hidden)
        line = _line(ELEMENT, pk, depth, name, element["category"], flat, more)
        if count or element["functions"] or element["key"] in parents:
            line["expanded"] = "true" if pk in unfolded else "false"
        lines.append(line | {"focus": element["focus"], "usually_open": pk in usual})
        if pk in unfolded:
            lines += _contents(element, failures.get(pk, [])[:FAILURES_SHOWN], depth + 1)
    ids = [line["id"] for line in lines if "id" in line]
    severities = failure_severities(load_study(project, (), ids)) if ids else {}
    for line in (line for line in lines if "id" in line):
        found = severities[line["id"]]
        named = project.profile.severity.named(found.value)
        line |= {"severity": named, "safety": found.safety, "inherited": found.mode != line["id"]}
    return lines


@project_view()
def tree(request: HttpRequest, seat: Member) -> HttpResponse:
    with snapshot():
        node = picked(request, seat.project)
        context = detail_of(request, seat, node)
        if "detail" in request.GET:
            return page(request, seat, "structure/detail.html", **context)
        lines = _lines(seat.project, node, request.GET.get("flip", ""))
    return page(request, seat, "structure/tree.html", lines=lines, **context)
