"""A table of a sheet: its columns, with their headings and a sample of what they hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from apps.exchange.sheets.grid import Grid, Value, trimmed
from apps.exchange.sheets.ladders import grade_in, is_grade
from apps.exchange.sheets.notices import Harm
from apps.exchange.sheets.profile_headings import holds_profile
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.values import is_bare_number, is_ditto, is_nothing, rating_number, stacked
from apps.exchange.sheets.vocabulary import STRONG, Match, cell_words, roles_of
from apps.methods.errors import quoted
from apps.methods.scale import SOD

# An amount, a percentage or odds, as text.
_FIGURE = re.compile(
    r"(?:[A-Z]{3} |\W{0,3} ?)\d[\d.,'\s]*"
    r"(?:e[-+]?\d+| in [\d., ]+|/[\d.,]+)? ?(?:%|ppm|[A-Z]{3}|\W)?",
    re.IGNORECASE,
)
_CODE = re.compile(r"[A-Z]{0,8}(?:[-_./ ]?[A-Z]{1,8}){0,2}[-_.#]?\d[\d.-]*[A-Za-z]?")
_UNIT = re.compile(r"[(\[].{2,20}[)\]]|[^\w#№]+|\d+ ?[-–~] ?\d+|\[.\]")


@dataclass(eq=False)
class Column:
    index: int
    letter: str
    parts: list[str]  # its heading cells, from the top
    sample: dict[int, Value]  # by row
    role: str = EXTRA
    name: str = ""  # what it is called as an extra column
    turned: bool = False  # in the file it is a row
    hidden: bool = False
    guess: bool = False  # its heading does not plainly name its role
    could_be: str = ""  # a role that it might have had
    corrected: bool = False  # the user or the profile has settled its role

    @property
    def title(self) -> str:
        return f"{'Row' if self.turned else 'Column'} {self.letter}"

    @property
    def cited(self) -> str:
        text = self.heading if len(self.heading) <= 40 else self.label
        return f"{self.letter} ({quoted(text) if text else 'no heading'})"

    @property
    def label(self) -> str:
        """Its own heading: the lowest, unless that is only a unit or a range such as "(1-10)"."""
        named = [part for part in self.parts if not _UNIT.fullmatch(part)] or self.parts
        return named[-1] if named else ""

    @property
    def heading(self) -> str:
        return " ".join(" ".join(self.parts).split())

    @cached_property
    def stated(self) -> list[Value]:
        return [v for v in self.sample.values() if not is_nothing(v) and not is_ditto(v)]

    @cached_property
    def numbers(self) -> dict[int, float]:
        found = ((row, _number(value)) for row, value in self.sample.items())
        return {row: number for row, number in found if number is not None}

    @cached_property
    def numeric(self) -> bool:
        """Judged by its first cells too, because a legend may stand under a short table."""
        figures = [_is_figure(value) for value in self.stated]
        return any(part and sum(part) >= len(part) / 2 for part in (figures, figures[:6]))

    @property
    def worded(self) -> bool:
        """Most of its cells have a word, whatever number stands before it."""
        words = sum(bool(re.search(r"\s[^\W\d_]{2}", str(value))) for value in self.stated)
        return words > len(self.stated) / 2

    @cached_property
    def bare(self) -> bool:
        """Its numbers stand alone, so they do not just count the lines of a list."""
        cells = [self.sample[row] for row in self.numbers]
        return sum(is_bare_number(cell) or bool(stacked(cell)) for cell in cells) > len(cells) / 2

    def _mostly(self, test: Callable[[Value], object]) -> bool:
        first = self.stated[:60]
        return sum(bool(test(value)) for value in first) > 0.65 * len(first)

    @cached_property
    def graded(self) -> bool:
        """It holds grades such as High, II or C."""
        return not self.numeric and self._mostly(lambda value: is_grade(grade_in(value)))

    @cached_property
    def coded(self) -> bool:
        return self._mostly(lambda value: _CODE.fullmatch(trimmed(value)[:40]))

    @cached_property
    def ticked(self) -> bool:
        return self._mostly(
            lambda value: trimmed(value).casefold() in cell_words("yes") | cell_words("no")
        )

    @cached_property
    def dated(self) -> bool:
        return self._mostly(lambda value: isinstance(value, date))

    @cached_property
    def serial(self) -> bool:
        """It counts the lines."""
        numbers = list(self.numbers.values())
        return len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))

    @cached_property
    def wordy(self) -> bool:
        """It holds descriptions."""
        plain = not (self.numeric or self.graded or self.coded or self.ticked or self.dated)
        return plain and sum(len(str(value)) for value in self.stated) > 8 * len(self.stated)

    @cached_property
    def holds_ratings(self) -> bool:
        numbers = [number for number in self.numbers.values() if number]
        whole = sum(number in range(1, 11) for number in numbers)
        return self.numeric and whole > 0 and whole >= 0.6 * len(numbers)

    def matches(self, kind: str) -> dict[str, Match]:
        """The column's own heading counts most; the cells above it fill in what it leaves open."""
        found = dict(roles_of(self.label, kind))
        for text in (self.heading, *self.parts[:-1]) if len(self.parts) > 1 else ():
            for role, match in roles_of(text, kind).items():
                weaker = match._replace(score=match.score - 2)
                if match.strength == STRONG and (
                    role not in found or weaker.score > found[role].score
                ):
                    found[role] = weaker
        return found


def _number(value: Value) -> float | None:
    return max(several) if (several := stacked(value)) else rating_number(value)


def _is_figure(value: Value) -> bool:
    return _number(value) is not None or (
        isinstance(value, str) and bool(_FIGURE.fullmatch(trimmed(value)[:40]))
    )


@dataclass(eq=False)
class Table:
    grid: Grid
    top: int  # the first and last row of the headings
    bottom: int
    columns: list[Column]
    notes: list[tuple[Harm, str]] = field(default_factory=list)
    own: bool = False  # it has the headings of our exports, which need no guessing
    several: bool = False  # other sheets are read with it
    prefix: str = ""  # of its cells' names

    def place(self, row: int, column: int) -> str:
        return self.prefix + self.grid.cell_name(row, column)

    @property
    def named_by_title(self) -> bool:
        """It describes one failure mode, which the document's heading above it names."""
        only_ratings = bool(self.columns) and self.columns[0].role in SOD
        single = (self.grid.turned or only_ratings) and len(self.grid.lines) == 2
        return single and bool(self.grid.titles) and "mode" not in self.by_role

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    @property
    def profile_column(self) -> Column | None:
        return next((c for c in self.columns if self.own and holds_profile(c.label)), None)

    @property
    def by_role(self) -> dict[str, Column]:
        return {column.role: column for column in reversed(self.columns)}
