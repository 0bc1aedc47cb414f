"""Texts side by side, with the words that differ marked."""

import re
from difflib import SequenceMatcher

from apps.records.history import value_in_words

MOST_WORDS = 2000  # beyond this, comparing takes too long and the whole text is marked
_CODED = ("affects", "status", "kind")  # fields whose values are keys, such as end_user
Runs = list[tuple[str, bool]]  # each with whether it is marked


def as_text(value: object, field: str) -> str:
    text = value_in_words(value)
    return text.replace("_", " ").capitalize() if field in _CODED else text


def marked(text: str, against: str | None) -> Runs:
    """The words of `text` that the other lacks. With no other, nothing is marked."""
    if against is None or text == against or not text:
        return [(text, False)] * bool(text)
    words, others = (
        re.findall(r"\s+|[\u3040-\u9fff]|\w+(?:[.,]\d+)*|.", each) for each in (text, against)
    )
    if max(len(words), len(others)) > MOST_WORDS:
        return [(text, True)]
    runs: Runs = []
    for verb, start, end, _, _ in SequenceMatcher(
        None, words, others, autojunk=False
    ).get_opcodes():
        piece = "".join(words[start:end])
        differs = verb != "equal" or bool(piece.isspace() and runs and runs[-1][1])
        if differs and runs and not runs[-1][1] and (gap := piece[: -len(piece.lstrip())]):
            runs[-1], piece = (runs[-1][0] + gap, False), piece.lstrip()
        if runs and runs[-1][1] == differs:
            piece = runs.pop()[0] + piece
        runs += [(piece, differs)] * bool(piece)
    return runs
