"""What the template can print, apart from tables, and the paper that it prints on."""

from collections.abc import Iterable
from typing import Any, NamedTuple

Block = dict[str, Any]


class Paper(NamedTuple):
    """All in points. `width` is what lies between the margins."""

    name: str
    width: float
    table_size: float
    text_size: float


A4, A3 = Paper("a4", 780, 7.2, 9), Paper("a3", 1110, 8.5, 10.5)


def heading(text: str, *, new_page: bool = False) -> Block:
    return {"kind": "heading", "text": text, "new_page": new_page}


def subheading(text: str) -> Block:
    return {"kind": "subheading", "text": text}


def paragraph(text: str) -> Block:
    return {"kind": "paragraph", "text": text}


def note(text: str) -> Block:
    """Small print that stays with what follows it."""
    return {"kind": "note", "text": text}


def warning(text: str) -> Block:
    return {"kind": "warning", "text": text}


def facts(pairs: Iterable[tuple[str, object]], across: int) -> Block:
    """Labelled values, without the blank ones."""
    filled = [(label, str(value)) for label, value in pairs if value]
    return {"kind": "facts", "pairs": filled, "across": across}


def figures(pairs: Iterable[tuple[str, int]]) -> Block:
    return {"kind": "figures", "pairs": [(label, f"{count:,}") for label, count in pairs]}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
