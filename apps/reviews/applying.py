"""Writing the taken changes into the worksheet, as one edit."""

from collections.abc import Sequence
from typing import Any

from apps.exchange.project_file.packing import packed, unpacked
from apps.grid.moving import last_child, mend_after_moves
from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.scale import AFTER, BEFORE, FACTORS
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.ratings.cells import Place, cells_at
from apps.ratings.operations import agree_all
from apps.ratings.sources import rated_cells
from apps.reviews import action_steps, deciding
from apps.reviews.adding import MODELS, add_parts
from apps.reviews.comparing import REMOVED, Change
from apps.reviews.fields import AFTER_RATINGS
from apps.reviews.functions import Functions
from apps.reviews.models import Base, Review
from apps.reviews.preparing import changes_of, require_access
from apps.reviews.sent_copies import digest
from apps.reviews.state import (
    ACTION,
    CHARACTERISTIC,
    EFFECT,
    EXTRA,
    FUNCTION,
    MODE,
    PLACE,
    POINTERS,
    ROW,
    STEP,
    Item,
    State,
    id_in,
)
from apps.reviews.undoing import VERB
from apps.structure.inheriting import kept, replace_ratings
from apps.worksheets import deleting, operations, order
from apps.worksheets.links import key_of
from apps.worksheets.models import Effect, FailureMode, Process

_NESTED = (FUNCTION, CHARACTERISTIC)
_CHECKS = operations.CHECKS | {ROW: operations.CHECKS[ROW] | {"no_action_reason": inputs.text}}


