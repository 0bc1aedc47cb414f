"""The content of a release: making it, storing it, and reading it as it was."""

from collections.abc import Callable
from dataclasses import replace

from apps.exchange.document import Document, Fields, ReleaseDoc
from apps.exchange.dossier import Dossier
from apps.exchange.project_file.packing import opened, packed, unpacked
from apps.exchange.project_file.reading import read_project
from apps.exchange.project_file.writing import project_content
from apps.exchange.studies import study_of
from apps.methods import report
from apps.methods.evaluation import Outcome, evaluate
from apps.methods.scale import BEFORE, STAGES

__all__ = ["freeze", "packed", "thaw", "unpacked"]


def freeze(
    document: Document, results: Callable[[Outcome, str], Fields] = report.results
) -> Fields:
    """Defaults are written out, because a later version of the product may have others."""
    settings = document.settings
    document.settings = replace(
        settings, po_table=settings.po or None, pd_table=settings.pd or None
    )
    outcome = evaluate(study_of(document))
    document.criteria = Dossier(document, {}).criteria()
    document.settings = replace(document.settings, matrix=list(settings.in_force.matrix) or None)
    own = {
        stage: results(outcome, stage)
        for stage in STAGES
        if stage == BEFORE or outcome.stages[stage] is not outcome.stages[BEFORE]
    }
    return {"project": project_content(document), "results": own}


def thaw(release: ReleaseDoc) -> Dossier:
    """Nothing is scored again."""
    content = opened(release.content)
    results = content["results"]
    staged = {stage: results.get(stage, results[BEFORE]) for stage in STAGES}
    return Dossier(read_project(content["project"]), staged, release)
