"""Criticality numbers (MIL-STD-1629A, task 102)."""

from typing import Any

import numpy as np

from apps.methods.arrays import Indices, Values, given, significant, tidy, total_of
from apps.methods.errors import quoted
from apps.methods.rows import Rows
from apps.methods.study import Labels

NAMED_ITEMS = 10


def criticality(rows: Rows) -> Values:
    """Cm = β α λ t. Each of a failure mode's rows has the mode's."""
    return significant(rows.mode_figures.prod(axis=1))


def _one_row_per_mode(rows: Rows, row_mode: Indices) -> Indices:
    """None of them, in a project that has no such figure."""
    firsts = np.sort(np.unique(row_mode, return_index=True)[1])
    return firsts if given(rows.mode_figures).any() else firsts[:0]


def item_criticality(
    rows: Rows, labels: Labels, row_mode: Indices, row_item: Indices
) -> list[dict[str, Any]]:
    """Cr for each item and severity, the highest severity first. A mode counts once."""
    numbers = criticality(rows)
    groups: dict[tuple[float, int], list[int]] = {}
    unrated = set()
    for row in _one_row_per_mode(rows, row_mode).tolist():
        if given(severity := rows.severity[row]):
            groups.setdefault((tidy(severity), int(row_item[row])), []).append(row)
        else:
            unrated.add(int(row_item[row]))
    return [
        {
            "process": labels.process[own[0]],
            "severity": severity,
            "value": total_of(numbers[own]) if given(numbers[own]).any() else None,
            # A mode without a severity could belong to any of its item's sums.
            "incomplete": item in unrated or not given(numbers[own]).all(),
            "refs": [labels.ref[row] for row in own],
        }
        for (severity, item), own in sorted(groups.items(), key=lambda group: -group[0][0])
    ]


def ratio_warnings(rows: Rows, labels: Labels, row_mode: Indices, row_item: Indices) -> list[str]:
    modes = _one_row_per_mode(rows, row_mode)
    sums = np.bincount(row_item[modes], np.nan_to_num(rows.mode_figures[modes, 1]))
    names = {int(row_item[row]): labels.process[row] for row in modes.tolist()}
    too_high = np.flatnonzero(sums > 1 + 1e-9).tolist()
    over = [f"{quoted(names[item])} ({sums[item]:.4g})" for item in too_high]
    more = f" and {len(over) - NAMED_ITEMS:,} more" * (len(over) > NAMED_ITEMS)
    said = f"An item's mode ratios α add up to more than 1: {', '.join(over[:NAMED_ITEMS])}{more}."
    return [said] * bool(over)
