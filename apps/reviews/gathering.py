"""Putting a returned sheet in order: what stands in it several times becomes one item."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from apps.reviews.regrouping import regrouped
from apps.reviews.state import EFFECT, MODE, PLACE, STEP, Item, State


def _is_blank(sheet: State, item: Item) -> bool:
    """Cells that were merged are blank in all rows but one once they are taken apart to sort."""
    if item.kind == EFFECT:
        return _is_blank(sheet, sheet.items[item.parent])
    own = [item, *sheet.under(item.key, EFFECT)]
    return item.kind in (STEP, MODE) and not any(each.values for each in own)


def _one(versions: list[Item], base: Item | None) -> Item:
    """An edit in any of its places counts. Edits that disagree are all kept."""
    first, values, others, partly = versions[0], {}, {}, []
    for name in {name for version in versions for name in version.values}:
        said = list(dict.fromkeys(v.values[name] for v in versions if name in v.values))
        edited = [value for value in said if not base or value != base.get(name)]
        values[name] = (edited or said)[0]
        if len(edited) > 1:
            others[name] = edited[1:]
        elif edited and len(said) > 1:
            partly.append(name)
    moved = (v.parent for v in versions if base and v.parent != base.get(PLACE))
    notes = first.notes | {n: told for n, told in (("others", others), ("partly", partly)) if told}
    return replace(first, parent=next(moved, first.parent), values=values, notes=notes)


def gathered(sheet: State, keys: Mapping[str, str], base: State) -> State:
    """The sheet under the base's keys."""
    sheet, keys = regrouped(sheet, keys, base)
    versions: dict[str, list[Item]] = {}
    places: Counter[str] = Counter()
    for item in sheet.items.values():
        renamed = item.renamed(keys)
        known = keys.get(item.parent if item.kind == EFFECT else item.key) in base.items
        if not (known and _is_blank(sheet, item)):
            versions.setdefault(renamed.key, []).append(renamed)
            places[renamed.key] += 1
        elif item.kind != EFFECT:
            versions.setdefault(renamed.key, [])
    items: dict[str, Item] = {}
    for key, found in versions.items():
        sent = base.items.get(key)
        items[key] = _one(found, sent) if len(found) > 1 else found[0] if found else base.items[key]
        if not found:
            items |= {effect.key: effect for effect in base.under(key, EFFECT)}
            if items[key].parent and items[key].parent not in versions:
                items[items[key].parent] = base.items[items[key].parent]
    # An effect that was taken out in any of its failure mode's places is gone.
    for key in versions.keys() & base.items.keys():
        if items[key].kind == EFFECT and places[key] < places[items[key].parent]:
            del items[key]
    return State(items, sheet.fields)
