"""Reading single cells of a record, with a warning for each that cannot be read."""

from collections.abc import Callable
from datetime import date

from apps.exchange.document import Fields
from apps.exchange.sheets.grid import Value, address, as_text, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.level_words import counts_down, level_named
from apps.exchange.sheets.mapping import FIGURES
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.roles import RATINGS, ROLES, Corrections, rating_scale
from apps.exchange.sheets.values import (
    date_order,
    decimal_mark,
    find_date,
    is_bare_number,
    is_ditto,
    is_nothing,
    rating_number,
    without_currency,
)
from apps.methods import inputs
from apps.methods.arrays import tidy
from apps.methods.errors import Invalid, at, quoted
from apps.methods.profile import Profile
from apps.methods.scale import SOD, label_key
from apps.methods.study import MODE_FIGURES

UNREAD = "Not read on import"
_CHANCES = tuple(
    f"{stage}p_{factor}" for stage in ("", "after_", "expected_") for factor in SOD[1:]
)
_CHANCES += ("mode_ratio", "effect_probability")
_FIGURES = tuple({*FIGURES, *_CHANCES, *MODE_FIGURES, "feasibility"})
_DATED = ("due_date", "completed_on", "owner", "action_taken")


class CellReader:
    """What it cannot read goes into the record's extra column UNREAD, so nothing is lost."""

    def __init__(
        self, table: Table, profile: Profile, corrections: Corrections, warnings: list[str]
    ) -> None:
        self.columns, self.profile, self.warnings = table.by_role, profile, warnings
        self.scales = {role: rating_scale(role, profile) for role in RATINGS}

        def content(roles: tuple[str, ...]) -> list[Value]:
            wanted = [self.columns[role].index for role in roles if role in self.columns]
            return [line[i] for line in table.grid.lines.values() for i in wanted if i in line]

        self.mark = corrections.decimal_mark or decimal_mark(
            value for value in content(_FIGURES) if not _is_numbered(value)
        )
        self.order = corrections.date_order or date_order(content(_DATED))
        self._read: dict[Value, str] = {}  # a worksheet repeats most of its texts
        self._above: dict[str, str] = {}
        self.off_scale = {role for role in RATINGS if self._on_another_scale(role)}
        column = self.columns.get("severity")
        in_digits = column and any(map(is_bare_number, column.stated))
        if column and in_digits and counts_down(profile.severity) and not table.own:
            warnings.append(
                f"Column {column.letter} has digits, which were read as values: 1 is the mildest, "
                f"{profile.severity.labels[0]}. If 1 means category I, write I, II, III and IV."
            )

    def _on_another_scale(self, role: str) -> bool:
        """In a column of percentages, a 5 or a 1 is no rating either."""
        column = self.columns.get(role)
        numbers = [number for number in column.numbers.values() if number] if column else []
        levels = self.scales[role].values
        beyond = sum(not (1 <= number <= 10 or number in levels) for number in numbers)
        if column is None or beyond < 3 or beyond <= 0.4 * len(numbers):
            return False
        self.warnings.append(
            f"Column {column.letter} ({quoted(column.heading)}) holds percentages or figures off "
            f"the {self.scales[role].in_words} scale, so none of it is read as a rating."
        )
        return True

    def place(self, record: Record, role: str) -> str:
        column = self.columns.get(role)
        return address(record.row, column.index) if column else f"Row {record.row + 1}"

    def warn(self, record: Record, role: str, message: str) -> None:
        self.warnings.append(f"{self.place(record, role)}: {message}")

    def keep(self, record: Record, role: str, value: Value) -> None:
        earlier = record.extra.get(UNREAD)
        note = f"{self.columns[role].name}: {trimmed(value)}"
        record.extra[UNREAD] = f"{earlier}\n{note}" if earlier else note

    def unread(self, record: Record, role: str, value: Value, message: str) -> None:
        self.warn(record, role, message)
        self.keep(record, role, value)

    def text(self, record: Record, role: str, value: Value | None) -> str:
        if value is None:
            return ""
        text = as_text(value) if record.structure else trimmed(value)
        if text.isprintable() and len(text) <= inputs.MAX_TEXT:  # nearly every cell
            return text
        try:
            return inputs.text(text)
        except Invalid as error:
            raise error.inside(self.place(record, role)) from None

    def said(self, record: Record, role: str) -> str:
        """The role's text, which for a ditto mark is the one above."""
        value = record.own.get(role) or record.get(role)
        if value is None:
            return ""
        if record.structure:
            self._above[role] = self.text(record, role, value)
        elif (known := self._read.get(value)) is not None:
            self._above[role] = known
        elif not is_ditto(value):
            self._above[role] = self._read[value] = self.text(record, role, value)
        return self._above.get(role, "")

    def append(self, record: Record, fields: Fields, name: str, text: str) -> None:
        """Add a line to a field, unless it has that line already."""
        earlier = fields.get(name, "")
        if text and not earlier:
            fields[name] = text
        elif text and f"\n{text}\n" not in f"\n{earlier}\n":
            with at(self.place(record, name)):
                fields[name] = inputs.text(f"{earlier}\n{text}")

    def rating(self, record: Record, role: str) -> float | None:
        value = record.get(role)
        if value is None:
            return None
        scale = self.scales[role]
        number = value if type(value) is float else rating_number(value)
        if scale.labels and isinstance(value, str):
            spelt = scale.spellings.get(label_key(trimmed(value)[:200]))
            named = spelt or level_named(value, scale)
            agrees = spelt or named is None or number in (None, named) or counts_down(scale)
            number = (named or number) if agrees else None
        if record.shifted:
            self.keep(record, role, value)
        elif number in scale.values and role not in self.off_scale:
            return tidy(number)
        elif role in record.own and not (
            role.startswith("after_") and (is_nothing(value) or number == 0)
        ):
            plain = scale.counted and not scale.labels
            wanted = f"a rating from 1 to {len(scale)}" if plain else f"one of {scale.in_words}"
            what = f"{quoted(trimmed(value))} is not {wanted}"
            if trimmed(value).startswith("="):
                what += " (a formula without its result: open the file and save it again)"
            self.unread(record, role, value, f"{what}; {ROLES[role]} is left unrated.")
        return None

    def figure(self, record: Record, role: str, value: Value | None) -> float | None:
        if type(value) is float and 0 < value <= (1 if role in _CHANCES else inputs.MAX_AMOUNT):
            return value  # nearly every cell
        if value is None or is_nothing(value):
            return None
        written = value if isinstance(value, int | float) else without_currency(trimmed(value))
        mark = self.mark
        # A spreadsheet program that saves our export with decimal commas leaves lists as they are.
        listed = record.structure and _is_numbered(record.get(role))
        if record.structure and "," not in str(written) and (listed or not mark):
            mark = "."
        read: Callable[[object, str], float] = inputs.probability if role in _CHANCES else _amount
        try:
            return read(written, mark)
        except Invalid as error:
            self.unread(record, role, value, f"{error.message} It is left empty.")
            return None

    def day(self, record: Record, role: str, value: Value | None) -> tuple[date | None, str]:
        """The date in a cell, and its other text. Only a date column must hold one."""
        if value is None or is_nothing(value):
            return None, ""
        found = find_date(value, self.order)
        if found.ambiguous:
            message = f"the date in {quoted(trimmed(value))} can be day/month or month/day"
            self.warn(record, role, f"{message}; it is left empty. Name the date order.")
        elif role in _DATED[:2] and not found.day:
            self.warn(record, role, f"{quoted(trimmed(value))} is not a date; it is left empty.")
        if role in _DATED[:2] and found.rest:
            self.keep(record, role, value)
        return found.day, found.rest


def _is_numbered(value: Value | None) -> bool:
    """The figures of a row's several actions, as our exports list them."""
    return isinstance(value, str) and value.startswith("[")


def _amount(value: object, mark: str) -> float:
    if (
        not mark
        and isinstance(value, str)
        and inputs.number(value, ",") != inputs.number(value, ".")
    ):
        raise Invalid(f"{quoted(value)} can be read two ways; name the decimal mark.")
    return inputs.amount(inputs.number(value, mark))
