"""Reading single cells of a record, with a warning for each that cannot be read."""

from collections.abc import Callable, Sequence
from datetime import date

from apps.exchange.document import Fields
from apps.exchange.sheets.claims import FIGURES
from apps.exchange.sheets.factors import word_key
from apps.exchange.sheets.grid import Value, as_text, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.ladders import grade_in, size
from apps.exchange.sheets.level_words import counts_down, level_named
from apps.exchange.sheets.notices import Harm, Notices, sentence
from apps.exchange.sheets.records import Record
from apps.exchange.sheets.roles import RATINGS, ROLES, Corrections, rating_scale
from apps.exchange.sheets.scaling import Scaling
from apps.exchange.sheets.values import (
    date_order,
    decimal_mark,
    find_date,
    is_bare_number,
    is_ditto,
    is_nothing,
    rating_number,
    revised,
    stacked,
    without_currency,
)
from apps.methods import inputs
from apps.methods.arrays import tidy
from apps.methods.errors import Invalid, at, quoted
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
        self, tables: Sequence[Table], scaling: Scaling, corrections: Corrections, notices: Notices
    ) -> None:
        self.of_table = {table: table.by_role for table in tables}
        self.columns = {r: c for each in reversed(self.of_table.values()) for r, c in each.items()}
        self.profile, self.scaling, self.notices = scaling.profile, scaling, notices
        as_written = scaling.unturned or self.profile
        self.scales = {role: rating_scale(role, as_written) for role in RATINGS}

        def content(roles: tuple[str, ...]) -> list[Value]:
            return [
                line[column.index]
                for table in tables
                for column in table.with_role(*roles)
                for line in table.grid.lines.values()
                if column.index in line
            ]

        self.mark = corrections.decimal_mark or decimal_mark(
            value for value in content(_FIGURES) if not _is_numbered(value)
        )
        self.order = corrections.date_order or date_order(content(_DATED))
        self.flat = corrections.flat
        self._read: dict[Value, str] = {}  # a worksheet repeats most of its texts
        self._above: dict[str, str] = {}
        self._levels: dict[tuple[str, Value], float | None] = {}
        column = self.columns.get("severity")
        in_digits = column and any(map(is_bare_number, column.stated))
        told = tables[0].own or "severity" in scaling.turned
        if column and in_digits and counts_down(self.profile.severity) and not told:
            notices.say(
                Harm.NUMBERS,
                f"{column.title} has digits, which were read as values: 1 is the mildest, "
                f"{self.profile.severity.labels[0]}. If 1 means category I, turn the scale round.",
            )

    def place(self, record: Record, role: str) -> str:
        table = record.table
        if column := self.of_table[table].get(role):
            return table.place(record.row, column.index)
        return table.prefix + sentence(table.grid.line_name(record.row))

    def warn(self, record: Record, role: str, message: str, harm: Harm = Harm.CELLS) -> None:
        self.notices.at(harm, self.place(record, role), message)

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
        own = record.own
        value = own[role] if role in own else record.covered.get(role)
        if value is None:
            return ""
        if record.structure:
            self._above[role] = self.text(record, role, value)
        elif (known := self._read.get(value)) is not None:
            self._above[role] = known
            return known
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

    def _level(self, role: str, value: Value) -> float | None:
        scale = self.scales[role]
        usage = self.scaling.usages.get(role.removeprefix("after_").removesuffix("_after_response"))
        number, word = rating_number(value), usage.words.get(word_key(value)) if usage else None
        if usage and word and (word.rating or (usage.worded and number is not None)):
            return word.rating
        if several := stacked(value):  # of several controls the best counts, else the worst
            turned = [self.level(role, each) for each in several]
            best = min if role.endswith("detection") else max
            return self.unturned(role, best(filter(None, turned))) if all(turned) else None
        if scale.labels and isinstance(value, str):
            spelt = scale.spellings.get(label_key(trimmed(value)[:200]))
            named = spelt or level_named(value, scale)
            agrees = spelt or named is None or number in (None, named) or counts_down(scale)
            number = (named or number) if agrees else None
        return number

    def unturned(self, role: str, rating: float) -> float:
        """From the project's scale to the sheet's, or back."""
        if not self.scaling.turned:
            return rating
        factor = role.removeprefix("after_").removesuffix("_after_response")
        return self.scaling.turned.get(factor, {}).get(rating, rating)

    def level(self, role: str, value: Value) -> float | None:
        """The rating that a cell gives in this role, if it gives one."""
        if (role, value) not in self._levels:
            number = self._level(role, value)
            number = number and self.unturned(role, number)
            self._levels[role, value] = tidy(number) if number in self.scales[role].values else None
        return self._levels[role, value]

    def rating(self, record: Record, role: str) -> float | None:
        value = record.get(role)
        if value is None:
            return None
        if record.shifted:
            self.keep(record, role, value)
        elif type(value) is float and (known := self._levels.get((role, value))):
            return known  # nearly every cell
        elif level := self.level(role, value):
            if (
                isinstance(value, str)
                and len(grade_in(value)) + 3 < len(trimmed(value))
                and not rating_number(value)
            ):
                self.keep(record, role, value)  # the reason that follows the word
            elif revised(value):
                message = f"{quoted(trimmed(value))} has two ratings; the higher is used."
                self.warn(record, role, message, Harm.NUMBERS)
                self.keep(record, role, value)
            return level
        elif role in record.own and not (
            role.startswith("after_") and (is_nothing(value) or rating_number(value) == 0)
        ):
            self.warn(record, role, self._why_unrated(role, value), Harm.MISSING)
            self.keep(record, role, value)
        return None

    def _why_unrated(self, role: str, value: Value) -> str:
        scale, usage = self.scales[role], self.scaling.usages.get(role.removeprefix("after_"))
        plain = scale.counted and not scale.labels
        wanted = f"a rating from 1 to {len(scale)}" if plain else f"one of {scale.in_words}"
        what, advice = f"{quoted(trimmed(value))} is not {wanted}", ""
        if trimmed(value).startswith("="):
            what += " (a formula without its result: open the file and save it again)"
        elif usage and usage.worded and word_key(value) in usage.words:
            advice = " Say once which rating each word or percentage of this column stands for."
            if role == "detection" and size(grade_in(value)):
                advice += " High detection is good to some teams and bad to others."
        return f"{what}; {ROLES[role]} is left unrated.{advice}"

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
        elif record.structure and not mark and record.table.grid.separator == ";":
            mark = ","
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
