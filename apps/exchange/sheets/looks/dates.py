"""A date under a format that leaves out its year or its day: the step "1-2" that became one."""

from collections.abc import Callable
from datetime import date, datetime, time

from apps.exchange.sheets.looks.format_codes import Section

# Not those of the calendar module, which follow the locale of the server.
_MONTHS = (
    "January February March April May June July August September October November December"
).split()
_DAYS = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split()
_MARKS = {".", ",", "/"}
_OF_THE_DAY = {"y", "m", "d"}


def _units(section: Section) -> list[str]:
    """What each token shows. An m beside hours or seconds is the minute, here "n"."""
    units = ["" if symbol in _MARKS else symbol for symbol, _ in section.tokens]
    at = [index for index, unit in enumerate(units) if unit]
    letters = [" ", *(units[index][0] for index in at), " "]
    for before, index, after in zip(letters, at, letters[2:], strict=False):
        if units[index] in ("m", "mm") and (before == "h" or after == "s"):
            units[index] = "n" * len(units[index])
    return units


def _part(unit: str, moment: datetime, half_days: bool) -> str:
    letter, width = unit[0], len(unit)
    if unit == "am/pm":
        return "AM" if moment.hour < 12 else "PM"
    if letter == "y":
        return str(moment.year) if width > 2 else f"{moment.year % 100:02}"
    if letter == "m" and width > 2:
        return _MONTHS[moment.month - 1][: {3: 3, 5: 1}.get(width)]
    if letter == "d" and width > 2:
        return _DAYS[moment.weekday()][: 3 if width == 3 else None]
    hour = (moment.hour % 12 or 12) if half_days else moment.hour
    parts = {"m": moment.month, "d": moment.day, "h": hour, "n": moment.minute, "s": moment.second}
    return str(parts[letter]).zfill(min(width, 2))


def date_layout(section: Section) -> Callable[[date | time], str] | None:
    """None for a full date, and for what is not known here."""
    units = _units(section)
    letters = {unit[0] for unit in units if unit not in ("", "am/pm")}
    full = "y" in letters and ("d" in units or "dd" in units)
    if full or not letters or not letters <= set("ymdhns"):
        return None

    def laid_out(value: date | time) -> str:
        if isinstance(value, time):
            if letters & _OF_THE_DAY:
                return ""
            value = datetime.combine(date.min, value)
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return "".join(
            _part(unit, moment, "am/pm" in units) if unit else token.text
            for unit, token in zip(units, section.tokens, strict=True)
        )

    return laid_out
