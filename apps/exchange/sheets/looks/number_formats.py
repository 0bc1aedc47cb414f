"""The text that an Excel number format shows for a value."""

import math
from functools import cache, lru_cache

from apps.exchange.sheets.grid import Value
from apps.exchange.sheets.looks.dates import date_layout
from apps.exchange.sheets.looks.figures import figure_layout
from apps.exchange.sheets.looks.format_codes import LONGEST, Condition, Section, sections

# Those that a file names by number alone (ECMA-376 part 1, 18.8.30), and that can differ from the
# value. The currencies are left out: their sign is that of the reader's country.
BUILT_IN = {
    1: "0",
    2: "0.00",
    3: "#,##0",
    4: "#,##0.00",
    9: "0%",
    10: "0.00%",
    11: "0.00E+00",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    20: "h:mm",
    21: "h:mm:ss",
    37: "#,##0 ;(#,##0)",
    38: "#,##0 ;[Red](#,##0)",
    39: "#,##0.00;(#,##0.00)",
    40: "#,##0.00;[Red](#,##0.00)",
    45: "mm:ss",
    48: "##0.0E+0",
}
# Our own export rounds its computed scores so. Nothing reads them back, and to lay out the 100,000
# of a large project would add a fifth to the time that scoring it takes.
OWN_SCORES = "[<0.01]0.0#####;#,##0.00#"
_NEGATIVE = Condition("<", 0)


def _conditions(parts: list[Section]) -> list[Condition | None]:
    """When each section applies. The first that does is taken, and None always does."""
    given = [part.condition for part in parts]
    if len(parts) > 1:
        given[0] = given[0] or Condition(">=" if len(parts) == 2 else ">", 0)
    if len(parts) > 2 or (len(parts) == 2 and given[0] == (">=", 0)):
        given[1] = given[1] or _NEGATIVE
    return given


class NumberFormat:
    def __init__(self, code: str) -> None:
        parts = sections(code)
        for_text = parts.pop() if len(parts) > 3 or "@" in parts[-1].symbols else Section([])
        self._words = for_text.tokens
        symbols = [token.symbol for token in self._words if token.symbol not in ("", ".", ",", "/")]
        if symbols != ["@"] or not any(t.text.strip() for t in self._words if t.symbol != "@"):
            self._words = []
        if len(parts) == 1 and "".join(t.text for t in parts[0].tokens).lower() == "general":
            parts = []
        self._figures = list(zip(_conditions(parts), map(figure_layout, parts), strict=True))
        self._date = date_layout(parts[0]) if parts else None
        self.shows = lru_cache(4096)(self._shows)  # a column repeats few values

    @property
    def matters(self) -> bool:
        return bool(self._words or self._date or any(layout for _, layout in self._figures))

    def _number(self, value: float) -> str:
        for condition, layout in self._figures:
            if condition is None or condition.holds(value):
                # A section for negative numbers alone brings its own sign.
                signed = condition is None or not condition.only_negative
                return layout(value if signed else abs(value)) if layout else ""
        return ""

    def _shows(self, value: Value) -> str:
        """Empty where the format shows nothing, is not known, or adds nothing."""
        if isinstance(value, float | int):
            return self._number(value) if math.isfinite(value) else ""
        if isinstance(value, str):
            return "".join(value if symbol == "@" else text for symbol, text in self._words)
        return self._date(value) if self._date else ""


@cache
def number_format(code: str) -> NumberFormat | None:
    """None for General, text and full dates, whose cells need no second look."""
    found = NumberFormat(code) if 0 < len(code) <= LONGEST and code != OWN_SCORES else None
    return found if found and found.matters else None
