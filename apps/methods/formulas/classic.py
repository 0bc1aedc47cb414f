"""Products of the working ratings."""

import numpy as np

from apps.methods.arrays import Values, significant
from apps.methods.rows import Rows
from apps.methods.scale import SOD
from apps.methods.study import Settings


def rpn(rows: Rows) -> Values:
    """The risk priority number (Dovich): the product of the factors that the project rates."""
    return significant(np.prod([rows.rating(factor) for factor in rows.profile.keys], axis=0))


def rpn_so(rows: Rows) -> Values:
    """Severity × occurrence (Metalurgija 54, 2015)."""
    return significant(rows.severity * rows.occurrence)


def rav(rows: Rows) -> Values:
    """Sawhney's risk assessment value (as given by Nguyen, Tai and Shu, eq. 2)."""
    return rows.severity * rows.occurrence / rows.detection


def rpn_o2(rows: Rows) -> Values:
    """Occurrence counts twice (Ben-Daya and Raouf, as Hou describes them)."""
    return significant(rows.severity * rows.occurrence**2 * rows.detection)


def rpn_weighted(rows: Rows) -> Values:
    """The cube of the weighted geometric mean, which under equal weights is the RPN."""
    powers = [rows.rating(factor) ** (3 * rows.reference[factor]) for factor in SOD]
    product: Values = np.prod(powers, axis=0)
    return product


def sod(rows: Rows) -> Values:
    """Severity first, then occurrence, then detection."""
    return significant(10_000 * rows.severity + 100 * rows.occurrence + rows.detection)


def sod_warning(settings: Settings) -> str:
    severity, *others = (np.array(factor.scale.values) for factor in settings.in_force.factors)
    if len(others) == 2:
        occurrence, detection = 100 * others[0], others[1]
        below = np.ptp(detection)
        if (
            np.diff(occurrence).min() <= below
            or np.diff(10_000 * severity).min() <= np.ptp(occurrence) + below
        ):
            return "With these levels' values, SOD does not always put S before O, and O before D."
    return ""
