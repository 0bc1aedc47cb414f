"""Holding the RPN and AP that a sheet states against its ratings.

A difference is first of all evidence against our reading: a wrong column, or a wrong S.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from apps.exchange.document import ModeDoc
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.grid import trimmed
from apps.exchange.sheets.notices import Harm, counted_cells, in_a_list
from apps.exchange.sheets.outline import severity_of
from apps.exchange.sheets.records import STEP_NAMES, Record
from apps.exchange.sheets.values import is_nothing, rating_number, stacked
from apps.methods.arrays import tidy
from apps.methods.formulas.action_priority import priority_of
from apps.methods.priorities import LEVELS
from apps.methods.scale import SOD
from apps.methods.standards import STANDARD

_NAMING = (*STEP_NAMES, "mode")
_OTHER_FORMULAS: dict[str, Callable[[Sequence[float]], float]] = {
    "is S × O": lambda r: r[0] * r[1],
    "is the sum of the ratings": sum,
    "is S × O × (11 − D), so a high D may mean good detection here; if so, turn its scale round": (
        lambda r: r[0] * r[1] * (11 - r[-1])
    ),
    "is S × O × (6 − D), so a high D may mean good detection here; if so, turn its scale round": (
        lambda r: r[0] * r[1] * (6 - r[-1])
    ),
    "is S × O / D, so a high D may mean good detection here; if so, turn its scale round": (
        lambda r: r[0] * r[1] / r[-1]
    ),
}


class _Line(NamedTuple):
    record: Record
    ratings: list[float]  # as the sheet has them
    stated: float | None


def mark_highest_severity(records: Sequence[Record]) -> None:
    """Finds the failure modes whose RPNs show that each cause takes the worst effect's S."""
    blocks: list[list[Record]] = []
    names: dict[str, object] = {}
    for record in records:
        naming = {role: record.own[role] for role in _NAMING if role in record.own}
        if not blocks or not naming.items() <= names.items():
            blocks.append([])
        names |= naming
        blocks[-1].append(record)
    for block in (block for block in blocks if len(block) > 1):
        written = [rating_number(record.get("severity")) for record in block]
        if written.count(written[0]) == len(written):
            continue
        highest, severity, fits = max(filter(None, written), default=0), 0.0, set[bool]()
        for record, own in zip(block, written, strict=True):
            severity = own or severity
            o, d, rpn = (rating_number(record.get(role)) for role in (*SOD[1:], "rpn"))
            if o and d and "rpn" in record.own and severity != highest:
                fits.add(highest * o * d == rpn)
        for record in block if fits == {True} else ():
            record.takes_highest = True


class Stated:
    """Checks at the sheet's end, when every failure mode has all its effects."""

    def __init__(self, cells: CellReader) -> None:
        self.cells = cells
        self.noted: dict[str, list[tuple[Record, ModeDoc, list[float | None]]]] = {}

    def note(
        self, record: Record, mode: ModeDoc, ratings: list[float | None], prefix: str = ""
    ) -> None:
        """`prefix` is "after_" for the ratings after action. Without an S, the mode's counts."""
        self.noted.setdefault(prefix, []).append((record, mode, ratings))

    def finish(self) -> None:
        count = len(self.cells.profile.factors)
        # Words that we have counted cannot give the file's own numbers.
        counted = any(usage.counted for usage in self.cells.scaling.usages.values())
        as_written = not (counted or self.cells.scaling.turned)
        for prefix, noted in self.noted.items():
            lines, rpn, ap, agreeing = [], f"{prefix}rpn", f"{prefix}ap", 0
            for record, mode, (severity, *others) in noted:
                rated = [*filter(None, (severity or severity_of(mode), *others)[:count])]
                stated = record.own.get(rpn, 0)
                if len(rated) == count and ap in record.own:
                    self._check_priority(record, rated, ap)
                if as_written and len(rated) == count and stated == math.prod(rated):
                    agreeing += 1  # nearly every line
                    continue
                number = max(several) if (several := stacked(stated)) else rating_number(stated)
                # A template's formula shows 0 or a dash until the row is rated.
                given = number != 0 and not is_nothing(stated)
                if given and (len(rated) < count or counted):
                    self.cells.keep(record, rpn, stated)
                elif given:
                    written = [self.cells.unturned(f, r) for f, r in zip(SOD, rated, strict=False)]
                    lines.append(_Line(record, written, number))
            self._check_products(lines, len(lines) + agreeing, prefix)

    def _check_products(self, lines: list[_Line], count: int, prefix: str) -> None:
        cells, rpn = self.cells, f"{prefix}rpn"
        differing = [line for line in lines if not _is_product(line, rpn)]
        if len(differing) >= 3 and len(differing) > count / 2:
            self._doubt_the_reading(differing, count, prefix)
            return
        for record, rated, _ in differing:
            message = (
                f"the stated RPN {trimmed(record.own[rpn])[:40]} is not "
                f"{' × '.join(map(str, rated))} as they were read; {_product(rated)} is used."
            )
            figures = f"{trimmed(record.own[rpn])[:40]} stated, {_product(rated)} used"
            cells.notices.at(Harm.NUMBERS, cells.place(record, rpn), message, rpn, figures)

    def _doubt_the_reading(self, differing: list[_Line], count: int, prefix: str) -> None:
        cells, rpn = self.cells, f"{prefix}rpn"
        for line in differing:
            cells.keep(line.record, rpn, line.record.own[rpn])
        read = [
            f"{factor.letter} from {column.cited}"
            for factor in cells.profile.factors
            if (column := cells.columns.get(prefix + factor.key))
        ]
        fitting = (
            words
            for words, formula in _OTHER_FORMULAS.items()
            if all(
                math.isclose(formula(line.ratings), line.stated or 0, rel_tol=0.01)
                for line in differing
            )
        )
        other = next(fitting, "")
        doubt = (
            f"The stated figure {other}."
            if other
            else "A column may have been misread, or the file may use another formula."
        )
        places = counted_cells([cells.place(line.record, rpn) for line in differing])
        cells.notices.say(
            Harm.NUMBERS,
            f"{places}: in {len(differing):,} of {count:,} rows, the stated RPN is not "
            f"{cells.profile.product} with {in_a_list(read)}. {doubt} "
            "The product is used, and the stated figures are kept beside it.",
        )

    def _check_priority(self, record: Record, rated: list[float], ap: str) -> None:
        priority = trimmed(record.own.get(ap)).upper()
        profile = self.cells.profile
        if not priority or priority[0] not in LEVELS or profile.key != STANDARD:
            return
        if priority[0] != (ours := priority_of(*map(int, rated))):
            message = (
                f"the stated AP {priority[:10]} differs from the table's {ours}, which is used."
            )
            figures = f"{priority[:10]} stated, {ours} used"
            self.cells.notices.at(Harm.CELLS, self.cells.place(record, ap), message, ap, figures)


def _product(ratings: Sequence[float]) -> float:
    return tidy(float(f"{math.prod(ratings):.12g}"))


def _is_product(line: _Line, rpn: str) -> bool:
    product = _product(line.ratings)
    if line.stated is not None and math.isclose(line.stated, product):
        return True
    text = trimmed(line.record.own[rpn])
    # Grouped digits, or a mark beside the figure: "1,000", "🔴 240", "216 → 30".
    return re.sub("[., ]", "", text) == str(product) or (
        str(product) in re.findall(r"\d+", text[:60])[:1] and line.stated is None
    )
