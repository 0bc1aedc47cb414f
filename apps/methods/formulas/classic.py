"""Products of the working ratings."""

from apps.methods.arrays import Values
from apps.methods.rows import Rows


def rpn(rows: Rows) -> Values:
    """The risk priority number (Dovich)."""
    return rows.severity * rows.occurrence * rows.detection


def rpn_so(rows: Rows) -> Values:
    """Severity × occurrence (Metalurgija 54, 2015)."""
    return rows.severity * rows.occurrence


def rav(rows: Rows) -> Values:
    """Sawhney's risk assessment value (as given by Nguyen, Tai and Shu, eq. 2)."""
    return rows.severity * rows.occurrence / rows.detection
