"""Database → document."""

from collections.abc import Iterable
from typing import Any

from apps.actions.fields import ACTION_FIELDS
from apps.actions.models import Expectation
from apps.exchange.document import (
    ActionDoc,
    CauseDoc,
    CellDoc,
    Document,
    EffectDoc,
    ExpectationDoc,
    Fields,
    MemberDoc,
    ModeDoc,
    ProcessDoc,
)
from apps.exchange.gathering_storage import load_gatherings
from apps.exchange.project_file import CELL_NOTES, ROW_FIELDS, SEAT_FIELDS
from apps.exchange.record_storage import Parts, load_records
from apps.exchange.thread_storage import load_threads
from apps.projects.fields import PROJECT_FIELDS, REVIEW_FIELDS
from apps.projects.models import Project
from apps.projects.snapshot import snapshot
from apps.ratings.models import Rating
from apps.worksheets.fields import EFFECT_FIELDS, MODE_FIELDS, PROCESS_FIELDS
from apps.worksheets.structure_fields import STRUCTURE_FIELDS

BATCH = 10_000  # records


def _fields(source: object, names: Iterable[str]) -> Fields:
    return {name: getattr(source, name) for name in names}


def load_document(project_id: int, with_records: bool = False) -> Document:
    with snapshot():
        project = Project.objects.get(pk=project_id)
        loaded = _Loader(project)
        if with_records:
            loaded.document.fields["archived"] = project.archived
            if project.review_months:
                loaded.document.fields |= _fields(project, REVIEW_FIELDS)
            parts: Parts = {
                "member": dict(zip(loaded.keys, loaded.document.members, strict=True)),
                "process": loaded.processes,
                "failure_mode": loaded.modes,
                "effect": loaded.effects,
                "cause": loaded.causes,
                "cell": loaded.cells,
                "action": loaded.actions,
            }
            load_records(project, loaded.document, parts)
            loaded.document.threads = load_threads(project, loaded.causes, loaded.keys)
            loaded.document.gatherings = load_gatherings(project, parts)
        return loaded.document


class _Loader:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.document = Document(
            fields=_fields(project, PROJECT_FIELDS),
            settings=project.scoring,
            criteria=project.own_criteria,
            extra_columns=project.extra_columns,
        )
        self.keys: dict[int, str] = {}
        for member in project.members.select_related("user"):
            username = member.user.username if member.user else member.former_username
            self.keys[member.pk] = member.key
            self.document.members.append(
                MemberDoc(member.key, _fields(member, SEAT_FIELDS), username)
            )
        self.worksheet()
        self.ratings()
        self.action_plan()
        for parts in (self.processes, self.modes, self.effects, self.causes, self.actions):
            for pk, part in parts.items():
                part.pk = pk

    def worksheet(self) -> None:
        project = self.project
        more: dict[str, list[str]] = {
            entity: [*names] * project.structured for entity, names in STRUCTURE_FIELDS.items()
        }
        steps = project.processes.values("id", "key", *PROCESS_FIELDS, "category", *more["process"])
        self.processes = {step.pop("id"): ProcessDoc(step) for step in _dicts(steps)}
        self.document.processes = list(self.processes.values())
        self.modes: dict[int, ModeDoc] = {}
        self.causes: dict[int, CauseDoc] = {}
        self.effects: dict[int, EffectDoc] = {}
        names = ("id", "process", "key", *MODE_FIELDS, *more["failure_mode"])
        modes = {m.pop("id"): m for m in _dicts(project.modes.order_by("pk").values(*names))}
        for row in _dicts(project.causes.values("id", "mode", "ref", *ROW_FIELDS, *more["cause"])):
            if (mode := row.pop("mode")) not in self.modes:
                self.modes[mode] = ModeDoc(modes[mode])
                self.processes[modes[mode].pop("process")].modes.append(self.modes[mode])
            cause = self.causes[row.pop("id")] = CauseDoc(row.pop("ref"), row)
            self.modes[mode].causes.append(cause)
        for pk in (pk for pk in modes if pk not in self.modes):  # out of focus, so without rows
            self.modes[pk] = ModeDoc(modes[pk])
            self.processes[modes[pk].pop("process")].modes.append(self.modes[pk])
        for row in _dicts(project.effects.values("id", "mode", *EFFECT_FIELDS, *more["effect"])):
            effect = self.effects[row.pop("id")] = EffectDoc(row)
            self.modes[row.pop("mode")].effects.append(effect)

    def ratings(self) -> None:
        self.cells: dict[int, CellDoc] = {}
        place = ("id", "effect", "cause", "stage", "factor", "agreed")
        # Cells are most of a project: equal texts are shared, and empty notes are left out.
        shared: dict[Any, Any] = {}
        stored = self.project.cells.values_list(*place, *CELL_NOTES).iterator(BATCH)
        for pk, effect, cause, stage, factor, agreed, *notes in stored:
            owner = self.effects.get(effect) or self.causes.get(cause)
            if owner or not (effect or cause):
                noted = {name: note for name, note in zip(CELL_NOTES, notes, strict=True) if note}
                cell = self.cells[pk] = CellDoc(agreed, notes=noted)
                key = stage, factor
                (owner or self.document).cells[shared.setdefault(key, key)] = cell
        ratings = Rating.objects.filter(member__project=self.project).order_by("member")
        given = ratings.values_list("cell", "member", "belief", "reason").iterator(BATCH)
        for pk, member, belief, reason in given:
            if pk in self.cells:
                self.cells[pk].beliefs[self.keys[member]] = shared.setdefault(belief, belief)
                if reason:
                    self.cells[pk].reasons[self.keys[member]] = reason

    def action_plan(self) -> None:
        self.actions: dict[int, ActionDoc] = {}
        own = ("id", "key", "owner", "proposer")
        for row in _dicts(self.project.actions.values(*own, *ACTION_FIELDS)):
            pk, key, *people = map(row.pop, own)
            owner, proposer = (self.keys.get(seat, "") for seat in people)
            self.actions[pk] = ActionDoc(key, row, owner, proposer)
        uses = Expectation.objects.filter(action__project=self.project)
        for action, cause, expected, basis in uses.values_list(
            "action", "cause", "expected", "basis"
        ):
            if cause in self.causes:
                self.causes[cause].actions.append(
                    ExpectationDoc(self.actions[action], expected, basis)
                )


def _dicts(records: Iterable[Any]) -> Iterable[Fields]:
    return records
