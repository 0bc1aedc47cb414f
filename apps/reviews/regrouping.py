"""Rows that a returned sheet puts under another step or failure mode than they were sent in.

A shared cell that is retyped in one row usually edits what all its rows share. It does not if the
row is new, or if it now names another step or failure mode: that must leave the others alone.
"""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from apps.reviews.matching import folded
from apps.reviews.state import EFFECT, MODE, ROW, STEP, Item, State

Keys = dict[str, str]


def _label(step: Item) -> tuple[str, str]:
    return folded(step), step.get("number") or ""


def _with_steps_found(sheet: State, found: Mapping[str, str], base: State) -> tuple[State, Keys]:
    keys, steps, renumbered = dict(found), sheet.of_kind(STEP), {}
    sent = {step.key: _label(base.items[keys[step.key]]) for step in steps if step.key in keys}
    named: dict[tuple[str, str], str] = {}
    for step in (step for step in steps if sent.get(step.key) == _label(step)):
        named.setdefault(_label(step), keys[step.key])
    halves: dict[tuple[str, str], set[str]] = {}
    for (name, number), key in named.items():
        for half in ((name, ""), ("", number)):
            halves.setdefault(half, set()).add(key)
    for step in steps:
        if not any(label := _label(step)) or label == sent.get(step.key):
            continue
        # A row that was given only a step's name has the number of its old step or the row above.
        half = (label[0], "") if label[0] and ("", label[1]) in halves else label
        misnumbered = half != label and label[1] == sent.get(step.key, label)[1]
        if label in named:
            keys[step.key] = named[label]
        elif len(halves.get(half, ())) == 1 and (step.key not in keys or misnumbered):
            (keys[step.key],) = halves[half]
            number = base.items[keys[step.key]].get("number")
            values = {n: v for n, v in (step.values | {"number": number}).items() if v}
            renumbered[step.key] = replace(step, values=values)
        elif step.key not in keys:
            keys[step.key] = named[label] = step.key
    return State(sheet.items | renumbered, sheet.fields) if renumbered else sheet, keys


class _Modes:
    def __init__(self, sheet: State, keys: Keys, base: State) -> None:
        self.sheet, self.keys, self.base = sheet, keys, base
        modes = sheet.of_kind(MODE)
        self.own = {mode.key for mode in modes if self._has_own_rows(mode)}
        staying = [
            mode
            for mode in modes
            if mode.key in self.own and self._place(mode) == self._sent_place(mode)
        ]
        self.staying = {keys[mode.key] for mode in staying}
        self.places = {*map(self._place, staying)}
        self.shown = {keys[key] for key in self.own}

    def _has_own_rows(self, mode: Item) -> bool:
        rows = (self.keys.get(row.key) for row in self.sheet.under(mode.key, ROW))
        return any(key and self.base.items[key].parent == self.keys.get(mode.key) for key in rows)

    def _place(self, mode: Item) -> tuple[str, str]:
        return self.keys.get(mode.parent, mode.parent), folded(mode)

    def _sent_place(self, mode: Item) -> tuple[str, str]:
        sent = self.base.items[self.keys[mode.key]]
        return sent.parent, folded(sent)

    def _is_guest(self, mode: Item) -> bool:
        if not mode.name:
            return False
        if mode.key not in self.own:
            return mode.key not in self.keys or self.keys[mode.key] in self.shown
        place, sent = self._place(mode), self._sent_place(mode)
        if place == sent or place in self.places:
            return place != sent
        home = self.keys[mode.key]
        effects = {folded(effect) for effect in self.sheet.under(mode.key, EFFECT)} - {""}
        unlike = bool(effects) and effects.isdisjoint(map(folded, self.base.under(home, EFFECT)))
        return home in self.staying and (place[0] != sent[0] or unlike)

    def _said(self, mode: Item) -> set[Hashable]:
        effects = self.sheet.under(mode.key, EFFECT)
        worst = max((effect.get("severity") or 0 for effect in effects), default=0)
        said: set[Hashable] = {(n, value) for n, value in mode.values.items() if n != "name"}
        said |= {folded(effect) for effect in effects if effect.name}
        said |= {(folded(e), e.get("severity")) for e in effects if len(e.values) > 1}
        return said | ({worst} if worst else set())

    def hosts(self) -> Keys:
        """For each guest, the sheet's failure mode that says the same. The others become new."""
        modes, hosts = self.sheet.of_kind(MODE), Keys()
        guests = {mode.key: mode for mode in modes if self._is_guest(mode)}
        there: dict[Hashable, list[Item]] = {}
        for mode in (mode for mode in modes if guests and mode.key not in guests):
            there.setdefault(self._place(mode), []).append(mode)
        for guest in sorted(guests.values(), key=lambda guest: -len(self._said(guest))):
            near, said = there.setdefault(self._place(guest), []), self._said(guest)
            if host := next((mode for mode in near[:100] if said <= self._said(mode)), None):
                hosts[guest.key] = host.key
            elif guest.key not in self.own or self.keys[guest.key] in self.staying:
                near.append(guest)
                for each in (guest, *self.sheet.under(guest.key, EFFECT)):
                    self.keys.pop(each.key, None)
        return hosts


def regrouped(sheet: State, found: Mapping[str, str], base: State) -> tuple[State, Keys]:
    """`found` has the base's keys for the sheet's."""
    sheet, keys = _with_steps_found(sheet, found, base)
    if not (hosts := _Modes(sheet, keys, base).hosts()):
        return sheet, keys
    rest = [item for item in sheet.items.values() if item.key not in hosts]
    stay = [item for item in rest if item.parent not in hosts]
    moved = [
        replace(i, parent=hosts[i.parent]) for i in rest if i.kind == ROW and i.parent in hosts
    ]
    return State({item.key: item for item in (*stay, *moved)}, sheet.fields), keys
