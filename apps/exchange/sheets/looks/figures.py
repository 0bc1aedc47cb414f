"""A number, laid out by one section of a format such as "OP"000, #,##0.00 or 0.0E+00."""

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal

from apps.exchange.sheets.grid import as_text
from apps.exchange.sheets.looks.format_codes import Section, Token

_PADDING = {"0": "0", "?": " ", "#": ""}
_KNOWN = {*_PADDING, ".", ",", "%", "e+", "e-"}
_EXACT = Context(prec=1200, rounding=ROUND_HALF_UP)  # room for the largest float in any code
_THOUSANDS = re.compile(r"(?<=\d)(?=(?:\d{3})+$)")


def _cut(tokens: list[Token], *symbols: str) -> tuple[list[Token], list[Token]]:
    """What stands before the first of these symbols, and the rest."""
    at = next((i for i, token in enumerate(tokens) if token.symbol in symbols), len(tokens))
    return tokens[:at], tokens[at:]


class _Places:
    """The places for digits on one side of the decimal mark, and the text between them."""

    def __init__(self, tokens: list[Token]) -> None:
        self.padding: list[str] = []
        self.grouped, self.thousands = False, 0
        texts, after_digit = [""], False
        for symbol, text in tokens:
            if symbol in _PADDING:
                self.padding.append(_PADDING[symbol])
                texts.append("")
                self.grouped, self.thousands = self.grouped or self.thousands > 0, 0
            elif symbol == "," and after_digit:  # between digits it groups, after them it divides
                self.thousands += 1
                continue
            else:
                texts[-1] += text
            after_digit = symbol in _PADDING
        self.before, self.after = texts[0], texts[1:]
        self.unbroken = not any(self.after[:-1])

    def _filled(self, places: list[str]) -> str:
        return self.before + "".join(map(str.__add__, places, self.after))

    def whole(self, digits: str) -> str:
        """From the right. The first place takes all that the others have no room for."""
        digits = digits.lstrip("0")
        missing = len(self.padding) - len(digits)
        if self.unbroken:
            if missing > 0:
                digits = "".join(self.padding[:missing]) + digits
            if self.grouped and len(digits) > 3:
                digits = _THOUSANDS.sub(",", digits)
            return self.before + digits + (self.after[-1] if self.after else "")
        if missing >= 0:
            return self._filled([*self.padding[:missing], *digits])
        return self._filled([digits[: 1 - missing], *digits[1 - missing :]])

    def decimals(self, digits: str) -> str:
        digits = digits.rstrip("0")
        return self._filled([*digits, *self.padding[len(digits) :]])


class _Figure:
    def __init__(self, tokens: list[Token]) -> None:
        mantissa, exponent = _cut(tokens, "e+", "e-")
        self.whole, self.decimals = map(_Places, _cut(mantissa, "."))
        self.exponent = _Places(exponent[1:])
        self.letter = exponent[0].text[0] if exponent else ""
        self.plus = "+" if exponent and exponent[0].symbol == "e+" else ""
        percents = sum(token.symbol == "%" for token in tokens)
        self.shift = 2 * percents - 3 * (self.whole.thousands + self.decimals.thousands)
        self.step = Decimal(1).scaleb(-len(self.decimals.padding))

    def _power(self, number: Decimal) -> int:
        if not number:
            return 0
        places = len(self.whole.padding)
        rounded = Context(max(places + len(self.decimals.padding), 1), ROUND_HALF_UP).plus(number)
        if places > 1 and self.whole.padding[0] != "0":  # ##0.0E+0 counts in thousands
            return rounded.adjusted() // places * places
        return rounded.adjusted() - places + 1

    def __call__(self, value: float) -> str:
        # A spreadsheet keeps 15 digits and rounds halves up: 1.005 shows as 1.01.
        number, tail = Decimal(f"{abs(value):.15g}").scaleb(self.shift), ""
        if self.letter:
            power = self._power(number)
            number = number.scaleb(-power)
            sign = "-" if power < 0 else self.plus
            tail = self.letter + sign + self.exponent.whole(str(abs(power)))
        number = _EXACT.quantize(number, self.step)
        whole, _, decimals = f"{number:f}".partition(".")
        text = self.whole.whole(whole) + self.decimals.decimals(decimals) + tail
        return "-" + text.lstrip() if value < 0 and number else text


def figure_layout(section: Section) -> Callable[[float], str] | None:
    """None for fractions and whatever else is not known here."""
    tokens, symbols = section.tokens, section.symbols
    if symbols & _PADDING.keys():
        return _Figure(tokens) if symbols <= _KNOWN else None
    if not symbols <= {"general", ".", ",", "/", "%"}:
        return None

    def in_words(value: float) -> str:
        figure = as_text(abs(value))
        text = "".join(figure if symbol == "general" else text for symbol, text in tokens)
        return "-" + text if value < 0 and text.strip() else text

    return in_words
