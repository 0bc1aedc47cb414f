"""Which item of one state is which of another.

A row is known by its ref. A failure mode or a step is known by its key if it has one, or else by
the rows that it holds, so renaming it or sorting a sheet changes nothing.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable
from enum import Enum, auto
from functools import lru_cache

from rapidfuzz import fuzz

from apps.methods.folding import fold
from apps.reviews.state import (
    ACTION,
    CHARACTERISTIC,
    EFFECT,
    FUNCTION,
    MODE,
    ROW,
    STEP,
    Item,
    State,
)

SIMILAR = 60  # of 100


class Rows(Enum):
    """What shows that two rows are one."""

    BY_REF = auto()  # they have one origin
    BY_REF_AND_TEXT = auto()  # a sheet that we did not export
    BY_TEXT = auto()  # another project, whose refs mean nothing here
    AS_A_COPY = auto()  # one that is followed for the first time, and may once have been copied


@lru_cache(maxsize=4096)
def _plainly(text: str) -> str:
    return " ".join(fold(text).split())


def folded(item: Item) -> str:
    return _plainly(item.name)


def _texts(state: State, row: Item) -> tuple[str, str]:
    return folded(state.items[row.parent]), folded(row)


def similarity(one: str, other: str) -> float:
    return fuzz.ratio(one[:1000], other[:1000])


class _Matcher:
    def __init__(
        self,
        new: State,
        old: State,
        reserved: Collection[str],
        scattered: bool,
        among: Collection[str],
    ) -> None:
        self.among = among
        self.new, self.old, self.scattered = new, old, scattered
        self.found = {key: key for key in new.items if key in old.items}
        self.reserved = reserved
        self.used = {*self.found, *reserved}

    def _pair(self, item: Item, other: Item) -> None:
        self.found[item.key] = other.key
        self.used.add(other.key)

    def _open(self, items: Iterable[Item]) -> list[Item]:
        return [item for item in items if item.key not in self.found and item.key in self.among]

    def _free(self, items: Iterable[Item]) -> list[Item]:
        return [item for item in items if item.key not in self.used]

    def _by(self, kind: str, sign: Callable[[State, Item], Hashable], shared: bool = False) -> None:
        """Pairs those with the same sign. `shared` lets several new ones be one old."""
        if not (waiting := self._open(self.new.of_kind(kind))):
            return
        known: dict[Hashable, list[Item]] = {}
        olds = [item for item in self.old.of_kind(kind) if item.key not in self.reserved]
        for other in reversed(olds if shared else self._free(olds)):
            known.setdefault(sign(self.old, other), []).append(other)
        for item in waiting:
            if (mark := sign(self.new, item)) and (others := known.get(mark)):
                self._pair(item, others[-1] if shared else others.pop())

    def _parent(self, state: State, item: Item) -> str:
        return self.found.get(item.parent, item.parent) if state is self.new else item.parent

    def _by_name(self, kind: str) -> None:
        def sign(state: State, item: Item) -> Hashable:
            named = folded(item), item.values.get("number", "")
            return any(named) and (self._parent(state, item), *named)

        self._by(kind, sign, shared=self.scattered and kind in (STEP, MODE))

    def _by_votes(self, kind: str, votes: Counter[tuple[str, str]]) -> None:
        for (key, other), _ in votes.most_common():
            free = other not in self.used or (self.scattered and other not in self.reserved)
            if (
                key not in self.found
                and key in self.among
                and free
                and self.old.items[other].kind == kind
            ):
                self._pair(self.new.items[key], self.old.items[other])

    def _by_children(self, kind: str, child: str) -> None:
        pairs = ((item, self.found.get(item.key)) for item in self.new.of_kind(child))
        self._by_votes(kind, Counter((i.parent, self.old.items[o].parent) for i, o in pairs if o))

    def _by_anchors(self, kind: str) -> None:
        """An item that sums up rows of its source is the one that summed up the same rows."""
        holders: dict[str, list[str]] = {}
        for other in self._free(self.old.of_kind(kind)):
            for ref in other.notes.get("anchors", ()):
                holders.setdefault(ref, []).append(other.key)
        items = self._open(self.new.of_kind(kind))
        refs = ((item.key, ref) for item in items for ref in item.notes.get("anchors", ()))
        self._by_votes(kind, Counter((key, o) for key, ref in refs for o in holders.get(ref, ())))

    def _siblings(self, items: list[Item], others: list[Item], replaces: bool) -> None:
        """By their names; the same number that is left on both sides was reworded."""
        if len(items) == len(others) == 1 and replaces:
            self._pair(items[0], others[0])
            return
        scored = sorted(
            (-similarity(folded(item), folded(other)), abs(a - b), a, b)
            for a, item in enumerate(items)
            for b, other in enumerate(others)
        )
        left, right = dict(enumerate(items)), dict(enumerate(others))
        for unlike, _, a, b in scored:
            if -unlike >= SIMILAR and a in left and b in right:
                self._pair(left.pop(a), right.pop(b))
        if replaces and len(left) == len(right):
            for item, other in zip(left.values(), right.values(), strict=True):
                self._pair(item, other)

    def _within(self, parent_kind: str, kind: str) -> None:
        for parent in self.new.of_kind(parent_kind):
            if (home := self.found.get(parent.key)) is None:
                continue
            own = self.new.under(parent.key, kind)
            taken = {self.found.get(item.key) for item in own}
            others = [
                o
                for o in self.old.under(home, kind)
                if o.key not in taken and o.key not in self.reserved
            ]
            if items := self._open(own):
                # What each side has added to a parent that they share are two things.
                self._siblings(items, others, replaces=home not in self.reserved)

    def _by_ref_and_similar_text(self) -> None:
        tagged = {row.tag: row for row in self._free(self.old.of_kind(ROW))}
        for row in self._open(self.new.of_kind(ROW)):
            if other := tagged.pop(row.tag, None):
                texts = zip(_texts(self.new, row), _texts(self.old, other), strict=True)
                alike = [similarity(*pair) for pair in texts if all(pair)]
                if alike and (alike[-1] >= SIMILAR or sum(alike) >= SIMILAR * len(alike)):
                    self._pair(row, other)

    def _as_a_copy(self) -> None:
        """A row under the same ref, step and failure mode, whose cause is much the same."""

        def place(state: State, row: Item) -> Hashable:
            mode = state.items[row.parent]
            return row.tag, folded(state.items[mode.parent]), folded(mode)

        placed = {place(self.old, row): row for row in self._free(self.old.of_kind(ROW))}
        for row in self._open(self.new.of_kind(ROW)):
            other = placed.get(place(self.new, row))
            if other and similarity(folded(row), folded(other)) >= SIMILAR:
                self._pair(row, other)

    def _rows(self, rule: Rows) -> None:
        if rule is Rows.BY_REF:
            for kind in (ROW, MODE, STEP, FUNCTION, CHARACTERISTIC):
                self._by(kind, lambda _, item: item.tag)
            return

        def in_step(state: State, row: Item) -> Hashable:
            step = state.items[state.items[row.parent].parent]
            return any(_texts(state, row)) and (folded(step), *_texts(state, row))

        if rule is Rows.BY_REF_AND_TEXT:
            self._by(ROW, lambda state, row: row.tag and (row.tag, *_texts(state, row)))
        self._by(ROW, in_step)
        if "name" not in self.new.fields[STEP]:
            self._by(ROW, lambda state, row: any(_texts(state, row)) and _texts(state, row))
        if rule is Rows.BY_REF_AND_TEXT:
            self._by_ref_and_similar_text()
        elif rule is Rows.AS_A_COPY:
            self._as_a_copy()

    def run(self, rule: Rows) -> dict[str, str]:
        self._rows(rule)
        self._by_children(MODE, ROW)
        self._by_children(STEP, MODE)
        for kind in (STEP, FUNCTION, CHARACTERISTIC, MODE):
            self._by_name(kind)
            self._by_anchors(kind)
        self._within(MODE, EFFECT)
        self._within(ROW, ACTION)
        return self.found


def match(
    new: State,
    old: State,
    rule: Rows,
    reserved: Collection[str] = (),
    scattered: bool = False,
    among: Collection[str] | None = None,
) -> dict[str, str]:
    """For the new state's keys, or those `among` them, the old one's that are not `reserved`.

    In a `scattered` state, as in a sorted sheet, one failure mode or step may stand several times.
    """
    return _Matcher(new, old, reserved, scattered, new.items if among is None else among).run(rule)
