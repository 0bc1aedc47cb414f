"""Holding the RPN and AP that a sheet states against its ratings."""

import math
import re
from collections.abc import Sequence

from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import trimmed
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.values import is_nothing, rating_number
from apps.methods.arrays import tidy
from apps.methods.formulas.action_priority import priority_of
from apps.methods.priorities import LEVELS
from apps.methods.standards import STANDARD


def check_stated(
    cells: CellReader, record: Record, ratings: Sequence[float | None], prefix: str = ""
) -> None:
    """`prefix` is "after_" for the ratings after action."""
    profile = cells.profile
    rated = [rating for rating in ratings[: len(profile.factors)] if rating]
    rpn, ap = f"{prefix}rpn", f"{prefix}ap"
    stated = record.own.get(rpn, 0)
    number = rating_number(stated)
    # A template's formula shows 0 or a dash until the row is rated.
    given = number != 0 and not is_nothing(stated)
    if len(rated) < len(profile.factors):
        if given:
            cells.keep(record, rpn, stated)
        return
    product = tidy(float(f"{math.prod(rated):.12g}"))
    near = number is not None and math.isclose(number, product)
    if given and not near and re.sub("[., ]", "", trimmed(stated)) != str(product):
        message = f"the stated RPN {trimmed(stated)[:40]} is not {' × '.join(map(str, rated))}"
        cells.warn(record, rpn, f"{message}; {product} is used.")
    priority = trimmed(record.own.get(ap)).upper()
    if not priority or priority[0] not in LEVELS or profile.key != STANDARD:
        return
    if priority[0] != (ours := priority_of(*map(int, rated))):
        message = f"the stated AP {priority[:10]} differs from the table's {ours}, which is used."
        cells.warn(record, ap, message)
