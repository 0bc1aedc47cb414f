"""Which sent row each row of a returned sheet is. Refs get deleted, repeated and renumbered."""

from collections.abc import Callable, Hashable

from apps.reviews.matching import SIMILAR, folded, similarity
from apps.reviews.state import DOUBT, ROW, Item, State

_TWICE = "This row came back twice."
_GUESSED = "The sheet's refs have changed, so this row was known only by similar texts."
_CANDIDATES = 200


def _likeness(row: Item, sent: Item) -> int:
    return sum(row.values.get(name) == value for name, value in sent.values.items())


def _lineage(state: State, row: Item) -> tuple[Item, Item, Item]:
    mode = state.items[row.parent]
    return state.items[mode.parent], mode, row


def _put_originals_first(rows: list[Item], sent: dict[str, Item]) -> None:
    """Of two rows with one ref, the one that is more like what was sent keeps it."""
    bearers = {row.tag: row for row in rows}
    for row in rows:
        if (ref := row.notes.get("repeats")) in sent and ref in bearers:
            first = bearers[ref]
            if _likeness(row, sent[ref]) > _likeness(first, sent[ref]):
                first.tag, first.notes["repeats"] = "", row.notes.pop("repeats")
                row.tag, bearers[ref] = ref, row


class _Finder:
    def __init__(self, sheet: State, base: State) -> None:
        self.sheet, self.base, self.rows = sheet, base, sheet.of_kind(ROW)
        self.sent = {row.tag: row for row in base.of_kind(ROW)}
        _put_originals_first(self.rows, self.sent)
        self.refs = {row.key: row.tag for row in self.rows if self._is_in_place(row)}
        self.free = dict(self.sent)
        for ref in self.refs.values():
            del self.free[ref]
        self.names = {
            row.key: tuple(map(folded, _lineage(state, row)))
            for state, rows in ((sheet, self._open()), (base, self.free.values()))
            for row in rows
        }

    def _is_in_place(self, row: Item) -> bool:
        if (sent := self.sent.get(row.tag)) is None:
            return False
        pairs = zip(_lineage(self.sheet, row), _lineage(self.base, sent), strict=True)
        return all(one.name in ("", other.name) for one, other in pairs)

    def _open(self) -> list[Item]:
        return [row for row in self.rows if row.key not in self.refs]

    def _pair(self, row: Item, ref: str) -> None:
        self.refs[row.key] = self.free.pop(ref).tag

    def _grouped(self, levels: tuple[int, ...]) -> Callable[[Item], list[Item]]:
        """Gives the free rows that have a row's names on these levels: step, mode and cause."""

        def sign(row: Item) -> Hashable:
            return tuple(self.names[row.key][level] for level in levels)

        groups: dict[Hashable, list[Item]] = {}
        for sent in self.free.values():
            groups.setdefault(sign(sent), []).append(sent)

        def alike(row: Item) -> list[Item]:
            group = groups.get(sign(row), [])
            group[:_CANDIDATES] = [sent for sent in group[:_CANDIDATES] if sent.tag in self.free]
            return group[:_CANDIDATES]

        return alike

    def _by_all_names(self) -> None:
        """A blank name, as of a merged cell that was taken apart, fits any."""
        by_levels: dict[tuple[int, ...], list[Item]] = {}
        for row in self._open():
            levels = tuple(level for level, name in enumerate(self.names[row.key]) if name)
            by_levels.setdefault(levels, []).append(row)
        for levels in sorted(by_levels.keys() - {(), (0,)}, key=len, reverse=True):
            alike = self._grouped(levels)
            for row in by_levels[levels]:
                own = self.free.get(row.tag)
                least = _likeness(row, own) if own else 0
                fit = {sent.tag: _likeness(row, sent) for sent in alike(row)}
                fit.pop(row.notes.get("repeats", ""), None)
                if fit and max(fit.values()) >= least:
                    self._pair(row, max(fit, key=lambda ref: (fit[ref], ref == row.tag)))

    def _by_similar_names(self) -> None:
        for levels in ((1, 2), (0, 2), (0, 1)):
            alike = self._grouped(levels)
            for row in self._open():
                name = self.names[row.key][2]
                fit = {sent.tag: similarity(name, self.names[sent.key][2]) for sent in alike(row)}
                if name and fit and max(fit.values()) >= SIMILAR:
                    self._pair(row, max(fit, key=lambda ref: (fit[ref], ref == row.tag)))

    def run(self) -> int:
        self._by_all_names()
        shifted = any(row.tag and row.tag != self.refs.get(row.key, row.tag) for row in self.rows)
        guessed = self._open() if shifted or not any(row.tag for row in self.rows) else []
        if guessed:
            self._by_similar_names()
        for row in (row for row in self._open() if row.tag in self.free):
            self._pair(row, row.tag)
        for row in guessed:
            row.notes[DOUBT] = _GUESSED
        repeated = {row.notes.get("repeats") for row in self._open()}
        others = sum(row.tag != self.refs.get(row.key, row.tag) for row in self.rows)
        for row in self.rows:
            if row.key in self.refs:
                row.tag = self.refs[row.key]
                row.notes.pop("repeats", None)
            elif row.tag in self.sent:
                row.tag = ""
            if row.tag in repeated:
                row.notes[DOUBT] = _TWICE
        return others


def restore_refs(sheet: State, base: State) -> int:
    """Gives each row the ref that it was sent with. Returns how many had another, or none."""
    return _Finder(sheet, base).run()
