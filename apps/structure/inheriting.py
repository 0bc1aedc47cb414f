"""Ratings that stay behind when a link is cut, and those that move up when one is made."""

from collections.abc import Collection, Iterable
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q

from apps.methods.errors import Invalid, quoted
from apps.methods.scale import BEFORE, SOD
from apps.methods.stages import failure_severities
from apps.projects.bulk import insert
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Project
from apps.ratings.cells import Place
from apps.ratings.loading import load_study
from apps.ratings.models import Question, Rating
from apps.ratings.settlements import UNDECIDED, decided
from apps.ratings.sources import rated_cells
from apps.ratings.standing import Standing, Standings
from apps.structure.model import Structure
from apps.worksheets.links import Uppers
from apps.worksheets.models import Cause, Cell, Effect, FailureMode
from apps.worksheets.operations import add_effect

Kept = list[dict[str, Any]]  # cells: each with its stage, factor, decisions and ratings


def kept(cells: Iterable[Cell]) -> Kept:
    return [
        {
            "stage": cell.stage,
            "factor": cell.factor,
            "decided": decided(cell),
            "ratings": list(cell.ratings.values("member_id", "belief", "reason")),
        }
        for cell in cells
    ]


def replace_ratings(edit: Edit, owner: Effect | Cause, new: Kept) -> None:
    """All of an effect's, or a row's O and D before action. An undo finds the old in the log."""
    own = owner.cells.all()
    own = own if isinstance(owner, Effect) else own.filter(stage=BEFORE, factor__in=SOD)
    if (was := kept(own.filter(pk__in=rated_cells().values("pk")))) == new:
        return
    Rating.objects.filter(cell__in=own).delete()
    own.update(**UNDECIDED)
    for each in new:
        cell = Place(owner, each["stage"], each["factor"]).cell(edit.project)
        Cell.objects.filter(pk=cell.pk).update(**UNDECIDED | each["decided"])
        insert(Rating, ({**rating, "cell_id": cell.pk} for rating in each["ratings"]))
    edit.log("inherit", owner, old=_in_words(was), new=_in_words(new), detail={"was": was})


def _in_words(cells: Kept) -> list[str] | None:
    said = []
    for cell in cells:
        values = cell["decided"].get("agreed") or ", ".join(r["belief"] for r in cell["ratings"])
        said.append(f"{cell['factor']}{'' if cell['stage'] == BEFORE else ' after'} {values}")
    return said or None


def _badness(standing: Standing) -> tuple[float, ...]:
    if agreed := standing.cell.agreed:
        return standing.scale.place_of(agreed), standing.scale.grade_of(agreed)
    group = standing.group
    return (group.stated_mean or 0, group.expected_grade or 0) if group else (0, 0)


def _worst_first(project: Project, effects: Q) -> list[Standing]:
    found = Standings(project, effects & Q(stage=BEFORE)).by_id.values()
    return sorted((each for each in found if each.rating), key=_badness, reverse=True)


def _require_revealed(effects: Collection[int]) -> None:
    """Ratings that wait for their reveal could not stay behind."""
    asked = Question.objects.filter(cell__effect__in=effects, revealed=False, session__blind=True)
    if question := asked.first():
        raise Conflict(
            f"A severity that passes along this link is being rated in “{question.session}”. "
            "Cut the link after the reveal."
        )


