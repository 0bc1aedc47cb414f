"""Methods that weigh a failure by what it costs."""

import numpy as np

from apps.methods.arrays import Values
from apps.methods.rows import Reference, Rows


def cost_per_failure(rows: Rows) -> Values:
    """C: the internal cost when caught, the external one when not."""
    return rows.p_detection * rows.internal_cost + (1 - rows.p_detection) * rows.external_cost


def rpn_c1(rows: Rows) -> Values:
    """Severity × occurrence × cost per failure (Metalurgija 54, 2015, eq. 1)."""
    return rows.severity * rows.occurrence * cost_per_failure(rows)


def rpn_c2(rows: Rows) -> Values:
    """Cost per failure, weighted by occurrence and detection (same paper, eq. 2)."""
    return rows.occurrence * rows.detection * cost_per_failure(rows)


def rpn_c3(rows: Rows) -> Values:
    """The expected cost per unit made (same paper, eq. 3)."""
    return rows.p_occurrence * cost_per_failure(rows)


def escape_cost(rows: Rows) -> Values:
    """What the failures that reach the customer cost in a period (Gilchrist, as given by Hou)."""
    return rows.units * rows.p_occurrence * (1 - rows.p_detection) * rows.external_cost


def mrpn_reference(rows: Rows) -> Reference:
    costs = np.concatenate([rows.internal_cost, rows.external_cost])
    unit = rows.settings.cost_unit or costs[costs > 0].min()
    return {"max_pd": float(rows.p_detection.max()), "cost_unit": float(unit)}


def mrpn(rows: Rows) -> Values:
    """The modified RPN (Nguyen, Tai and Shu, eqs. 3 and 4)."""
    internal = rows.reference["max_pd"] / rows.p_detection * rows.internal_cost
    external = (1 - rows.p_detection) * rows.external_cost
    return rows.p_occurrence * rows.severity * (internal + external) / rows.reference["cost_unit"]
