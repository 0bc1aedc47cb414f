"""Sorting the lines under the headings into the table's own and those to skip."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from apps.exchange.sheets.grid import Line, Value, address, trimmed
from apps.exchange.sheets.headers import Table, heading_roles
from apps.exchange.sheets.own_headings import Structure
from apps.exchange.sheets.roles import EXTRA, MANY
from apps.exchange.sheets.values import is_nothing, rating_number
from apps.exchange.sheets.vocabulary import cell_words
from apps.methods.errors import quoted
from apps.methods.scale import SOD

STEP = ("item", "item_function", "number", "process", "function", "requirement")
FAILURE = ("mode", "effect", "cause")
# A template fills these down past its last failure.
_PREFILLED = ("ref", "rpn", "ap", "after_rpn", "after_ap", "structure")


@dataclass(slots=True)
class Record:
    """One line of the table, by role."""

    row: int
    own: dict[str, Value]
    covered: dict[str, Value]  # by a merged cell that began in a line above
    extra: dict[str, Value]
    structure: Structure | None
    shifted: bool = False  # its cells have slipped out of their columns
    section: bool = False

    def get(self, role: str) -> Value | None:
        return self.own.get(role, self.covered.get(role))


class Lines:
    def __init__(self, table: Table, warnings: list[str]) -> None:
        self.table, self.warnings = table, warnings
        self.roles = {c.index: c.role for c in table.columns if c.role not in MANY}
        self.extras = {c.index: c.name for c in table.columns if c.role == EXTRA}
        self.ratings = [index for index, role in self.roles.items() if role in SOD]
        self.body = {row: line for row, line in table.grid.lines.items() if row > table.bottom}
        self.last_rated = max(
            (r for r, line in self.body.items() if self._is_rated(line)), default=-1
        )
        self.width = table.grid.lengths.get(table.bottom, 0)
        self.covered: dict[int, Line] = {}
        self.banners: set[int] = set()
        self._spread_merges()

    def _is_rated(self, line: Line) -> bool:
        return any(rating_number(line.get(index)) for index in self.ratings)

    def _spread_merges(self) -> None:
        budget = 5_000_000  # overlapping merges, which no spreadsheet writes, must not run away
        for top, left, bottom, right in self.table.grid.merges:
            if (value := self.body.get(top, {}).get(left)) is None:
                continue
            if right > left and sum(left <= index <= right for index in self.roles) >= 3:
                self.banners.add(top)
            elif (budget := budget - (bottom - top)) > 0:
                for row in range(top + 1, bottom + 1):
                    if row in self.body:
                        self.covered.setdefault(row, {})[left] = value

    def _skip(self, row: int, why: str) -> None:
        index, value = next(iter(self.body[row].items()))
        self.warnings.append(
            f"{address(row, index)}: row {row + 1} is skipped as {why} ({quoted(trimmed(value))})."
        )

    def _headings(self, line: Line) -> bool | None:
        """True for our headings again, False for another table's, None for no headings."""
        if len(line) < 2 or self._is_rated(line):
            return None
        same = [c for c in self.table.columns if trimmed(line.get(c.index)) in c.parts]
        if len(same) >= max(2, 0.7 * len(line)):
            return True
        if not any(index in line for index in self.ratings) and len(line) > 6:
            return None
        roles = heading_roles(line, 0.6)
        if len(set(roles.values()) & {*SOD}) < 2 or len(roles) < len(line) / 2:
            return None
        return all(roles.get(index) == self.roles[index] for index in self.ratings)

    def _not_a_failure(self, record: Record, after_gap: bool, first: bool) -> str:
        own, line = record.own, self.body[record.row]
        words = [v for v in line.values() if isinstance(v, str) and rating_number(v) is None]
        described = [role for role in FAILURE if role in own]
        lead = re.split(r"[:：]", trimmed(words[0]))[0].strip(" .").casefold() if words else ""
        if len(described) < 2 and len(words) <= 2 + (not self._is_rated(line)) * 4:
            footnote = lead in cell_words("footnote") and not (
                "cause" in own and self._is_rated(line)
            )
            if footnote or (lead.startswith(("*", "©")) and after_gap and not self._is_rated(line)):
                return "a note or a total"
        if first and not words and len(line) > 3:
            return "a line of column numbers"
        if (
            first
            and sum(len(trimmed(own.get(f))) > 3 for f in SOD) >= 2
            and not self._is_rated(line)
        ):
            prose = [trimmed(own.get(factor)) for factor in SOD]
            if any(
                len(text) > 25 or re.search(r"\b1 ?(-|–|to) ?(5|10)\b|\?", text) for text in prose
            ):
                return "an explanation of the columns"
        if not words and not record.covered and "ref" not in own:
            return "figures without a failure"
        if not own.keys() - {*_PREFILLED} and not record.covered:
            return "text beside the table"
        trailing = after_gap and record.row > self.last_rated >= 0
        if trailing and len(described) + ("process" in own) < 2:
            return "text under the table"
        return ""

    def _slipped(self, record: Record) -> bool:
        """In a text file, a stray or missing separator moves all the cells after it."""
        length = self.table.grid.lengths.get(record.row, self.width)
        stated = [record.own[f] for f in SOD if f in record.own and not is_nothing(record.own[f])]
        sound = [value for value in stated if rating_number(value) in range(1, 11)]
        surplus = max(self.body[record.row]) >= self.width > 0
        if surplus and len(sound) == len(self.ratings):
            self.warnings.append(
                f"{address(record.row, self.width)}: row {record.row + 1} has more cells than the headings; they are kept."
            )
        return len(sound) < (len(self.ratings) if surplus else len(stated) * (length != self.width))

    def _record(self, row: int, line: Line) -> Record:
        roles, above = self.roles, self.covered.get(row, {})
        own = {roles[index]: value for index, value in line.items() if index in roles}
        extra = {self.extras[i]: value for i, value in (above | line).items() if i in self.extras}
        covered = {roles[index]: value for index, value in above.items() if index in roles}
        structure = Structure.read(trimmed(own["structure"])) if "structure" in own else None
        return Record(row, own, covered, extra, structure)

    def __iter__(self) -> Iterator[Record]:
        previous, foreign, first, after_gap = self.table.bottom, False, True, False
        for row, line in self.body.items():
            after_gap = row > previous + 1 or (after_gap and previous > self.last_rated)
            previous, record = row, self._record(row, line)
            if record.structure:
                yield record
            elif (ours := self._headings(line)) is not None:
                foreign = not ours
                self._skip(row, "repeated headings" if ours else "the headings of another table")
            elif foreign:
                self._skip(row, "part of another table")
            elif all(
                self.roles.get(i) in _PREFILLED or rating_number(v) == 0 for i, v in line.items()
            ):
                continue
            elif self._is_section(record, line):
                self._skip(row, "a section heading or a note")
                if row < self.last_rated or self.last_rated < 0:
                    yield Record(
                        row, {"process": next(iter(line.values()))}, {}, {}, None, section=True
                    )
            elif why := self._not_a_failure(record, after_gap, first):
                self._skip(row, why)
            else:
                record.shifted, first = self._slipped(record), False
                yield record

    def _is_section(self, record: Record, line: Line) -> bool:
        if self._is_rated(line) or record.covered:
            return False
        alone = len(line) == 1 and isinstance(next(iter(line.values())), str)
        first_column = min(line) <= min(self.roles, default=0)
        return record.row in self.banners or (
            alone and first_column and not record.own.keys() & {*FAILURE}
        )
