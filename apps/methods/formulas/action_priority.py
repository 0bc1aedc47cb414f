"""High, Medium or Low: by an Action Priority table, or by the project's risk matrix."""

import numpy as np

from apps.methods.arrays import Flags, Values, blanks, given
from apps.methods.priorities import AIAG_VDA, HIGH, letter
from apps.methods.rows import Rows
from apps.methods.scale import SOD


def priority_of(severity: int, occurrence: int, detection: int) -> str:
    return letter(AIAG_VDA.cells[severity - 1, occurrence - 1, detection - 1])


def _responds(rows: Rows) -> Flags:
    return given(rows.severity_after_response) & rows.profile.has_response


def severity_looked_up(rows: Rows) -> Values:
    """In FMEA-MSR, a response that never fails leaves only its own effect."""
    certain = _responds(rows) & (rows.detection == 1)
    return np.where(certain, rows.severity_after_response, rows.severity)


def action_priority(rows: Rows) -> Values:
    assert rows.profile.table
    ratings = (severity_looked_up(rows), rows.occurrence, rows.detection)
    found: Values = rows.profile.table.cells[tuple(x.astype(np.int64) - 1 for x in ratings)]
    return found


def risk_matrix(rows: Rows) -> Values:
    return rows.profile.matrix_cells[rows.place("severity") - 1, rows.place("occurrence") - 1]


def risk_levels(rows: Rows) -> Values:
    """By whichever of the two the profile goes by; NaN where it cannot say."""
    profile, levels = rows.profile, blanks(len(rows))
    if profile.level_method:
        needed = SOD if profile.table else SOD[:2]
        rated = np.all([given(rows.rating(factor)) for factor in needed], axis=0)
        levels[rated] = (action_priority if profile.table else risk_matrix)(rows.take(rated))
    return levels


def chance_of_high(rows: Rows, severity: Values, occurrence: Values, detection: Values) -> Values:
    """From each row's whole beliefs, taken as independent. The profile must have a High."""
    if table := rows.profile.table:
        high = table.cells == HIGH
        given_severity = (severity @ high.reshape(10, 100)).reshape(-1, 10, 10)
        responds = _responds(rows)
        milder = rows.severity_after_response[responds].astype(np.int64) - 1
        given_severity[responds, :, 0] = high[milder, :, 0]
        chance: Values = np.einsum("rod,ro,rd->r", given_severity, occurrence, detection)
    else:
        chance = (severity @ (rows.profile.matrix_cells == HIGH) * occurrence).sum(axis=1)
    return np.clip(np.round(chance, 14), 0, 1)