class _Taking:
    def __init__(self, edit: Edit, theirs: State, here: set[str], with_ratings: bool) -> None:
        """`here` are the keys of theirs that this project has."""
        self.edit, self.theirs, self.here, self.with_ratings = edit, theirs, here, with_ratings
        self.new: set[str] = set()
        self.keys: dict[str, str] = {}  # for theirs that are added: our new keys
        self.parts: dict[str, Any] = {}
        self.updates: dict[Any, dict[str, Any]] = {}
        self.ratings: dict[str, dict[Place, float | None]] = {}  # by reason
        self.actions: dict[int, dict[str, Any]] = {}

    def _need(self, key: str, with_rows: bool = False) -> None:
        if not key or key in self.here or (key in self.new and not with_rows):
            return
        item = self.theirs.items[key]
        self.new.add(key)
        self._need(item.parent)
        along = {MODE: (EFFECT, ROW) if with_rows else (EFFECT,), ROW: (ACTION,)}.get(item.kind, ())
        for child in (child for kind in along for child in self.theirs.under(key, kind)):
            self._need(child.key)

    def _find_what_is_new(self, changes: Sequence[Change]) -> None:
        for change in (change for change in changes if change.state != REMOVED):
            item = self.theirs.items[change.key]
            if change.key not in self.here:
                holder = item.parent if item.kind == EFFECT else item.key
                self._need(holder, with_rows=True)
                self._need(item.key)
                item.values |= (
                    {change.name: change.value}
                    if change.name and change.name != PLACE and change.value is not None
                    else {}
                )
            elif change.name == PLACE or change.name in POINTERS.get(change.kind, ()):
                for key in change.value if isinstance(change.value, list) else [change.value]:
                    self._need(key, with_rows=change.name != PLACE)

    def _load(self, changes: Sequence[Change]) -> None:
        for kind, model in MODELS.items():
            keys = {
                key
                for c in changes
                for key in (c.key, c.value)
                if isinstance(key, str)
                and key.startswith(f"{kind}:")
                and (key == c.key or key in self.here)
            }
            keys |= (
                {k for k in self.here if k.startswith(f"{kind}:")}
                if kind in (STEP, MODE)
                else set()
            )
            found = model.objects.filter(project=self.edit.project).in_bulk({*map(id_in, keys)})
            self.parts |= {key: found[id_in(key)] for key in keys - self.new if id_in(key) in found}

    def _own_key(self, key: str) -> str:
        return self.keys.get(key, key).partition(":")[2]

    def _holder(self, kind: str, parent: str) -> int | str:
        return int(self.parts[parent].pk) if kind == FUNCTION else self._own_key(parent)

    def _pointer(self, key: str | None) -> str:
        """Empty if what it points to has not been taken."""
        if key not in self.here and key not in self.new:
            return ""
        assert key is not None
        return key_of(self.parts[key]) if key in self.parts else self._own_key(key)

    def _write(self, item: Item, name: str, value: Any, reason: str = "") -> None:
        if item.kind == ACTION:
            self.actions.setdefault(item.pk, {})[name] = value
        elif name in POINTERS.get(item.kind, ()) and item.kind == FUNCTION:
            served = [key for each in value or () if (key := self._pointer(each))]
            self.functions.put(self._own_key(item.key), name, served)
        elif item.kind in _NESTED:
            self.functions.put(self._own_key(item.key), name, value)
        elif name in (*FACTORS, *AFTER_RATINGS):
            stage = AFTER if name in AFTER_RATINGS else BEFORE
            place = Place(self.parts[item.key], stage, name.removeprefix("after_"))
            self.ratings.setdefault(reason, {})[place] = value
        else:
            self._write_field(item, name, value)

    def _write_field(self, item: Item, name: str, value: Any) -> None:
        part = self.parts[item.key]
        function = self.shown_functions.get(item.key) if name in ("function", "requirement") else ""
        if function:
            self.functions.put(function, "name" if name == "function" else name, value)
            return
        values = self.updates.setdefault(part, {})
        if name in POINTERS.get(item.kind, ()):
            value = self._pointer(value)
        elif name == "rowless":
            name, value = "focus", not value
        elif name.startswith(EXTRA):
            name, value = (
                "extra",
                values.get("extra", part.extra) | {name.removeprefix(EXTRA): value},
            )
        with at(item.tag or item.name[:40]), at(name):
            values[name] = _CHECKS[item.kind][name](
                "" if value is None and name == "affects" else value
            )

    def _add(self) -> None:
        items = [item for key, item in self.theirs.items.items() if key in self.new]
        made = add_parts(self.edit, items, self.theirs)
        self.parts |= made
        self.keys |= {key: f"{part.entity}:{part.pk}" for key, part in made.items()}
        self.functions = Functions(self.edit.project)
        for item in (item for kind in _NESTED for item in items if item.kind == kind):
            key = self.functions.add(item, self._holder(item.kind, item.parent))
            self.keys[item.key] = f"{item.kind}:{key}"
        for item in (item for item in items if item.kind != ACTION):
            rest = {*POINTERS.get(item.kind, ()), "rowless", "category", "no_action_reason"}
            if self.with_ratings and not (item.kind == EFFECT and self._pointer(item.get("link"))):
                rest |= {*FACTORS}
            for name in sorted(rest & item.values.keys()):
                self._write(item, name, item.values[name])

    def _change(self, change: Change, reason: str) -> None:
        item = self.theirs.items[change.key]
        if change.name == PLACE and change.kind in _NESTED:
            holder = self._holder(change.kind, change.value)
            self.functions.move(change.kind, self._own_key(change.key), holder)
        elif change.name != PLACE:
            self._write(item, change.name, change.value, reason)
        if change.name == "link" and not change.value:  # what it showed is its own from now on
            self._write(item, "name", item.get("name"))

    def _move(self, changes: Sequence[Change]) -> None:
        """A failure mode goes with its last row, unless it is theirs too or may be linked to."""
        left = set()
        for change in changes:
            if change.name == PLACE and change.kind in (MODE, ROW) and change.key in self.here:
                part, parent = self.parts[change.key], self.parts[change.value]
                part.refresh_from_db()
                left |= {part.mode_id} if change.kind == ROW else set()
                order.place(self.edit, part, parent, last_child(parent))
        left = {pk for pk in left if f"{MODE}:{pk}" not in self.theirs.items}
        modes = self.edit.project.modes.filter(pk__in=left, key="")
        if emptied := list(modes.exclude(pk__in=self.edit.project.causes.values("mode"))):
            deleting.mark_deleted(self.edit, emptied)

    def _remove(self, changes: Sequence[Change]) -> None:
        parts = [self.parts[change.key] for change in changes if change.kind in MODELS]
        rows = [part for part in parts if part.entity == ROW]
        steps = self.edit.project.processes.filter(modes__in={row.mode_id for row in rows})
        emptied = {step.pk for step in steps} - {
            s.pk for s in self.theirs.of_kind(STEP) if s.is_stored
        }
        for part in (
            part
            for kind in (Effect, FailureMode, Process)
            for part in parts
            if isinstance(part, kind)
        ):
            if type(part).objects.filter(pk=part.pk).exists():
                deleting.delete_part(self.edit, part)
        deleting.delete_rows(
            self.edit, list(self.edit.project.causes.filter(pk__in=[r.pk for r in rows]))
        )
        for step in self.edit.project.processes.filter(pk__in=emptied):
            if not step.modes.exists():
                deleting.delete_part(self.edit, step)

    def _rate(self) -> None:
        """Only a rating that was taken with a reason answers a member's safety concern."""
        project = self.edit.project
        gone = {(c["entity"], c["entity_id"]) for c in self.edit.changes if c["verb"] == "delete"}
        for reason, wanted in self.ratings.items():
            places = [place for place in wanted if (place.owner.entity, place.owner.pk) not in gone]
            scores = (inputs.or_none(p.scale(project.profile).level)(wanted[p]) for p in places)
            cells = dict(zip(cells_at(project, places), scores, strict=True)) if places else {}
            concerns = {
                c: score for c, score in cells.items() if c.factor == "severity" and not reason
            }
            agree_all(self.edit, concerns, answers_concerns=False)
            agree_all(
                self.edit, {c: score for c, score in cells.items() if c not in concerns}, reason
            )

    def _rate_unlinked(self, key: str, reason: str) -> None:
        """As a part of what the link leaves behind, so that an undo can put the link back."""
        if key not in self.here or not (severity := self.theirs.items[key].get("severity")):
            return
        effect = self.parts[key]
        left = kept(effect.cells.filter(stage=BEFORE, pk__in=rated_cells().values("pk")))
        (cell,) = left or [{"stage": BEFORE, "factor": "severity", "decided": {}, "ratings": []}]
        if cell["decided"].get("agreed") != severity:
            cell["decided"] |= {"agreed": severity, "agreed_reason": reason}
            replace_ratings(self.edit, effect, [cell])

    def _act(self, removed: Sequence[Change]) -> list[action_steps.Step]:
        self.actions |= {id_in(c.key): action_steps.GIVEN_UP for c in removed if c.kind == ACTION}
        steps = [action_steps.change_action(self.edit, *each) for each in self.actions.items()]
        for item in (item for item in self.theirs.of_kind(ACTION) if item.key in self.new):
            row = id_in(self.keys.get(item.parent, item.parent))
            steps.append(action_steps.add_action(self.edit, row, item.values))
        return steps

    def run(
        self, taken: Sequence[tuple[Change, str]], shown_functions: dict[str, str]
    ) -> list[action_steps.Step]:
        changes, self.shown_functions = [change for change, _ in taken], shown_functions
        removed = [change for change in changes if change.state == REMOVED]
        self._find_what_is_new(changes)
        self._load(changes)
        self._add()
        for change, reason in taken:
            if change.name and change.key in self.here:
                self._change(change, reason)
        for change in (change for change in removed if change.kind in _NESTED):
            self.functions.remove(self._own_key(change.key))
        for element, values in self.functions.updates().items():
            self.updates.setdefault(element, {}).update(values)
        operations.update_parts(self.edit, self.updates)
        self._move(changes)
        self._remove(removed)
        mend_after_moves(self.edit)
        self._rate()
        self.edit.settle()
        for change, reason in taken:
            if (change.kind, change.name, change.value) == (EFFECT, "link", None):
                self._rate_unlinked(change.key, reason)
        return self._act(removed)


