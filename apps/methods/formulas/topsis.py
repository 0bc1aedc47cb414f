"""TOPSIS (Vahdani, as Hou cites it), on the expected grades of S, O and D."""

import numpy as np

from apps.methods.arrays import Values
from apps.methods.rows import Reference, Rows
from apps.methods.scale import SOD
from apps.methods.weights import factor_weights


def _grades(rows: Rows) -> Values:
    """Rounded, so that equal beliefs lie at a distance of exactly 0."""
    return np.round(rows.grades[:, :3], 12)


def topsis_reference(rows: Rows) -> Reference:
    """The factor weights, and each column's norm, maximum and minimum."""
    reference = factor_weights(rows, 3)
    for factor, column in zip(SOD, _grades(rows).T, strict=True):
        found = {"norm": np.linalg.norm(column), "max": column.max(), "min": column.min()}
        reference |= {f"{name}_{factor}": float(value) for name, value in found.items()}
    return reference


def weighted_grades(rows: Rows) -> tuple[Values, Values, Values]:
    """The rows' own, the worst case and the best. A later stage's are clipped to these."""
    weight, norm, most, least = (
        np.array([rows.reference[prefix + factor] for factor in SOD])
        for prefix in ("", "norm_", "max_", "min_")
    )
    own = np.clip(_grades(rows), least, most)
    return own / norm * weight, most / norm * weight, least / norm * weight


def distances(rows: Rows) -> tuple[Values, Values]:
    own, worst, best = weighted_grades(rows)
    return np.linalg.norm(own - worst, axis=1), np.linalg.norm(own - best, axis=1)


def topsis(rows: Rows) -> Values:
    to_worst, to_best = distances(rows)
    both = to_worst + to_best
    return np.where(both > 0, to_best / np.where(both > 0, both, 1), 0.5)
