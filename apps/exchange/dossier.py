"""A project together with its results: what every export is made from."""

from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

from apps.exchange.document import CellDoc, Cells, Document, ReleaseDoc
from apps.exchange.flattening import Flattened
from apps.exchange.lean_results import lean_results
from apps.exchange.structures import has_structure
from apps.exchange.studies import study_of
from apps.methods import report
from apps.methods.beliefs import parse_belief
from apps.methods.catalogue import METHODS, Method, fit_methods
from apps.methods.evaluation import evaluate
from apps.methods.group import working_ratings
from apps.methods.profile import Profile
from apps.methods.scale import BEFORE, STAGES
from apps.projects.criteria import default_criteria

NOT_A_CLASS = "“Critical” is a place in the ranking, not a special characteristic."
AT_ONCE = 5_000  # cells whose group ratings are worked out together


@dataclass
class Dossier:
    document: Document
    results: dict[str, dict[str, Any]]  # by stage, in the public shape and in worksheet order
    release: ReleaseDoc | None = None  # None for today's state
    mark: str = ""  # by which the file is known when it comes back
    for_customer: bool = False
    without_ratings: bool = False  # members' own, and all that is worked out from them

    @classmethod
    def of(cls, document: Document, *, lean: bool = False) -> "Dossier":
        """Scored here and now, so an export is never behind its own worksheet.

        `lean` results are enough to print or compare, but not to store.
        """
        outcome = evaluate(study_of(document))
        results = lean_results if lean else report.results
        first = results(outcome, BEFORE)
        same = [stage for stage in STAGES if outcome.stages[stage] is outcome.stages[BEFORE]]
        return cls(document, {s: first if s in same else results(outcome, s) for s in STAGES})

    @property
    def profile(self) -> Profile:
        return self.document.profile

    @cached_property
    def flattened(self) -> Flattened | None:
        """None for a project without a structure."""
        return Flattened(self.document) if has_structure(self.document) else None

    @property
    def flat(self) -> Document:
        return self.flattened.document if self.flattened else self.document

    @property
    def methods(self) -> dict[str, Method]:
        """Those that fit the project, and that there were when it was scored."""
        scored = next((row["scores"] for row in self.rows()), METHODS)
        fit = {key: m for key, m in fit_methods(self.document.settings).items() if key in scored}
        fit = {key: m for key, m in fit.items() if not (self.without_ratings and m.grp_width)}
        if self.profile.rates_detection:
            return fit
        # The cost methods speak of detection, which only a team that uses them should meet.
        return {key: m for key, m in fit.items() if key in self.main_methods or self.scores_by(key)}

    @property
    def main_methods(self) -> set[str]:
        """Those whose figures stand beside each row."""
        return {"rpn", self.profile.level_method, self.document.settings.leading_method} - {""}

    @cached_property
    def _unscored(self) -> set[str]:
        """Row by row, as a release's scores are decoded a row at a time."""
        left = set(METHODS)
        for scores in (row["scores"] for row in self.rows()):
            left = {key for key in left if "rank" not in scores.get(key, ())}
        return left

    def scores_by(self, key: str) -> bool:
        """Whether this method scored any row."""
        return key not in self._unscored

    @cached_property
    def has_classes(self) -> bool:
        """Whether anything is marked as a special characteristic."""
        marks = [mode.fields.get("classification") for _, mode in self.document.modes()]
        if self.flattened:
            marks += [own["class"] for own, *_ in self.flattened.structure.all_characteristics()]
        return any(marks)

    @property
    def critical_needs_saying(self) -> bool:
        """Whether a reader could take "Critical" for a critical characteristic."""
        return self.for_customer or self.has_classes

    def items(self) -> list[report.Row]:
        """Cr for each item and severity. The oldest releases have none."""
        items: list[report.Row] = self.results[BEFORE].get("item_criticality", [])
        return items

    @property
    def shows_criticality(self) -> bool:
        return bool(self.items() or (self.rows() and self.profile.leads_with_criticality))

    def criteria(self) -> dict[str, list[str]]:
        kind = self.document.fields.get("kind", "process")
        return default_criteria(kind, self.profile) | self.document.criteria

    def rows(self, stage: str = BEFORE) -> list[report.Row]:
        rows: list[report.Row] = self.results[stage]["rows"]
        return rows

    def _group_ratings_of(
        self, cells: list[CellDoc], stage: str, factor: str
    ) -> list[float | None]:
        scale = self.profile.scale(factor, stage)
        belief = cache(partial(parse_belief, scale=scale))
        weights = {
            member.key: member.fields.get("weight", 1.0)
            for member in self.document.members
            if member.fields.get("ratings_count", True)
        }
        voices = [
            [(belief(cell.beliefs[key]), w) for key, w in weights.items() if key in cell.beliefs]
            for cell in cells
        ]
        return working_ratings(voices, scale)

    @cached_property
    def _group_ratings(self) -> dict[CellDoc, float | None]:
        """Of the whole worksheet, as one at a time would take longer than writing it."""
        document, found = self.document, dict[CellDoc, float | None]()
        effects = [effect.cells for _, mode in document.modes() for effect in mode.effects]
        alike: dict[tuple[str, str], list[CellDoc]] = {}
        for cells in effects + [cause.cells for cause in document.causes()]:
            for place, cell in cells.items():
                if cell.beliefs:
                    alike.setdefault(place, []).append(cell)
        for place, rated in alike.items():
            for start in range(0, len(rated), AT_ONCE):
                some = rated[start : start + AT_ONCE]
                found.update(zip(some, self._group_ratings_of(some, *place), strict=True))
        return found

    def group_rating(self, cell: CellDoc, factor: str, stage: str = BEFORE) -> float | None:
        if not cell.beliefs:
            return None
        if cell in self._group_ratings:
            return self._group_ratings[cell]
        return self._group_ratings_of([cell], stage, factor)[0]

    def rating(self, cells: Cells, stage: str, factor: str) -> float | None:
        cell = cells.get((stage, factor))
        return (cell.agreed or self.group_rating(cell, factor, stage)) if cell else None

    def team(self) -> list[str]:
        present = [m.fields for m in self.document.members if not m.fields.get("removed")]
        return [
            f"{m['name']} ({m['department']})" if m.get("department") else m["name"]
            for m in present
        ]
