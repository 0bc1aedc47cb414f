"""The net around one failure or one function: what is above to the left, and below to the right."""

from collections.abc import Collection
from typing import Any

import numpy as np
from django.http import HttpRequest, HttpResponse

from apps.methods.arrays import indices
from apps.methods.evaluation import Outcome
from apps.methods.report import result_rows, shown
from apps.methods.scale import BEFORE
from apps.methods.stages import failure_severities
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot
from apps.ratings.cells import Place
from apps.ratings.loading import load_study
from apps.ratings.sources import own_effects
from apps.ratings.standing import Standings
from apps.scoring.results import latest
from apps.structure.loading import load_elements
from apps.structure.nodes import FAILURE, FUNCTION, Node, address, node_at
from apps.web.pages import page, project_view, whole_number
from apps.web.structure.details import detail_of, picked
from apps.worksheets.links import next_links
from apps.worksheets.models import Effect

LEVELS, IN_A_COLUMN = 4, 14
Box = dict[str, Any]


class Drawing:
    """Column 0 has the middle; those above it count down from -1."""

    def __init__(self) -> None:
        self.boxes: dict[str, Box] = {}
        self.columns: dict[int, list[Box]] = {}
        self.left_out: dict[int, set[str]] = {}

    def add(self, column: int, at: str, towards: str = "", **box: object) -> bool:
        """`towards` is its neighbour on the way to the middle. Returns whether it is new."""
        new, listed = at not in self.boxes, self.columns.setdefault(column, [])
        if new and len(listed) >= IN_A_COLUMN:
            self.left_out.setdefault(column, set()).add(at)
            return False
        if new:
            listed.append(self.boxes.setdefault(at, {"at": at, "uppers": [], "column": column}))
        self.boxes[at] |= box
        lower, upper = (at, towards) if column > 0 else (towards, at)
        if towards and upper not in self.boxes[lower]["uppers"]:
            self.boxes[lower]["uppers"].append(upper)
        return new

    def mark_upward(self, start: Collection[str], mark: str) -> None:
        waiting = list(start)
        for at in waiting:
            if not self.boxes[at].get(mark):
                self.boxes[at][mark] = True
                waiting += self.boxes[at]["uppers"]

    def drawn(self) -> list[tuple[int, list[Box], int]]:
        listed = sorted(self.columns.items())
        return [(at, boxes, len(self.left_out.get(at, ()))) for at, boxes in listed if boxes]


class _FailureNet(Drawing):
    def __init__(self, project: Project, node: Node, outcome: Outcome | None) -> None:
        super().__init__()
        self.project, self.outcome, self.middle = project, outcome, node.part.pk
        self.ids = [self.middle]
        self.add(0, node.address)
        self._upward()
        self._downward()
        self._describe(node)
        self.mark_upward([at for at, box in self.boxes.items() if box.get("level") == "H"], "high")

    def _failure(self, column: int, pk: int, towards: int) -> list[int]:
        new = self.add(column, address(FAILURE, pk), address(FAILURE, towards))
        self.ids += [pk] * new
        return [pk] * new

    def _upward(self) -> None:
        frontier = [self.middle]
        for column in range(-1, -LEVELS - 1, -1):
            links = next_links(self.project, frontier, up=True)
            effects = list(
                own_effects(Effect.objects.filter(mode__in=frontier), links).exclude(name="")
            )
            frontier = [
                pk for link in links for pk in self._failure(column, link.upper, link.lower)
            ]
            places = [Place(effect, BEFORE, "severity") for effect in effects]
            standings = Standings.of(self.project, places) if places else None
            for effect, place in zip(effects, places, strict=True):
                box = {"name": effect.name, "about": "Effect", "leaf": True}
                box["severity"] = standings[place].named if standings else ""
                self.add(column, f"effect:{effect.pk}", address(FAILURE, effect.mode_id), **box)

    def _figures(self, ids: list[int]) -> dict[int, Box]:
        if (outcome := self.outcome) is None:
            return {}
        found = {}
        for row in result_rows(outcome, picked=np.flatnonzero(np.isin(outcome.ids, indices(ids)))):
            worst = row.get("analysed_below") or row | {"rpn": row["scores"]["rpn"]["value"]}
            below = f" via {worst['ref']}" * ("analysed_below" in row)
            figures = f"RPN {shown(worst['rpn'])}{below}" if worst["rpn"] else "not rated"
            found[row["id"]] = {
                "figures": f"{row['ref']} · {figures}",
                "level": worst["risk_level"],
            }
        return found

    def _downward(self) -> None:
        frontier = [self.middle]
        for column in range(1, LEVELS + 1):
            links = next_links(self.project, frontier, up=False)
            rows = list(
                self.project.causes.filter(mode__in=frontier).values_list("pk", "mode", "name")[
                    :300
                ]
            )
            figures, lower = (
                self._figures([row[0] for row in rows]),
                {k.cause: k.lower for k in links},
            )
            rows.sort(key=lambda row: figures.get(row[0], {}).get("level") != "H")
            frontier = []
            for pk, mode, name in rows:
                told = figures.get(pk, {})
                if pk in lower:
                    frontier += self._failure(column, lower[pk], mode)
                    box = self.boxes.get(address(FAILURE, lower[pk]), {})
                    box |= told if box.get("level") != "H" else {}
                elif name or told.get("level"):
                    leaf = {"name": name, "about": "Cause", "row": pk, "leaf": True}
                    self.add(column, f"row:{pk}", address(FAILURE, mode), **leaf, **told)
            frontier += [
                pk for link in links for pk in self._failure(column, link.lower, link.upper)
            ]

    def _describe(self, node: Node) -> None:
        severities = failure_severities(load_study(self.project, (), self.ids))
        own = severities[self.middle]
        for pk, name, step in self.project.modes.filter(pk__in=self.ids).values_list(
            "pk", "name", "process"
        ):
            found, box = severities[pk], self.boxes[address(FAILURE, pk)]
            box |= {"name": name, "about": node.structure.element[step]["name"]}
            box |= {
                "severity": self.project.profile.severity.named(found.value),
                "safety": found.safety,
            }
            box["source"] = bool(own.value) and found.effect == own.effect and box["column"] <= 0
        origin = self.boxes.get(f"effect:{own.effect}") or self.boxes.get(
            address(FAILURE, own.mode)
        )
        if origin and own.value:
            origin |= {"source": True, "origin": True}


