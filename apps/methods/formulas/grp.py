"""Grey relational projection (Hou, Zhao and Hu, eqs. 10 to 23).

`width` is how many of S, O, D and E take part: 4, or 3 without economy.
"""

import numpy as np

from apps.methods.arrays import Values
from apps.methods.rows import Reference, Rows
from apps.methods.scale import FACTORS
from apps.methods.study import Settings
from apps.methods.weights import factor_weights

FORMS = ("equations", "published")
IDEALS = {"plus": 5.0, "minus": 1.0}
PUBLISHED_WARNING = (
    "GRP is set to the published form, which only reproduces the paper's tables. It ranks by "
    "ascending R and can order risks backwards: do not base decisions on it."
)


def grp_warning(settings: Settings) -> str:
    return PUBLISHED_WARNING * (settings.grp_form == "published")


def grp_reference(rows: Rows, width: int) -> Reference:
    """The factor weights, and the smallest and largest distance from each ideal."""
    reference = factor_weights(rows, width)
    for side, ideal in IDEALS.items():
        # Rounded, so that a matrix that equals the ideal has a largest distance of exactly 0.
        distance = np.round(np.abs(ideal - rows.grades[:, :width]), 12)
        reference |= {f"min_{side}": float(distance.min()), f"max_{side}": float(distance.max())}
    return reference


def relation(rows: Rows, width: int, side: str) -> Values:
    """γ: how near each expected grade lies to one ideal."""
    grades = rows.grades[:, :width]
    smallest, largest = rows.reference[f"min_{side}"], rows.reference[f"max_{side}"]
    if largest == 0:
        return np.ones_like(grades)
    # The paper's tables follow only if Z itself stands where its equation has the distance.
    distance = grades if rows.settings.grp_form == "published" else np.abs(IDEALS[side] - grades)
    return (smallest + rows.settings.xi * largest) / (distance + rows.settings.xi * largest)


def projections(rows: Rows, width: int) -> dict[str, Values]:
    squares = np.array([rows.reference[factor] for factor in FACTORS[:width]]) ** 2
    length = np.sqrt(squares.sum())
    return {f"p_{side}": relation(rows, width, side) @ squares / length for side in IDEALS}


def grp(rows: Rows, width: int) -> Values:
    projected = projections(rows, width)
    return projected["p_plus"] / (projected["p_plus"] + projected["p_minus"])
