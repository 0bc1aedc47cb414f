"""A project together with its results: what every export is made from."""

from dataclasses import dataclass
from typing import Any

from apps.exchange.document import CellDoc, Document, ReleaseDoc
from apps.exchange.studies import study_of
from apps.methods import report
from apps.methods.beliefs import parse_belief
from apps.methods.evaluation import evaluate
from apps.methods.group import verdict
from apps.methods.scale import BEFORE, STAGES


@dataclass
class Dossier:
    document: Document
    results: dict[str, dict[str, Any]]  # by stage, in the public shape and in worksheet order
    release: ReleaseDoc | None = None  # None for today's state

    @classmethod
    def of(cls, document: Document) -> "Dossier":
        """Scored here and now, so an export is never behind its own worksheet."""
        outcome = evaluate(study_of(document))
        first = report.results(outcome)
        same = [stage for stage in STAGES if outcome.stages[stage] is outcome.stages[BEFORE]]
        return cls(
            document, {s: first if s in same else report.results(outcome, s) for s in STAGES}
        )

    def rows(self, stage: str = BEFORE) -> list[report.Row]:
        rows: list[report.Row] = self.results[stage]["rows"]
        return rows

    def group_rating(self, cell: CellDoc) -> int | None:
        scale = self.document.settings.scale
        voices = [
            (parse_belief(cell.beliefs[member.key], scale), member.fields.get("weight", 1.0))
            for member in self.document.members
            if member.key in cell.beliefs and member.fields.get("ratings_count", True)
        ]
        if not voices:
            return None
        return verdict([v[0] for v in voices], [v[1] for v in voices], scale).working_rating

    def rating(self, cell: CellDoc | None) -> int | None:
        return (cell.agreed or self.group_rating(cell)) if cell else None

    def team(self) -> list[str]:
        present = [m.fields for m in self.document.members if not m.fields.get("removed")]
        return [
            f"{m['name']} ({m['department']})" if m.get("department") else m["name"]
            for m in present
        ]
