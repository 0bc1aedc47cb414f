"""The content of a release: making it, storing it, and reading it as it was."""

from dataclasses import replace

from apps.exchange.document import Document, Fields, ReleaseDoc
from apps.exchange.dossier import Dossier
from apps.exchange.project_file.packing import opened, packed, unpacked
from apps.exchange.project_file.reading import read_project
from apps.exchange.project_file.writing import project_content
from apps.methods.scale import BEFORE, STAGES

__all__ = ["freeze", "packed", "thaw", "unpacked"]


def freeze(document: Document) -> Fields:
    """Defaults are written out, because a later version of the product may have others."""
    settings = document.settings
    document.settings = replace(
        settings, po_table=settings.po or None, pd_table=settings.pd or None
    )
    dossier = Dossier.of(document)
    document.criteria, results = dossier.criteria(), dossier.results
    document.settings = replace(document.settings, matrix=list(settings.in_force.matrix) or None)
    own = {
        stage: found
        for stage, found in results.items()
        if stage == BEFORE or found is not results[BEFORE]
    }
    return {"project": project_content(document), "results": own}


def thaw(release: ReleaseDoc) -> Dossier:
    """Nothing is scored again."""
    content = opened(release.content)
    results = content["results"]
    staged = {stage: results.get(stage, results[BEFORE]) for stage in STAGES}
    return Dossier(read_project(content["project"]), staged, release)