def _function_net(node: Node) -> Drawing:
    drawing, functions = Drawing(), node.structure.function
    lowers: dict[str, list[str]] = {}
    for key, placed in functions.items():
        for upper in placed.own["serves"]:
            lowers.setdefault(upper, []).append(key)

    def add(column: int, key: str, towards: str) -> bool:
        own, element, _ = functions[key]
        box = {"name": own["name"], "about": element["name"], "figures": own["requirement"]}
        return drawing.add(
            column, address(FUNCTION, key), towards and address(FUNCTION, towards), **box
        )

    add(0, middle := node.part.own["key"], "")
    for sign in (-1, 1):
        frontier = [middle]
        for level in range(1, LEVELS + 1):
            steps = [
                (other, key)
                for key in frontier
                for other in (functions[key].own["serves"] if sign < 0 else lowers.get(key, ()))
            ]
            frontier = [other for other, key in steps if add(sign * level, other, key)]
    return drawing


def _first_failure(request: HttpRequest, project: Project, outcome: Outcome | None) -> Node | None:
    """That of the row asked for, or else of the worst one."""
    worst = outcome.ids[outcome.stages[BEFORE].scores["rpn"].order[:1]].tolist() if outcome else []
    row = project.causes.filter(pk=whole_number(request, "row") or next(iter(worst), 0)).first()
    mode = row.mode if row else project.modes.order_by("pk").first()
    return node_at(project, address(FAILURE, mode.pk)) if mode else None


@project_view()
def failure_net(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    outcome, state = latest(project, wait=1)
    with snapshot():
        node = picked(request, project, FAILURE) or _first_failure(request, project, outcome)
        columns = _FailureNet(project, node, outcome).drawn() if node else []
        context = detail_of(request, seat, node)
    titles = {"noun": "failure", "left": "Effects", "right": "Causes"}
    return page(
        request, seat, "structure/net.html", columns=columns, state=state, **titles, **context
    )


@project_view()
def function_net(request: HttpRequest, seat: Member) -> HttpResponse:
    project = seat.project
    with snapshot():
        node = picked(request, project, FUNCTION)
        if node is None and (key := next(iter(load_elements(project).function), "")):
            node = node_at(project, address(FUNCTION, key))
        context = detail_of(request, seat, node)
    columns = _function_net(node).drawn() if node else []
    titles = {"noun": "function", "left": "Why", "right": "How"}
    return page(request, seat, "structure/net.html", columns=columns, **titles, **context)
