"""Writing any number of cells in one act. Each is checked at once, and all are saved together."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.stages import Severity, failure_severities
from apps.projects.editing import Conflict, Edit, EditConflict
from apps.projects.models import Member
from apps.ratings.cells import Place, cells_at
from apps.ratings.loading import load_study
from apps.ratings.operations import Vote, agree_all, rate_all, rater_for, read_vote
from apps.worksheets.models import Cause, Effect, Part
from apps.worksheets.operations import CHECKS, update_parts


class Writes:
    def __init__(self, edit: Edit) -> None:
        self.edit, self._profile = edit, edit.project.profile
        self._parts: dict[Part, dict[str, Any]] = {}
        self._scores: dict[Place, float | None] = {}
        self._beliefs: dict[Place, tuple[Member, str]] = {}

    def field(self, part: Part, name: str, typed: object, seen: object = None) -> None:
        """`seen` is what the editor started from, if that is known."""
        check, current = CHECKS[part.entity][name], getattr(part, name)
        with at(name):
            value = check(typed)
            stale = seen is not None and current not in (check(seen), value)
        if stale:
            raise EditConflict(name, current)
        self._parts.setdefault(part, {})[name] = value

    def extra(self, row: Cause, column: str, typed: object, seen: object = None) -> None:
        current = row.extra.get(column, "")
        if seen is not None and current not in (seen, typed):
            raise EditConflict(column, current)
        pending = self._parts.get(row, {}).get("extra", row.extra)
        self.field(row, "extra", {**pending, column: typed})

    def belief(self, place: Place, typed: object, seat: Member) -> None:
        member = rater_for(self.edit, seat)
        self._beliefs[place] = member, read_vote(place.scale(self._profile), typed, "")[0]

    def agreed(self, place: Place, typed: object, seen: object = None) -> None:
        whole = inputs.or_none(place.scale(self._profile).level)
        with at("value"):
            score = self._scores[place] = whole(typed)
        if seen is not None:
            cell = place.stored(self.edit.project)
            if (current := cell and cell.agreed) not in (whole(seen), score):
                raise EditConflict("value", current)

    @cached_property
    def _net(self) -> tuple[dict[int, Severity], dict[str, int]]:
        project = self.edit.project
        keyed = dict(project.modes.exclude(key="").values_list("key", "pk"))
        return failure_severities(load_study(project)), keyed

    def inherited(self, effect: Effect) -> list[float]:
        """The severities that its cell may show from above."""
        severities, keyed = self._net
        own, far = severities.get(effect.mode_id), severities.get(keyed.get(effect.link, 0))
        found = [far, own if own and own.mode != effect.mode_id else None]
        return [each.value for each in found if each and each.value]

    def save(self) -> None:
        edit = self.edit
        update_parts(edit, self._parts)
        if self._parts and (self._scores or self._beliefs):
            edit.settle()  # an effect that was given another name is its own, and can be rated
        if self._scores:
            cells = cells_at(edit.project, list(self._scores))
            agree_all(edit, dict(zip(cells, self._scores.values(), strict=True)))
        if self._beliefs:
            cells = cells_at(edit.project, list(self._beliefs))
            given = zip(cells, self._beliefs.values(), strict=True)
            rate_all(edit, [Vote(cell, member, text, "") for cell, (member, text) in given])


def _cell_of(change: Mapping[str, Any]) -> tuple[Any, ...]:
    """An agreed value is one cell whatever set it; each member's rating is another."""
    return tuple(
        change.get(name) or "" for name in ("entity", "entity_id", "field", "stage", "seat")
    )


def refuse_if_overwriting(edit: Edit, revision: int) -> None:
    """The editor last saw the worksheet at `revision`. What colleagues changed since is theirs."""
    own = {_cell_of(change) for change in edit.changes if change.get("field")}
    later = edit.project.changes.filter(revision__gt=revision).exclude(member=edit.seat)
    for change in later.values("entity", "entity_id", "field", "stage", "seat", "actor", "label"):
        if _cell_of(change) in own:
            raise Conflict(
                f"{change['actor']} has just changed {change['label'] or 'one of these cells'}. "
                "Nothing was overwritten; look at it, then try again."
            )
