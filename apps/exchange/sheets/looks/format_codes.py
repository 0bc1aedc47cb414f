"""A number format's code, taken apart into its sections (ECMA-376 part 1, 18.8.31)."""

import operator
import re
from collections.abc import Callable
from typing import NamedTuple

LONGEST = 255  # as in Excel
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"|\\(?P<escaped>.)|(?P<gap>_.)|(?P<fill>\*.)|\[(?P<bracket>[^\]]*)\]'
    r"|(?P<symbol>general|am/pm|e[+-]|y+|m+|d+|h+|s+|[0#?.,%@/;\"\[abeg])|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=) *(-?(?:\d+(?:\.\d*)?|\.\d+))")
_COLOUR = re.compile(r"black|blue|cyan|green|magenta|red|white|yellow|color ?\d+", re.IGNORECASE)
_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


class Token(NamedTuple):
    symbol: str  # in lower case; empty for text that is shown as it stands
    text: str


class Condition(NamedTuple):
    comparison: str
    limit: float

    def holds(self, number: float) -> bool:
        return _COMPARISONS[self.comparison](number, self.limit)

    @property
    def only_negative(self) -> bool:
        if self.comparison == "<":
            return self.limit <= 0
        return self.comparison in ("<=", "=") and self.limit < 0


class Section(NamedTuple):
    tokens: list[Token]
    condition: Condition | None = None

    @property
    def symbols(self) -> set[str]:
        return {token.symbol for token in self.tokens if token.symbol}


def sections(code: str) -> list[Section]:
    found = [Section([])]
    for match in _TOKEN.finditer(code):
        kind, tokens = match.lastgroup or "", found[-1].tokens
        text = match[kind]
        if match[0] == ";":
            found.append(Section([]))
        elif kind == "symbol":
            tokens.append(Token(text.lower(), text))
        elif kind == "gap":
            tokens.append(Token("", " "))
        elif kind in ("quoted", "escaped", "plain"):
            tokens.append(Token("", text))
        elif kind == "fill" or _COLOUR.fullmatch(text):
            continue
        elif text.startswith("$"):  # a currency and a locale, as in [$€-407]
            tokens.append(Token("", text[1:].partition("-")[0]))
        elif condition := _CONDITION.fullmatch(text):
            found[-1] = Section(tokens, Condition(condition[1], float(condition[2])))
        else:  # elapsed hours or other numerals: a symbol that no layout knows
            tokens.append(Token(match[0], text))
    return found
