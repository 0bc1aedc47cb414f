"""Checks for the figures and texts of an FMEA, shared by pages, API and files.

Each takes a value as typed or as JSON gave it, and returns the value to store.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from typing import Any, TypeVar

from apps.methods.errors import Invalid, at, quoted

T = TypeVar("T")
Check = Callable[[Any], Any]

MAX_TEXT = 32_767  # what one spreadsheet cell holds
MAX_NAME = 200
MAX_AMOUNT = 1e15

_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_by_hand = ContextVar("by_hand", default=False)


@contextmanager
def typed_by_hand() -> Iterator[None]:
    """For a program, a point is always a decimal point. A person may mean thousands by it."""
    token = _by_hand.set(True)
    try:
        yield
    finally:
        _by_hand.reset(token)


def plainly(figure: float) -> str:
    """A figure written so that it reads back the same, and cannot be taken for thousands."""
    written = str(int(figure)) if figure.is_integer() else repr(figure)
    return f"{written}0" if _GROUPED["."].fullmatch(written) else written


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def or_none(check: Callable[[object], T]) -> Callable[[object], T | None]:
    return lambda value: None if is_blank(value) else check(value)


def text(value: object, limit: int = MAX_TEXT) -> str:
    if value is None:
        return ""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Invalid("This must be text.")
    written = str(value).replace("\r\n", "\n").replace("\r", "\n")
    if len(written) > limit:
        raise Invalid(f"This has {len(written):,} characters; the limit is {limit:,}.")
    return _CONTROL.sub(" ", written)


def label(value: object) -> str:
    """One short line."""
    return text(value, MAX_NAME).replace("\n", " ").strip()


def name(value: object) -> str:
    if written := label(value):
        return written
    raise Invalid("This cannot be empty.")


def reason(value: object) -> str:
    return text(value, 2000).strip()


def flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise Invalid("This must be true or false.")
    return value


def one_of(options: Collection[str]) -> Callable[[object], str]:
    def check(value: object) -> str:
        if not isinstance(value, str) or value not in options:
            raise Invalid(f"{quoted(value)} is not one of: {', '.join(filter(None, options))}.")
        return value

    return check


def day(value: object) -> date:
    if isinstance(value, date):
        return value
    try:
        return date.fromisoformat(str(value).strip())
    except ValueError:
        raise Invalid(f"{quoted(value)} is not a date; write it as 2030-12-31.") from None


def number(value: object, decimal_mark: str = "") -> float:
    """Either decimal mark is read. "1,250" could mean two things, so it needs `decimal_mark`."""
    if isinstance(value, str):
        value = _written_number(value, decimal_mark)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise Invalid("This must be a number.")
    if abs(value) > 1e300 or math.isnan(value):
        raise Invalid("This must be a finite number.")
    return float(value) + 0.0


def _written_number(typed: str, decimal_mark: str) -> float:
    if re.search("[⁰¹²³⁴-⁹₀-₉]", typed):  # normalising would read 10³ as 103
        raise Invalid(f"{quoted(typed)} has raised digits; write 1e7 for 10⁷.")
    digits = unicodedata.normalize("NFKC", typed).strip().replace("\u2212", "-")
    digits = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", digits)
    doubtful = "" if decimal_mark else ".," if _by_hand.get() else ","
    for mark in doubtful:
        if digits.count(mark) == 1 and _GROUPED[mark].fullmatch(digits):
            either = f"{digits.replace(mark, '')} or {plainly(float(digits.replace(',', '.')))}"
            raise Invalid(f"{quoted(typed)} can be read two ways; write {either}.")
    if "," in digits and "." in digits:
        mark = max(".,", key=digits.rfind)
        whole, _, fraction = digits.rpartition(mark)
        if _GROUPED["," if mark == "." else "."].fullmatch(whole):
            digits = f"{re.sub('[.,]', '', whole)}.{fraction}"
    elif _GROUPED[","].fullmatch(digits) and (digits.count(",") > 1 or decimal_mark != ","):
        digits = digits.replace(",", "")
    elif _GROUPED["."].fullmatch(digits) and (digits.count(".") > 1 or decimal_mark == ","):
        digits = digits.replace(".", "")
    else:
        digits = digits.replace(",", ".")
    if not _PLAIN.fullmatch(digits):
        raise Invalid(f"{quoted(typed)} is not a number.")
    return float(digits)


def between(low: float, high: float, what: str) -> Callable[[object], float]:
    def check(value: object) -> float:
        figure = number(value)
        if not low <= figure <= high:
            span = f"{low:f}".rstrip("0").rstrip(".") + f" and {high:,.0f}"
            raise Invalid(f"{what} lies between {span}, not at {figure:g}.")
        return figure

    return check


def amount(value: object) -> float:
    """A cost, a price or a count of units."""
    figure = number(value)
    if figure < 0:
        raise Invalid(f"{figure:g} is negative; this must be 0 or more.")
    if figure > MAX_AMOUNT:
        raise Invalid(f"{figure:g} is above the limit of {MAX_AMOUNT:g}.")
    return figure


def positive(value: object) -> float:
    figure = number(value)
    if figure <= 0:
        raise Invalid(f"This must be above 0, not {figure:g}.")
    return amount(figure)


def weight(value: object) -> float:
    return between(1e-6, 1e6, "A weight")(positive(value))


def probability(value: object, decimal_mark: str = "") -> float:
    """0.002, 0.2%, 2000 ppm or 1 in 500."""
    written = value.strip().casefold() if isinstance(value, str) else ""
    if unit := re.search(r"(%|ppm)$", written):
        figure = number(written[: unit.start()], decimal_mark) / (100 if unit[1] == "%" else 1e6)
    elif len(odds := re.split(r" in |/|:", written)) == 2:
        # Odds are whole numbers, so "1 in 16,000" and "1 in 16.000" are both sixteen thousand.
        out_of = positive(number(odds[1], "," if "." in odds[1] else "."))
        figure = number(odds[0], decimal_mark) / out_of
    else:
        figure = number(value, decimal_mark)
    if not 0 <= figure <= 1:
        raise Invalid(f"A probability lies between 0 and 1 (100%), not at {figure:g}.")
    return figure


def score(value: object, scale: int) -> int:
    try:
        figure = number(value)
    except Invalid:
        raise Invalid(f"{quoted(value)} is not a whole score from 1 to {scale}.") from None
    if not 1 <= figure <= scale:
        raise Invalid(f"{figure:g} is off the 1–{scale} scale.")
    if figure != int(figure):
        raise Invalid(f"{figure:g} is not a whole score.")
    return int(figure)


def several(check: Callable[[object], T], limit: int = 200) -> Callable[[object], tuple[T, ...]]:
    """An option that may be given once or repeated. Blank ones are left out."""

    def check_all(value: object) -> tuple[T, ...]:
        values = value if isinstance(value, list | tuple) else [value]
        if len(values) > limit:
            raise Invalid(f"This holds at most {limit:,} entries.")
        return tuple(check(each) for each in values if not is_blank(each))

    return check_all


def mapping(check: Callable[[object], T], limit: int = 200) -> Callable[[object], dict[str, T]]:
    """Named values, such as the items of a cost. Blank ones are left out."""

    def check_all(value: object) -> dict[str, T]:
        if not isinstance(value, Mapping):
            raise Invalid("This must be an object of names and values.")
        if len(value) > limit:
            raise Invalid(f"This holds at most {limit} entries.")
        checked = {}
        for key, item in value.items():
            with at(name(key)):
                if item is not None and item != "":
                    checked[name(key)] = check(item)
        return checked

    return check_all


def cost(value: object) -> float | dict[str, float] | None:
    """One figure, or the items that add up to it."""
    if isinstance(value, Mapping):
        return mapping(amount, 50)(value) or None
    return or_none(amount)(value)


def cost_total(value: float | Mapping[str, float] | None) -> float | None:
    return math.fsum(value.values()) if isinstance(value, Mapping) else value


def checked(values: Mapping[str, object], checks: Mapping[str, Check]) -> dict[str, Any]:
    """Run each value through the check of its field."""
    result = {}
    for field, value in values.items():
        with at(field):
            if field not in checks:
                raise Invalid("There is no such field.")
            result[field] = checks[field](value)
    return result
