"""Builds a study from flat records, as a database query or a file reader gives them."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from apps.methods.arrays import Indices, blanks, indices, values
from apps.methods.inputs import cost_total
from apps.methods.net import Link, Net
from apps.methods.scale import AFTER
from apps.methods.study import (
    MODE_FIGURES,
    PROJECT_IMPORTANCE,
    QUANTITIES,
    Backing,
    Labels,
    Panel,
    Settings,
    Study,
)

Records = Sequence[Sequence[Any]]
CELL_STATE = ("concern_raised", "dismissal", "confirmed", "rested_on", "rested_on_concern")


class Tables(NamedTuple):
    """Ids are positive whole numbers. A record whose owner is not listed is passed over."""

    members: Records  # id, name, weight
    rows: (
        Records  # id, ref, process id, process, mode id, mode, cause, no-action reason, *QUANTITIES
    )
    effects: Records  # id, mode id, name
    cells: Records  # id, stage, factor, effect id, cause id, agreed, *CELL_STATE
    ratings: Records  # member id, belief, the ids of the cells that the member gave it for
    # Only for criticality, so both may be empty where no failure mode has such a figure.
    modes: Records = ()  # id, *MODE_FIGURES
    steps: Records = ()  # id, parent item, number, name
    links: Sequence[Link] = ()  # at least all those above the rows' failure modes
    failures: Sequence[int] = ()  # further failure modes whose severity is wanted


def _column(records: Records, index: int) -> list[Any]:
    return list(map(itemgetter(index), records))


def _ids(records: Records, index: int) -> Indices:
    return np.fromiter(map(itemgetter(index), records), np.int64, len(records))


def _places(ids: Indices, among: Indices) -> Indices:
    """Where each id stands in `among`, or -1."""
    if not len(among):
        return np.full(len(ids), -1)
    low, span = among.min(), among.max() - among.min() + 1
    if span <= 20 * len(ids):  # ids that lie close together are looked up directly
        table = np.full(span + 2, -1)  # with one more at each end, for the ids beyond it
        table[among - (low - 1)] = np.arange(len(among))
        places: Indices = table.take(ids - (low - 1), mode="clip")
        return places
    order = np.argsort(among)
    found = order[np.minimum(np.searchsorted(among[order], ids), len(among) - 1)]
    return np.where(among[found] == ids, found, -1)


def concern_closed(agreed: float | None, raised: bool, dismissal: str) -> bool:
    """An agreed value answers the top-grade ratings given before it; a dismissal answers all."""
    return bool(dismissal) or (agreed is not None and not raised)


def _panels(
    tables: Tables, effect_ids: Indices, row_ids: Indices, beliefs: list[str]
) -> dict[tuple[str, str], Panel]:
    number = {text: index for index, text in enumerate(beliefs)}
    seat = {record[0]: index for index, record in enumerate(tables.members)}
    # A fixed order, so that sums come out the same to the last bit from a file and a database.
    ratings = sorted((r for r in tables.ratings if r[0] in seat), key=lambda r: seat[r[0]])
    sizes = indices([len(record[2]) for record in ratings])
    belief = np.repeat(indices([number[record[1]] for record in ratings]), sizes)
    member = np.repeat(indices([seat[record[0]] for record in ratings]), sizes)
    rated_cell = np.concatenate([indices([]), *(indices(record[2]) for record in ratings)])

    grouped: dict[tuple[str, str], list[Sequence[Any]]] = {}
    for cell in tables.cells:
        stage = cell[1] if cell[3] or cell[4] else PROJECT_IMPORTANCE
        grouped.setdefault((stage, cell[2]), []).append(cell)

    panels = {}
    for (stage, factor), cells in grouped.items():
        owners = effect_ids if cells[0][3] else row_ids if cells[0][4] else indices([0])
        slot = _places(indices([cell[3] or cell[4] or 0 for cell in cells]), owners)
        present = slot >= 0
        agreed, closed = blanks(len(owners)), np.zeros(len(owners), dtype=bool)
        agreed[slot[present]] = values(_column(cells, 5))[present]
        closed[slot[present]] = np.array([concern_closed(c[5], c[6], c[7]) for c in cells])[present]
        place = _places(rated_cell, _ids(cells, 0)[present])
        counts = np.flatnonzero(place >= 0)
        rated = slot[present][place[counts]]
        backing = Backing.none(len(owners))
        for index, column in enumerate(backing if stage == AFTER else (), 8):
            column[slot[present]] = np.array(_column(cells, index), dtype=column.dtype)[present]
        panels[stage, factor] = Panel(
            agreed, closed, rated, member[counts], belief[counts], backing
        )
    return panels


def _row_items(tables: Tables) -> Indices:
    """An item with several functions stands as several steps, under one name."""
    numbers: dict[object, int] = {}
    items = [
        numbers.setdefault(tuple(names) if any(names[1:]) else pk, len(numbers))
        for pk, *names in tables.steps
    ]
    return indices([*items, 0])[_places(_ids(tables.rows, 2), _ids(tables.steps, 0))]


def _net(tables: Tables) -> Net | None:
    if not (tables.links or tables.failures):
        return None
    lower, upper, cause = (_ids(tables.links, index) for index in (0, 1, 4))
    ids = np.unique(np.concatenate([_ids(tables.rows, 4), lower, upper, indices(tables.failures)]))
    lower, upper = _places(lower, ids), _places(upper, ids)
    row_below = np.append(lower, -1)[_places(_ids(tables.rows, 0), cause)]
    return Net(ids, lower, upper, row_below, np.zeros(len(ids), dtype=bool))


def assemble(settings: Settings, tables: Tables) -> Study:
    rows, net = tables.rows, _net(tables)
    mode_ids = net.mode_ids if net else np.unique(_ids(rows, 4))
    row_mode = _places(_ids(rows, 4), mode_ids)
    if linked := {link.effect for link in tables.links} - {0}:
        # What such an effect was rated before it was linked lies idle.
        tables = tables._replace(cells=[cell for cell in tables.cells if cell[3] not in linked])
    wanted = set(mode_ids.tolist())
    effects = [effect for effect in tables.effects if effect[1] in wanted]
    effect_names: dict[int, list[str]] = {}
    for _, mode, name in effects:
        effect_names.setdefault(mode, []).append(name)
    for link in (link for link in tables.links if link.cause):
        if link.upper_name not in effect_names[link.lower]:
            effect_names[link.lower].append(link.upper_name)
    joined = {mode: "; ".join(filter(None, names)) for mode, names in effect_names.items()}
    quantities = {}
    for index, name in enumerate(QUANTITIES, 8):
        column = _column(rows, index)
        if name.endswith("_cost"):
            column = [cost_total(cost) if isinstance(cost, dict) else cost for cost in column]
        quantities[name] = values(column)
    place = _places(_ids(rows, 4), _ids(tables.modes, 0))
    for index, name in enumerate(MODE_FIGURES, 1):
        quantities[name] = values([*_column(tables.modes, index), None])[place]
    beliefs = sorted(set(map(itemgetter(1), tables.ratings)))
    return Study(
        settings=settings,
        labels=Labels(
            id=_column(rows, 0),
            ref=_column(rows, 1),
            process_id=_column(rows, 2),
            process=_column(rows, 3),
            failure_mode=_column(rows, 5),
            effect=[joined[row[4]] for row in rows],
            cause=_column(rows, 6),
            no_action_reason=_column(rows, 7),
        ),
        row_mode=row_mode,
        effect_mode=_places(_ids(effects, 1), mode_ids),
        effect_ids=_ids(effects, 0),
        quantities=quantities,
        row_item=_row_items(tables),
        member_names=_column(tables.members, 1),
        weights=values(_column(tables.members, 2)),
        beliefs=beliefs,
        panels=_panels(tables, _ids(effects, 0), _ids(rows, 0), beliefs),
        net=net,
    )
