"""Where in a net the ratings of a row arise."""

from collections.abc import Collection

from django.db.models import Exists, OuterRef, Q, QuerySet

from apps.methods.evaluation import evaluate
from apps.methods.net import Link
from apps.methods.scale import BEFORE
from apps.projects.models import Project
from apps.ratings.loading import load_study
from apps.ratings.models import Rating
from apps.worksheets.links import links_beyond
from apps.worksheets.models import Cell, Effect


def rated_cells() -> QuerySet[Cell]:
    given = Rating.objects.filter(cell=OuterRef("pk"))
    return Cell.objects.filter(Q(agreed__isnull=False) | Exists(given))


def own_effects(effects: QuerySet[Effect], links: Collection[Link]) -> QuerySet[Effect]:
    """Those where a severity arises.

    A failure mode always has an effect. With a way up, one that is blank only holds its place.
    """
    if not links:
        return effects
    rated = Exists(rated_cells().filter(effect=OuterRef("pk")))
    idle = Q(~rated, name="", mode__in={link.lower for link in links})
    return effects.filter(link="").exclude(idle)


def severity_sources(project: Project, mode_id: int) -> QuerySet[Effect]:
    """All effects that bear on this failure mode's severity."""
    links = links_beyond(project, [mode_id], up=True)
    modes = {mode_id, *(link.upper for link in links)}
    return own_effects(Effect.objects.filter(mode__in=modes), links)


def analysed_below(project: Project) -> set[int]:
    if not project.structured:
        return set()
    outcome = evaluate(load_study(project), only=())
    return set(outcome.ids[outcome.stages[BEFORE].below >= 0].tolist())
