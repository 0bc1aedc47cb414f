"""Reversing what one revision did, as far as no later work rests on it."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied
from django.dispatch import Signal

from apps.actions.models import Action, Expectation
from apps.grid.moving import mend_after_moves
from apps.grid.removal import PartKey, removable
from apps.methods.errors import Invalid
from apps.methods.scale import BEFORE
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Change, Logged, Member
from apps.projects.seats import TOOK_A_SEAT
from apps.ratings.cells import Place, cells_at
from apps.ratings.models import Ballot, Rating
from apps.ratings.operations import Vote, count_votes, rater_for
from apps.ratings.questions import rated_blind
from apps.ratings.settlements import UNDECIDED, Decision, decide, standings_of
from apps.structure.inheriting import replace_ratings
from apps.structure.mirror import FOLLOWING
from apps.structure.reliance import POINTERS, keys_added, keys_taken_up, pointed_at
from apps.worksheets import deleting, operations, order
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Part, Process
from apps.worksheets.order import Movable

MODELS: dict[str, Any] = {model.entity: model for model in deleting.PARTS}
_PARENTS: dict[str, Any] = {Cause.entity: FailureMode, FailureMode.entity: Process}
# Sent with the `reversal`, once parts have come back and before any go.
act_reversing = Signal()
_DECISIONS = ("agree", "accept", "dismiss", "undismiss")


def _key(change: Change) -> PartKey:
    return change.entity, change.entity_id or 0


class Reversal:
    def __init__(self, edit: Edit, revision: int, cancelled: Collection[int]) -> None:
        self.edit, self.revision, self.cancelled = edit, revision, cancelled
        self.changes = list(
            edit.project.changes.filter(revision=revision).exclude(verb=TOOK_A_SEAT).order_by("-pk")
        )
        self.kept = 0
        added = [_key(change) for change in self._of("create", "restore")]
        for change in self._of("append"):
            added += [(Process.entity, pk) for pk in (change.detail or {}).get("steps", ())]
        self.added = {key for key in added if key[0] in MODELS}

    @property
    def first(self) -> Change | None:
        """The change that shows best where the act was."""
        on_cells = [c for c in self.changes if c.field and c.entity in MODELS]
        on_rows = [change for change in self.changes if change.entity == Cause.entity]
        return next(reversed(on_cells or on_rows or self.changes), None)

    def _of(self, *verbs: str) -> list[Change]:
        return [change for change in self.changes if change.verb in verbs]

    @cached_property
    def later(self) -> set[tuple[str, int, str]]:
        """The entity, id and verb of all that was done since and still stands."""
        since = self.edit.project.changes.filter(revision__gt=self.revision)
        standing = since.exclude(revision__in=self.cancelled).exclude(entity_id=None)
        done: set[Any] = set(standing.values_list("entity", "entity_id", "verb"))
        actions = [pk for entity, pk, _ in done if entity == Action.entity]
        served = Expectation.objects.filter(action__in=actions).values_list("cause", flat=True)
        done |= {(Cause.entity, row, "expect") for row in served}
        # An answer that waits for its reveal is in no log yet.
        hidden = Ballot.objects.filter(
            question__session__project=self.edit.project,
            question__revealed=False,
            given_at__gt=self.changes[0].at,
        )
        for row, effect in hidden.exclude(belief="").values_list(
            "question__cell__cause", "question__cell__effect"
        ):
            done.add((Effect.entity, effect, "vote") if effect else (Cause.entity, row, "vote"))
        return done | pointed_at(self.edit.project, self._keys_used)

    @cached_property
    def _keys_used(self) -> set[str]:
        """Those that later work has made something point to."""
        since = self.edit.project.changes.filter(revision__gt=self.revision, verb="update")
        pointing = since.exclude(revision__in=self.cancelled).filter(field__in=POINTERS)
        return keys_taken_up(pointing) if self.edit.project.structured else set()

    @cached_property
    def touched(self) -> set[PartKey]:
        return {each[:2] for each in self.later}

    def _split_is_in_use(self, part: Movable) -> bool:
        """The act gave it a parent of its own, and someone has worked on that since."""
        parent = order.parent_of(part)
        if parent is None or (parent.entity, parent.pk) not in self.added:
            return False
        own = [parent, *parent.effects.all()] if isinstance(parent, FailureMode) else [parent]
        return bool({(p.entity, p.pk) for p in own} & self.touched)

    def run(self) -> None:
        self._bring_back()
        self._move_back()
        self._put_values_back()
        self._put_ratings_back()
        self._put_decisions_back()
        self._take_inherited_back()
        act_reversing.send(Reversal, reversal=self)
        gone, kept = removable(self.edit.project, self.added, self.touched)
        deleting.mark_deleted(self.edit, gone)
        self.kept += kept
        if self._of("move", "delete"):
            mend_after_moves(self.edit)
        self._put_columns_back()

    def _with_parts(self, changes: Iterable[Change]) -> list[tuple[Change, Any]]:
        """What an act wrote into a part that it added goes and comes back with that part."""
        wanted = [c for c in changes if c.entity in MODELS and _key(c) not in self.added]
        parts = {
            entity: model.objects.in_bulk({c.entity_id for c in wanted if c.entity == entity})
            for entity, model in MODELS.items()
        }
        found = [(c, part) for c in wanted if (part := parts[c.entity].get(c.entity_id))]
        self.kept += len(wanted) - len(found)
        return found

    def _bring_back(self) -> None:
        """A part may have come back and gone again since, by steps that cancel out."""
        deletions: set[int] = set()
        for entity, model in MODELS.items():
            ids = [change.entity_id for change in self._of("delete") if change.entity == entity]
            deletions.update(
                model.with_deleted.filter(pk__in=ids).values_list("deleted_in", flat=True)
            )
        ours = deletions & {self.revision, *self.cancelled}
        self.kept += len(deletions - ours)
        for deletion in sorted(ours, reverse=True):
            deleting.bring_back(self.edit, deletion)

    def _move_back(self) -> None:
        for change, part in self._with_parts(self._of("move")):
            parent_id, sibling_id = (change.detail or {})["from"]
            parent = None
            if parents := _PARENTS.get(change.entity):
                parent = parents.objects.filter(pk=parent_id).first()
            moved_since = (*_key(change), "move") in self.later
            if moved_since or (parents and not parent) or self._split_is_in_use(part):
                self.kept += 1
                continue
            after = MODELS[change.entity].with_deleted.filter(pk=sibling_id).first()
            # A failure mode from a split has no row of its own to tell its place.
            rowless = isinstance(parent, FailureMode) and parent.process_id == part.mode.process_id
            order.place(
                self.edit,
                part,
                parent,
                after if after and order.parent_of(after) == parent else None,
                beside=part.mode if rowless else None,
            )

    def _put_values_back(self) -> None:
        updates: dict[Part, dict[str, Any]] = {}
        for change, part in self._with_parts(self._of("update")):
            current = updates.get(part, {}).get(change.field, getattr(part, change.field))
            if change.field == "extra":
                value = self._extra_as_it_was(current, change.old or {}, change.new or {})
            elif (
                current != change.new
                or not self._may_change(change)
                or self._is_base(change, part)
                or (change.field == "functions" and keys_added(change) & self._keys_used)
            ):
                self.kept += 1
                continue
            else:
                value = change.old
            updates.setdefault(part, {})[change.field] = value
        # The texts that follow a part's structure stay with it.
        for change, part in self._with_parts(self._of("update")):
            values = updates.get(part, {})
            if change.field in FOLLOWING and change.field not in values:
                for name in FOLLOWING[change.field]:
                    values.pop(name, None)
        operations.update_parts(self.edit, updates)

    def _is_base(self, change: Change, part: Logged) -> bool:
        """It first gave the part its name or its S, and later work would be left without them."""
        if change.verb not in ("update", "agree") or change.old:
            return False
        if change.field not in ("name", "severity") or change.stage not in ("", BEFORE):
            return False
        if (*_key(change), "rate") in self.later and change.field == "name":
            return True
        rows = self.edit.project.causes
        if isinstance(part, Cause):
            return _key(change) in self.touched
        path = {"process": "mode__process", "failure_mode": "mode", "effect": "mode__effects"}
        added = [
            pk for entity, pk, verb in self.later if (entity, verb) == (Cause.entity, "create")
        ]
        return bool(added) and rows.filter(pk__in=added, **{path[part.entity]: part}).exists()

    def obstacle(self) -> Change | None:
        """The later change for which a part of the act most likely stays."""
        cells = {(*_key(change), change.field, change.stage) for change in self.changes}
        since = self.edit.project.changes.filter(revision__gt=self.revision)
        near = since.exclude(revision__in=self.cancelled).filter(
            entity_id__in={change.entity_id for change in self.changes}
        )
        parts = set(map(_key, self.changes))
        found = [each for each in near.order_by("-pk") if _key(each) in parts]
        exact = [each for each in found if (*_key(each), each.field, each.stage) in cells]
        return next(iter(exact or found), None)

    def _may_change(self, change: Change) -> bool:
        return change.field in operations.CHECKS[change.entity] or self.edit.seat.may_facilitate

    def _extra_as_it_was(self, now: dict[str, str], old: Any, new: Any) -> dict[str, str]:
        """Its columns are stored together, but each is a cell of its own."""
        value = dict(now)
        for name in (name for name in old | new if old.get(name) != new.get(name)):
            if now.get(name) != new.get(name):
                self.kept += 1
            elif name in old:
                value[name] = old[name]
            else:
                del value[name]
        return value

    def _cells(self, *verbs: str) -> list[tuple[Change, Cell]]:
        found: list[tuple[Change, Effect | Cause]] = self._with_parts(self._of(*verbs))
        places = [Place(part, change.stage, change.field) for change, part in found]
        cells = cells_at(self.edit.project, places) if places else []
        return [(change, cell) for (change, _), cell in zip(found, cells, strict=True)]

    def _may_rate_for(self, seat: Member) -> bool:
        try:
            return rater_for(self.edit, seat) is not None
        except (Invalid, PermissionDenied):
            return False

    def _put_ratings_back(self) -> None:
        if not (found := self._cells("rate")):
            return
        ids = [cell.pk for _, cell in found]
        seats = {seat.key: seat for seat in self.edit.project.members.all()}
        blind = set(rated_blind(ids).values_list("cell", flat=True))
        stored = Rating.objects.filter(cell__in=ids).values_list("cell", "member", "belief")
        beliefs: dict[tuple[int, int], Any] = {(cell, seat): text for cell, seat, text in stored}
        votes = {}
        for change, cell in found:
            seat = seats[change.seat]
            place = cell.pk, seat.pk
            if cell.pk in blind or beliefs.get(place) != change.new or not self._may_rate_for(seat):
                self.kept += 1
                continue
            beliefs[place] = change.old
            reason = (change.detail or {}).get("reason", "")
            votes[place] = Vote(cell, seat, str(change.old or ""), reason)
        count_votes(self.edit, list(votes.values()))

    def _put_decisions_back(self) -> None:
        """A concern that the act answered is open again, and one raised since stays open."""
        if not (found := self._cells(*_DECISIONS)):
            return
        if not self.edit.seat.has_role(FACILITATOR):
            self.kept += len(found)
            return
        states: dict[Cell, dict[str, Any]] = {}
        rated_since = {cell for change, cell in found if (*_key(change), "rate") in self.later}
        for change, cell in found:
            was, left = (UNDECIDED | (change.detail or {})[when] for when in ("was", "now"))
            state = states.get(cell) or {name: getattr(cell, name) for name in UNDECIDED}
            own = ("dismissal",) if "dismiss" in change.verb else ("agreed", "agreed_reason")
            reopened = cell in rated_since and "dismissal" in own and was["dismissal"]
            if (
                reopened
                or self._is_base(change, cell.owner)
                or any(state[name] != left[name] for name in own)
            ):
                self.kept += 1
            else:
                states[cell] = state | {name: was[name] for name in was if was[name] != left[name]}
        decisions = []
        for cell, standing in zip(states, standings_of(self.edit, list(states)), strict=True):
            state = states[cell]
            if cell in rated_since:
                state["concern_raised"] |= bool(standing.concerned)
                state["settled"] &= cell.settled
                state["confirmed"] &= cell.confirmed
            verb, logged = "agree", {"old": cell.agreed, "new": state["agreed"]}
            if state["dismissal"] != cell.dismissal:
                verb, logged = "dismiss" if state["dismissal"] else "undismiss", {}
            logged["group_rating"] = standing.group_rating
            decisions.append(Decision(cell, state, verb, logged))
        decide(self.edit, decisions)

    def _take_inherited_back(self) -> None:
        for change, part in self._with_parts(self._of("inherit")):
            if any((*_key(change), verb) in self.later for verb in ("rate", "vote", *_DECISIONS)):
                self.kept += 1
            else:
                replace_ratings(self.edit, part, (change.detail or {})["was"])

    def _put_columns_back(self) -> None:
        for change in self._of("add_column", "remove_column"):
            there = (change.new or change.old) in self.edit.project.extra_columns
            try:
                if change.new and there:
                    operations.remove_column(self.edit, change.new)
                elif change.old and not there:
                    operations.add_column(self.edit, change.old)
            except Conflict:
                self.kept += 1