class Inheritance:
    """What the failures of the net passed on, as it was before some of its links were cut."""

    def __init__(self, edit: Edit, before: Structure, deletions: Collection[int]) -> None:
        self.edit, self.before, self.uppers = edit, before, Uppers(before.links())
        self._linked = [effect["id"] for effect in before.effects if effect["link"]]
        self._there = Q(deleted_in=None) | Q(deleted_in__in=deletions)
        self._known: dict[int, list[tuple[str, Kept]]] = {}

    def _sources(self, upper: int) -> set[int]:
        effects = Effect.with_deleted.filter(self._there, mode__in=self.uppers.of(upper))
        ids = set(effects.values_list("pk", flat=True)).difference(self._linked)
        _require_revealed(ids)
        return ids

    def _severities(self, upper: int) -> list[tuple[str, Kept]]:
        """The worst, and any other whose safety concern would be lost with it."""
        if upper not in self._known:
            found = _worst_first(self.edit.project, Q(effect__in=self._sources(upper)))
            cells = [each.cell for at, each in enumerate(found) if not at or each.concerned]
            owners = Effect.with_deleted.filter(pk__in=[cell.effect_id for cell in cells])
            names = {pk: a or b for pk, a, b in owners.values_list("pk", "name", "mode__name")}
            self._known[upper] = [(names[cell.effect_id or 0], kept([cell])) for cell in cells]
        return self._known[upper]

    def leave_severity(self, effect: Effect, upper: int) -> None:
        worst, *concerns = self._severities(upper) or [("", [])]
        replace_ratings(self.edit, effect, worst[1])
        for name, cells in concerns:
            replace_ratings(self.edit, add_effect(self.edit, effect.mode, {"name": name}), cells)

    def admit_relink(self, effect: Effect, upper: int) -> None:
        """The effect was this failure and is now another, so its rows may fall."""
        old = _worst_first(self.edit.project, Q(effect__in=self._sources(upper)))
        new = failure_severities(load_study(self.edit.project, (), [effect.mode_id]))[
            effect.mode_id
        ]
        if old and new.value is None:
            raise Invalid("That failure has no severity yet. Rate it, then link to it.", "link")
        flagged = any(each.concerned for each in old) and not new.safety
        falls = flagged or (old and (new.value or 0) < (old[0].rating or 0))
        if falls and not self.edit.seat.has_role(FACILITATOR):
            raise PermissionDenied("This link would lower a severity, which takes a facilitator.")

    def leave_likelihood(self, row: Cause, lower: int) -> None:
        """A row that was analysed below takes the O and D of the worst row there."""
        project, modes = self.edit.project, [lower]
        if rated_cells().filter(cause=row, stage=BEFORE, factor__in=SOD).exists():
            return
        far = {c["id"]: self.before.failure_by_key.get(c["link"]) for c in self.before.causes}
        rated: list[tuple[tuple[float, float], list[Standing]]] = []
        for mode in modes:
            rows = list(Cause.with_deleted.filter(self._there, mode=mode))
            standings = Standings(project, Q(cause__in=rows))
            for each in rows:
                own = [standings[Place(each, BEFORE, key)] for key in project.profile.keys[1:]]
                ratings = [standing.rating or 0 for standing in own]
                if all(ratings):
                    rated.append(((ratings[0] * ratings[-1], ratings[0]), own))
                elif not any(ratings) and (below := far.get(each.pk)):
                    modes += [below["id"]] * (below["id"] not in modes)
        if rated:
            worst = max(rated, key=lambda pair: pair[0])[1]
            replace_ratings(self.edit, row, kept(standing.cell for standing in worst))


def admit_links(edit: Edit, effects: Collection[Effect], far: dict[int, FailureMode]) -> None:
    """These effects have just been linked, so their own ratings no longer count.

    A failure without a severity takes theirs. Otherwise it must be no milder.
    """
    project = edit.project
    asked = Question.objects.filter(cell__effect__in=effects, session__closed=False).first()
    if asked:
        raise Conflict(f"This effect is being rated in “{asked.session}”. Close that first.")
    own = [] if edit.reversing else _worst_first(project, Q(effect__in=effects))
    uppers = [far[standing.cell.effect_id or 0] for standing in own]
    found = failure_severities(load_study(project, (), [mode.pk for mode in uppers])) if own else {}
    for standing, upper in zip(own, uppers, strict=True):
        if found[upper.pk].value is None:
            blank = upper.effects.filter(link="").first() or add_effect(edit, upper, {})
            replace_ratings(edit, blank, kept([standing.cell]))
            found |= failure_severities(load_study(project, (), [upper.pk]))
        theirs, name = found[upper.pk], quoted(upper.name)
        if (theirs.value or 0) < (standing.rating or 0):
            raise Invalid(
                f"This effect is rated {standing.named}, but {name} only "
                f"{standing.scale.named(theirs.value)}. Settle which is right, then link them.",
                "link",
            )
        if standing.concerned and not theirs.safety:
            message = f"This effect has a safety concern that {name} lacks. Answer it first."
            raise Invalid(message, "link")
