"""Finding the names that follow "@" in a text. It needs no Django."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from typing import NamedTuple

from apps.methods.folding import fold

_SIGN = re.compile("[@＠]")  # an East Asian keyboard gives the wide one
# These scripts set no space between words, or none before a particle.
_UNSPACED = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "THAI", "LAO", "KHMER", "MYANMAR")
# A letter that is typed in parts, such as a Hangul syllable, is folded into one.
_MOST_PARTS = 3


class Found(NamedTuple):
    start: int  # of the "@"
    end: int
    name: str


def comparable(name: str) -> str:
    return " ".join(fold(name).split())


def _in_spaced_word(character: str) -> bool:
    if not character:
        return False
    letter = character == "_" or unicodedata.category(character)[0] in "LMN"
    return letter and not unicodedata.name(character, "").startswith(_UNSPACED)


def _ends_a_name(text: str, end: int) -> bool:
    last, following, after = text[end - 1], text[end : end + 1], text[end + 1 : end + 2]
    if following in (".", "-", "@") and _in_spaced_word(after):
        return False  # it goes on, as a domain or a double name does
    unspaced = unicodedata.name(last, "").startswith(_UNSPACED)
    return not last.isspace() and (unspaced or not _in_spaced_word(following))


def find_names(text: str, names: Collection[str]) -> Iterator[Found]:
    """`names` are `comparable`. Of "Ana" and "Ana Maria", the longer one that fits counts."""
    reach, done = _MOST_PARTS * max(map(len, names), default=0), 0
    for sign in _SIGN.finditer(text):
        start, first = sign.span()
        if start < done or _in_spaced_word(text[start - 1 : start]):  # as in an email address
            continue
        line = text[first : first + reach].partition("\n")[0]
        ahead = comparable(line)
        fitting = [name for name in names if ahead.startswith(name)]
        if not fitting or line[:1].isspace():
            continue
        longest = min(len(line), _MOST_PARTS * max(map(len, fitting)))
        for end in range(first + longest, first, -1):
            if _ends_a_name(text, end) and (name := comparable(text[first:end])) in fitting:
                yield Found(start, end, name)
                done = end
                break
