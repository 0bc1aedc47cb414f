"""Reusing earlier work: copying a project, and suggesting failure modes."""

from collections.abc import Collection

from rapidfuzz import fuzz, process, utils

from apps.accounts.models import User
from apps.exchange.document import CellDoc, Cells, MemberDoc
from apps.exchange.dossier import Dossier
from apps.exchange.loading import load_document
from apps.exchange.storing import import_project
from apps.methods import inputs
from apps.methods.assembly import concern_closed
from apps.methods.beliefs import parse_belief
from apps.methods.errors import at
from apps.methods.scale import BEFORE, Scale
from apps.projects.access import projects_of
from apps.projects.fields import RATER
from apps.projects.models import Project
from apps.worksheets.models import FailureMode

SUGGESTED, SEARCHED = 5, 20_000
OF_THE_ORIGINAL = ("number", "prepared_by", "start_date", "key_date", "revision_date")


def _carry_concerns(cell: CellDoc, copy: CellDoc, counted: Collection[str], scale: Scale) -> None:
    """An unanswered top-grade severity stays unanswered, with its author and their reason."""
    raised, dismissal = cell.notes.get("concern_raised", False), cell.notes.get("dismissal", "")
    if concern_closed(cell.agreed, raised, dismissal):
        return
    for key, belief in cell.beliefs.items():
        if key in counted and parse_belief(belief, scale).in_top_grade:
            copy.beliefs[key], copy.reasons[key] = belief, cell.reasons.get(key, "")
            copy.notes["concern_raised"] = True


def copy_project(user: User, original: Project, name: object, with_ratings: bool) -> Project:
    """The worksheet and settings, for a new team. Working ratings become agreed values."""
    document = load_document(original.pk)
    ratings = Dossier(document, {})
    with at("name"):
        document.fields["name"] = inputs.name(name)
    for field in OF_THE_ORIGINAL:
        document.fields.pop(field, None)

    counted = {m.key: m for m in document.members if m.fields.get("ratings_count", True)}
    concerned: set[str] = set()

    def carried(cells: Cells) -> Cells:
        kept = {}
        for (stage, factor), cell in cells.items():
            if (
                stage == BEFORE
                and with_ratings
                and (rating := ratings.rating(cells, stage, factor))
            ):
                copy = kept[stage, factor] = CellDoc(rating)
                if factor == "severity" and rating < document.profile.severity.top_from:
                    _carry_concerns(cell, copy, counted, document.profile.severity)
                    concerned.update(copy.beliefs)
        return kept

    for _, mode in document.modes():
        for effect in mode.effects:
            effect.cells = carried(effect.cells)
        for cause in mode.causes:
            cause.cells, cause.actions = carried(cause.cells), []
            cause.fields |= {
                "after_p_occurrence": None,
                "after_p_detection": None,
                "no_action_reason": "",
            }
    # Whoever raised a concern keeps a seat for it, outside the new team.
    document.members = [
        MemberDoc(key, member.fields | {"removed": True, "role": RATER})
        for key, member in counted.items()
        if key in concerned
    ]
    document.cells = {}
    return import_project(user, document, f"a copy of {original.name}")


def similar_modes(user: User, typed: str) -> list[dict[str, str]]:
    """From the newest failure modes of the projects that the user may see."""
    typed = typed.strip()[:200]
    if len(typed) < 3:
        return []
    modes = (
        FailureMode.objects.filter(project__in=projects_of(user)).exclude(name="").order_by("-pk")
    )
    known = dict(reversed(modes.values_list("name", "project__name")[:SEARCHED]))
    names = [name for name in known if name != typed and len(typed) / 2 <= len(name) <= 300]
    found = process.extract(
        typed,
        names,
        scorer=fuzz.WRatio,
        processor=utils.default_process,
        limit=SUGGESTED,
        score_cutoff=75,
    )
    return [{"name": name, "project": known[name]} for name, _, _ in found]
