"""Reading a cell that lists several effects, as in "Rust [S=7]", after someone has edited it.

The row's S column repeats the worst of the list. Only the base tells which of the two was edited.
"""

import re
from collections.abc import Collection
from dataclasses import replace

from apps.exchange.sheets.own_headings import join_effects
from apps.methods.arrays import tidy
from apps.reviews.state import EFFECT, ROW, Item, State

Listed = list[tuple[str, float | None]]
_RATED = re.compile(r"\[ ?S ?= ?(\d{1,7}(?:[.,]\d{1,9})?|\?) ?\]$", re.IGNORECASE)


def _listed(effects: list[Item]) -> Listed:
    return [(effect.name, effect.get("severity")) for effect in effects]


def _worst(listed: Listed) -> float | None:
    return max((severity for _, severity in listed if severity), default=None)


def _rated(line: str) -> re.Match[str] | None:
    return _RATED.search(line.rstrip())


def _read(text: str, sent: Listed, levels: Collection[float]) -> Listed:
    """A line with no S is an effect too, unless it is the start of one that was sent."""
    found: Listed = []
    starts = {line for name, _ in sent for line in name.split("\n")[:-1]}
    begun: list[str] = []
    for line in text.split("\n"):
        rated = _rated(line)
        severity = tidy(float(rated[1].replace(",", "."))) if rated and rated[1] != "?" else None
        if rated and (severity is None or severity in levels):
            found.append(("\n".join([*begun, line.rpartition("[")[0]]).strip(), severity))
            begun = []
        elif line in starts:
            begun.append(line)
        elif name := "\n".join([*begun, line]).strip():
            found.append((name, dict(sent).get(name)))
            begun = []
    return found + [(line, None) for line in begun if line.strip()]


def _with_row_severity(listed: Listed, sent: Listed, severity: float | None) -> Listed:
    worst, was = _worst(listed), _worst(sent)
    if not severity or severity == worst or (severity == was and worst):
        return listed
    if worst and severity < worst:  # if the list was edited too, the worse counts
        return [(n, s and min(s, severity)) for n, s in listed] if worst == was else listed
    unrated = {name for name, s in listed if not s} - dict(sent).keys()
    raised = unrated or {name for name, s in listed if s == worst}
    return [(name, severity if name in raised else s) for name, s in listed]


def _effects(shown: Listed, sent: Listed, sheet: State, levels: Collection[float]) -> Listed:
    """Empty if the cell is right as it was read."""
    text = join_effects(shown)
    if shown == sent or shown == [("", None)]:
        return []
    if "name" not in sheet.fields[EFFECT] or text == join_effects(sent).strip():
        listed = sent if len(sent) > 1 else []
    else:
        listed = _read(text, sent, levels)
        known = len(sent) > 1 and dict(sent).keys() & dict(listed).keys()
        listed = listed if known or any(map(_rated, text.split("\n"))) else []
    return listed and _with_row_severity(listed, sent, _worst(shown))


def with_effects_listed(sheet: State, base: State, levels: Collection[float]) -> State:
    """The sheet's rows have the refs that they were sent with. `levels` are those of severity."""
    homes = {row.tag: row.parent for row in base.of_kind(ROW)}
    items: dict[str, Item] = {}
    for item in (item for item in sheet.items.values() if item.kind != EFFECT):
        items[item.key] = item
        if not (effects := sheet.under(item.key, EFFECT)):
            continue
        refs = (row.tag for row in sheet.under(item.key, ROW))
        sent = base.under(next(filter(None, map(homes.get, refs)), ""), EFFECT)
        if listed := _effects(_listed(effects), _listed(sent), sheet, levels):
            effects = [_effect(effects[0], number, *each) for number, each in enumerate(listed)]
        items |= {effect.key: effect for effect in effects}
    return State(items, sheet.fields)


def _effect(cell: Item, number: int, name: str, severity: float | None) -> Item:
    values = {n: value for n, value in (("name", name), ("severity", severity)) if value}
    return replace(cell, key=f"{cell.key}.{number}", values=values)
