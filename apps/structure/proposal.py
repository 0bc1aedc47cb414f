"""Proposing a structure for a flat worksheet, from what its rows already say."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Q

from apps.methods.folding import fold
from apps.methods.scale import AFTER, BEFORE
from apps.projects.models import Project
from apps.ratings.cells import Place
from apps.ratings.models import Question
from apps.ratings.sources import rated_cells
from apps.ratings.standing import Standing, Standings
from apps.structure.characteristics import Suggested, suggestions
from apps.structure.control_plan import keeps_its_line
from apps.structure.loading import load_whole
from apps.structure.model import Record, Structure
from apps.worksheets.fields import CONTROL_PLAN
from apps.worksheets.models import Effect

_NO_EFFECT = {"", "none", "n/a", "na", "nil", "tbd", "unknown", "see above", "as above"}
PARTS = ("parents", "functions", "work_elements", "effects", "control_plan")


def plain(text: str) -> str:
    return " ".join(fold(text).split()).rstrip(".")


class Repeated(NamedTuple):
    """One effect as several failure modes have it."""

    name: str
    effects: dict[int, Standing]  # by id; the worst first
    steps: set[int]

    @property
    def id(self) -> int:
        return min(self.effects)

    @property
    def severities(self) -> dict[float, int]:
        """How many of them have each rating, the highest first."""
        return dict(Counter(each.rating for each in self.effects.values() if each.rating))

    @property
    def differs(self) -> bool:
        return len(self.severities) > 1


class Previewed(NamedTuple):
    """A characteristic as it would be made."""

    step: str
    suggested: Suggested
    classes: str
    refs: list[str]


@dataclass
class Proposal:
    structure: Structure
    parents: dict[str, list[Record]]  # by the item's name: its steps
    functions: list[list[Record]]  # runs of steps that are one element, each with one function
    work_elements: dict[tuple[int, str], list[Record]]  # by step and name: its rows
    effects: list[Repeated]
    left_apart: int  # effects that repeat, but have a concern, a re-rating or an open question
    control_plan: list[Record]  # the rows with a wording of their own, or a special class

    def __bool__(self) -> bool:
        return any(getattr(self, name) for name in PARTS)

    def characteristics(self) -> list[Previewed]:
        structure, alike = self.structure, dict[tuple[int, Suggested], list[Record]]()
        first = {step["id"]: run[0]["id"] for run in self.functions for step in run}
        suggested = suggestions(structure, self.control_plan)
        for row, each in zip(self.control_plan, suggested, strict=True):
            pk: int = structure.failure[row["mode"]]["process"]
            alike.setdefault((first.get(pk, pk), each), []).append(row)
        found = []
        for (step, each), rows in alike.items():
            classes = dict.fromkeys(structure.failure[r["mode"]]["classification"] for r in rows)
            name, refs = structure.element[step]["name"], [row["ref"] for row in rows]
            found.append(Previewed(name, each, ", ".join(filter(None, classes)), refs))
        return found


def _parents(structure: Structure) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {}
    for step in structure.elements:
        if not step["parent"] and plain(step["item"]) not in ("", plain(step["name"])):
            found.setdefault(plain(step["item"]), []).append(step)
    return {steps[0]["item"]: steps for steps in found.values()}


def _functions(structure: Structure) -> list[list[Record]]:
    runs: list[list[Record]] = []
    last = None
    for step in structure.elements:
        names = [step[name] for name in ("name", "number", "item", "item_function", "parent")]
        if step["functions"] or not (step["function"] or step["requirement"]):
            last = None
        elif names == last and step["name"] and step["focus"] and not step["key"]:
            runs[-1].append(step)
        else:
            runs.append([step])
            last = names if step["focus"] else None
    return runs


def _work_elements(structure: Structure) -> dict[tuple[int, str], list[Record]]:
    found: dict[tuple[int, str], list[Record]] = {}
    for row in structure.causes:
        if not row["link"] and plain(row["work_element"]) and row["name"].strip():
            step = structure.failure[row["mode"]]["process"]
            found.setdefault((step, plain(row["work_element"])), []).append(row)
    return found


def _repeated(project: Project, structure: Structure) -> tuple[list[Repeated], int]:
    named: dict[str, list[Record]] = {}
    for effect in structure.effects:
        if not effect["link"] and plain(effect["name"]).strip("-–—? ") not in _NO_EFFECT:
            named.setdefault(plain(effect["name"]), []).append(effect)
    standings = Standings(project, Q(project=project, effect__isnull=False, stage=BEFORE))
    re_rated = rated_cells().filter(project=project, stage=AFTER).values_list("effect", flat=True)
    asked = Question.objects.filter(session__project=project, session__closed=False)
    busy = {*re_rated, *asked.values_list("cell__effect", flat=True)}
    found, apart = [], 0
    for effects in (each for each in named.values() if len({e["mode"] for e in each}) > 1):
        stands = {
            e["id"]: standings[Place(Effect(pk=e["id"]), BEFORE, "severity")] for e in effects
        }
        held = {pk for pk, s in stands.items() if pk in busy or (s.concerned and s.below_top_grade)}
        free = [effect for effect in effects if effect["id"] not in held]
        apart += len(held)
        if len({effect["mode"] for effect in free}) > 1:
            free.sort(key=lambda effect: -(stands[effect["id"]].rating or 0))
            steps = {structure.failure[effect["mode"]]["process"] for effect in free}
            found.append(Repeated(free[0]["name"], {e["id"]: stands[e["id"]] for e in free}, steps))
    return sorted(found, key=lambda each: (not each.differs, -len(each.effects))), apart


def propose(project: Project) -> Proposal:
    """Call it inside a snapshot or an edit."""
    structure = load_whole(project)
    lines = (row for row in structure.causes if keeps_its_line(structure, row))
    worded = [row for row in lines if project.kind == "process" or any(map(row.get, CONTROL_PLAN))]
    return Proposal(
        structure,
        _parents(structure),
        _functions(structure),
        _work_elements(structure),
        *_repeated(project, structure),
        worded,
    )
