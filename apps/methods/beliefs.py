"""One member's belief about one rating (Hou, Zhao and Hu, section 4.1), read from text."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Values
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import BANDS, GRADES, round_half_up, scores, top_grade_from

MAX_LENGTH = 200
MOSTLY = "0.75"
FORMS = "Write a score (7), a range (6-8), a grade (H), a split (L:0.4 M:0.6) or ? for “can't say”."

_WORDS = [
    (r"can ?(?:'?t|not) (?:say|judge|tell)|do ?n[o']?t know|unknown|not sure|no idea", "?"),
    (r"very[ _-]?low", "vl"),
    (r"very[ _-]?high", "vh"),
    (r"low", "l"),
    (r"moderate|medium", "m"),
    (r"high", "h"),
]
_NUMBER = r"\d+(?:\.\d+)?"
_POINT = rf"(?:vl|vh|l|m|h|{_NUMBER})"
_TERM = re.compile(
    rf"(?:(?P<unknown>\?)|h(?P<first>[1-5])(?P<last>[1-5])|(?P<low>-?{_POINT})(?:-(?P<high>{_POINT}))?)"
    r"(?:[:=](?P<degree>-?(?:\d+(?:[.,]\d+(?![\d:=]|-\d))?|[.,]\d+))(?P<percent>%)?)?"
    r"(?:[ ,;+]+|$)"
)


class Term(NamedTuple):
    """A stretch of scores, or of grade numbers."""

    in_grades: bool
    low: int
    high: int

    def __str__(self) -> str:
        low, high = (GRADES[end - 1] if self.in_grades else end for end in (self.low, self.high))
        return f"{low}" if low == high else f"{low}-{high}"

    def spread(self, scale: int) -> Values:
        """Evenly over the grades, then evenly over each grade's scores."""
        bands = BANDS[scale][self.low - 1 : self.high] if self.in_grades else [self[1:]]
        vector = np.zeros(scale)
        for low, high in bands:
            vector[low - 1 : high] = 1 / len(bands) / (high - low + 1)
        return vector


UNKNOWN = Term(True, 1, 5)


@dataclass(frozen=True, eq=False)
class Belief:
    text: str
    stated: Values  # the probability of each score, without the `?` share
    whole: Values  # the same with the `?` share spread over it

    @property
    def expected_score(self) -> float:
        return float(self.whole @ scores(len(self.whole)))

    @property
    def working_rating(self) -> int | None:
        share = self.stated.sum()
        if not share:
            return None
        return int(round_half_up(self.stated @ scores(len(self.stated)) / share))

    @property
    def in_top_grade(self) -> bool:
        return (self.working_rating or 0) >= top_grade_from(len(self.stated))


def parse_belief(value: object, scale: int) -> Belief:
    """Read what a person typed. `text` of the result is the canonical form, which is stored."""
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Invalid(f"This is not a belief. {FORMS}")
    text = str(value)
    if len(text) > MAX_LENGTH:
        raise Invalid(f"A belief is at most {MAX_LENGTH} characters long.")
    return _parse(text, scale)


@lru_cache(maxsize=4096)
def _parse(text: str, scale: int) -> Belief:
    degrees = _degrees(text, scale)
    total = sum(degrees.values())
    if total > 1:
        raise Invalid(f"The degrees add up to {_plain(total)}; they may not exceed 1 (100%).")
    known = {term: degree for term, degree in degrees.items() if term != UNKNOWN and degree}
    terms = sorted(known, key=lambda term: (term.spread(scale).nonzero()[0][0], term))
    stated = sum((term.spread(scale) * float(known[term]) for term in terms), np.zeros(scale))
    unknown = float(1 - sum(known.values()))
    parts = [f"{term}" if known[term] == 1 else f"{term}:{_plain(known[term])}" for term in terms]
    canonical = " ".join(parts) or "?"
    if len(canonical) > MAX_LENGTH:
        raise Invalid("This belief has too many parts.")
    return Belief(canonical, stated, stated + unknown * UNKNOWN.spread(scale))


def _plain(number: Decimal | int) -> str:
    return format(Decimal(number).normalize(), "f")


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    text = " ".join(re.sub("[\u200b-\u200d\ufeff]", "", text).split())
    for pattern, short in _WORDS:
        text = re.sub(rf"\b(?:{pattern})\b", short, text)
    text = re.sub(r" ?(?:[-\u2010-\u2015\u2212~]|\.\.+|\bto\b) ?", "-", text)
    text = re.sub(r" ?([:=]) ?", r"\1", text).replace(" %", "%")
    return re.sub(r"^mostly (\S+)$", rf"\1:{MOSTLY}", text)


def _degrees(typed: str, scale: int) -> dict[Term, Decimal]:
    text = _tidy(typed)
    if not text:
        raise Invalid(f"The belief is empty. {FORMS}")
    found: list[re.Match[str]] = []
    while (start := found[-1].end() if found else 0) < len(text):
        match = _TERM.match(text, start)
        if match is None:
            raise Invalid(f"{quoted(typed.strip())} is not a belief. {FORMS}")
        found.append(match)
    degrees: dict[Term, Decimal] = {}
    for match in found:
        term = _term(match, scale)
        if match["degree"] is None and len(found) > 1:
            raise Invalid("Give each part of a split its degree, as in L:0.4 M:0.6.")
        degree = Decimal((match["degree"] or "1").replace(",", "."))
        if degree < 0:
            raise Invalid(f"The degree {match['degree']} is negative.")
        degree /= 100 if match["percent"] else 1
        # Cut, not rounded, so that thirds or sixths written out by a program stay within 1.
        degrees[term] = degrees.get(term, Decimal(0)) + Decimal(int(degree * 10**12)) / 10**12
    return degrees


def _term(match: re.Match[str], scale: int) -> Term:
    if match["unknown"]:
        return UNKNOWN
    if match["first"]:
        term = Term(True, int(match["first"]), int(match["last"]))
    else:
        ends = [match["low"].upper(), (match["high"] or match["low"]).upper()]
        if all(end in GRADES for end in ends):
            term = Term(True, GRADES.index(ends[0]) + 1, GRADES.index(ends[1]) + 1)
        elif any(end[-1].isalpha() for end in ends):
            raise Invalid("A range runs between two scores (6-8) or two grades (L-M).")
        else:
            term = Term(False, _score(ends[0], scale), _score(ends[1], scale))
    if term.low > term.high:
        mended = Term(term.in_grades, term.high, term.low)
        raise Invalid(f"The range {term} is reversed; write {mended}.")
    # On 1–5, grade and score coincide, so 1-5 is VL-VH.
    return UNKNOWN if scale == 5 and term[1:] == (1, 5) else term


def _score(text: str, scale: int) -> int:
    score = Decimal(text)
    if not 1 <= score <= scale:
        raise Invalid(f"{text} is off the 1–{scale} scale.")
    if score != int(score):
        raise Invalid(
            f"{text} is not a whole score; for doubt write {int(score)}-{int(score) + 1}."
        )
    return int(score)