def require_current(edit: Edit, review: Review) -> None:
    edit.require(FACILITATOR)
    require_access(edit.seat, review)
    if review.state != Review.OPEN:
        raise Conflict(f"This review has been {review.state} already.")
    if review.revision != edit.project.revision:
        raise Conflict(
            "The project has changed since it was compared. Nothing was applied; compare again."
        )


def apply(
    edit: Edit, review: Review, decisions: deciding.Decisions, with_ratings: bool = True
) -> int:
    """All or nothing. Returns how many changes were taken."""
    require_current(edit, review)
    changes, outcome = changes_of(review), unpacked(review.outcome)
    taken, theirs = deciding.taken_changes(changes, decisions), State.read(outcome["theirs"])
    edit.reason, edit.title = f"From {review.title}", "review"
    taking = _Taking(edit, State.read(outcome["theirs"]), set(outcome["here"]), with_ratings)
    steps, base = taking.run(taken, outcome["functions"]), None
    if review.follow and review.kind == Review.RELEASE:
        content = packed(theirs.renamed(taking.keys).stored())
        review.follow.bases.filter(undone=True).delete()
        base = Base(follow=review.follow, release=review.release or 0, content=content)
        base.mark = digest(content, review.follow.pk)
        base.save()
    reasons = "; ".join(dict.fromkeys(reason for _, reason in taken if reason))
    edit.log(
        VERB,
        edit.project,
        new=f"{review.title}: took {len(taken):,} of {len(changes):,}",
        reason=reasons,
        detail={"base": base and base.pk, "actions": steps, "undone": False},
    )
    review.state, review.decisions = Review.APPLIED, deciding.stored(changes, decisions)
    if review.pk:
        review.save(update_fields=["state", "decisions"])
    return len(taken)


def discard(edit: Edit, review: Review) -> None:
    """Nothing counts as declined: a source's release is offered again."""
    edit.require(FACILITATOR)
    if review.state == Review.OPEN:
        review.state = Review.DISCARDED
        review.save(update_fields=["state"])
