"""Holding the RPN and AP that a sheet states against its ratings."""

import re
from collections.abc import Sequence

from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import trimmed
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.values import is_nothing, rating_number
from apps.methods.formulas.action_priority import LEVELS, priority_of


def check_stated(
    cells: CellReader, record: Record, ratings: Sequence[int | None], prefix: str = ""
) -> None:
    """`prefix` is "after_" for the ratings after action."""
    s, o, d = ratings
    rpn, ap = f"{prefix}rpn", f"{prefix}ap"
    stated = record.own.get(rpn, 0)
    number = rating_number(stated)
    # A template's formula shows 0 or a dash until the row is rated.
    given = number != 0 and not is_nothing(stated)
    if not (s and o and d):
        if given:
            cells.keep(record, rpn, stated)
        return
    product = s * o * d
    if given and number != product and re.sub("[., ]", "", trimmed(stated)) != str(product):
        message = f"the stated RPN {trimmed(stated)[:40]} is not {s} × {o} × {d}"
        cells.warn(record, rpn, f"{message}; {product} is used.")
    priority = trimmed(record.own.get(ap)).upper()
    if priority and priority[0] in LEVELS and priority[0] != (ours := priority_of(s, o, d)):
        message = f"the stated AP {priority[:10]} differs from the table's {ours}, which is used."
        cells.warn(record, ap, message)
