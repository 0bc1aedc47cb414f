"""Keeps text from running as a formula when a spreadsheet opens our CSV."""

import re
from collections.abc import Iterable

# Text that already starts with apostrophes gets one more, so that taking one off is always right.
_RISKY = re.compile(r"'*(?:[\s\u200b\ufeff]*[=+\-@＝＋－＠]|[\t\r])")


def looks_like_formula(text: str) -> bool:
    return bool(_RISKY.match(text))


def defused(cells: Iterable[object]) -> list[object]:
    return [f"'{c}" if isinstance(c, str) and _RISKY.match(c) else c for c in cells]


def restored(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
