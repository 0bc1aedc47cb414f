"""One member's belief about one rating (Hou, Zhao and Hu, section 4.1), read from text."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Values
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import BANDS, GRADES, Scale, as_scale, label_key, round_half_up, written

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
_GRADE = re.compile("[vlmh]")
_TERM = re.compile(
    rf"(?:(?P<unknown>\?)|h(?P<first>[1-5])(?P<last>[1-5])|(?P<low>-?{_POINT})(?:-(?P<high>{_POINT}))?)"
    r"(?:[:=](?P<degree>-?(?:\d+(?:[.,]\d+(?![\d:=]|-\d))?|[.,]\d+))(?P<percent>%)?)?"
    r"(?:[ ,;+]+|$)"
)


class Term(NamedTuple):
    """A stretch of levels by their places, or of grade numbers."""

    in_grades: bool
    low: int
    high: int

    def spelt(self, scale: Scale, in_words: bool = False) -> str:
        def end(place: int) -> str:
            if self.in_grades:
                return GRADES[place - 1]
            value = scale.values[place - 1]
            return scale.label_of(value) * in_words or written(value)

        return "-".join(map(end, sorted({self.low, self.high})))

    def spread(self, scale: Scale) -> Values:
        """Evenly over the grades, then evenly over each grade's scores."""
        bands = BANDS[len(scale)][self.low - 1 : self.high] if self.in_grades else [self[1:]]
        vector = np.zeros(len(scale))
        for low, high in bands:
            vector[low - 1 : high] = 1 / len(bands) / (high - low + 1)
        return vector


UNKNOWN = Term(True, 1, 5)
Parts = tuple[tuple[Term, Decimal], ...]


def _spelt(parts: Parts, scale: Scale, in_words: bool = False) -> str:
    said = (
        term.spelt(scale, in_words) + f":{written(degree)}" * (degree != 1)
        for term, degree in parts
    )
    return " ".join(said) or "?"


@dataclass(frozen=True, eq=False)
class Belief:
    scale: Scale
    parts: Parts  # what it states, each with its degree
    text: str  # the canonical form. It has no labels, so these can be edited
    stated: Values  # the probability of each level, without the `?` share
    whole: Values  # the same with the `?` share spread over it

    @cached_property
    def worded(self) -> str:
        """With the levels' labels. It reads back as the same belief."""
        worded = _spelt(self.parts, self.scale, in_words=True)
        with suppress(Invalid):  # it may be too long, or labels such as "-" may run together
            if parse_belief(worded, self.scale).text == self.text:
                return worded
        return self.text

    @property
    def expected_score(self) -> float:
        """As a place, which on 1–10 and 1–5 is the score."""
        return float(self.whole @ self.scale.all_places)

    @cached_property
    def working_rating(self) -> float | None:
        share = self.stated.sum()
        if not share:
            return None
        place = int(round_half_up(self.stated @ self.scale.all_places / share))
        return self.scale.values[place - 1]

    @property
    def in_top_grade(self) -> bool:
        return (self.working_rating or 0) >= self.scale.top_from


def ways_to_write(scale: Scale) -> str:
    if scale.graded and not scale.labels:
        return FORMS
    low, high = (Term(False, place, place).spelt(scale, in_words=True) for place in (1, 2))
    return (
        f"Write a level ({low}), a range ({low}-{high}), a split ({low}:0.4 {high}:0.6) or ? for "
        f"“can't say”. The levels are {scale.in_words}."
    )


def parse_belief(value: object, scale: Scale | int) -> Belief:
    """Read what a person typed. `text` of the result is the canonical form, which is stored."""
    scale = as_scale(scale)
    scale.require_levels()
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Invalid(f"This is not a belief. {ways_to_write(scale)}")
    text = written(value) if isinstance(value, float) and 0 < value < 1 else str(value)
    if len(text) > MAX_LENGTH:
        raise Invalid(f"A belief is at most {MAX_LENGTH} characters long.")
    return _parse(text, scale)


@lru_cache(maxsize=4096)
def _parse(text: str, scale: Scale) -> Belief:
    if scale.spellings:
        # A stored belief means what it meant, whatever labels have been given since.
        with suppress(Invalid):
            if (stored := belief_of(_degrees(text, text, scale), scale)).text == text:
                return stored
    return belief_of(_degrees(_in_values(text, scale), text, scale), scale)


def belief_of(degrees: Mapping[Term, Decimal], scale: Scale) -> Belief:
    total = sum(degrees.values())
    if total > 1:
        raise Invalid(f"The degrees add up to {written(total)}; they may not exceed 1 (100%).")
    known = {term: degree for term, degree in degrees.items() if term != UNKNOWN and degree}
    terms = sorted(known, key=lambda term: (term.spread(scale).nonzero()[0][0], term))
    parts = tuple((term, known[term]) for term in terms)
    stated = sum((t.spread(scale) * float(degree) for t, degree in parts), np.zeros(len(scale)))
    anywhere = UNKNOWN if scale.graded else Term(False, 1, len(scale))
    unknown = float(1 - sum(known.values())) * anywhere.spread(scale)
    if len(canonical := _spelt(parts, scale)) > MAX_LENGTH:
        raise Invalid("This belief has too many parts.")
    return Belief(scale, parts, canonical, stated, stated + unknown)


def _in_values(text: str, scale: Scale) -> str:
    """The longest label wins, and one inside a word, a number or a degree is none."""
    if not scale.spellings:
        return text
    spellings = "|".join(map(re.escape, sorted(scale.spellings, key=len, reverse=True)))
    found = rf"(?<![\w:=])(?<!\d\.)(?<![:=] )(?:{spellings})(?![\w%]|\.\d)"
    return re.sub(found, lambda match: written(scale.spellings[match[0]]), label_key(text))


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("’", "'")
    text = " ".join(re.sub("[\u200b-\u200d\ufeff]", "", text).split())
    for pattern, short in _WORDS:
        text = re.sub(rf"\b(?:{pattern})\b", short, text)
    text = re.sub(r" ?(?:[-\u2010-\u2015\u2212~]|\.\.+|\bto\b) ?", "-", text)
    text = re.sub(r" ?([:=]) ?", r"\1", text).replace(" %", "%")
    return re.sub(r"^mostly (\S+)$", rf"\1:{MOSTLY}", text)


def _degrees(text: str, typed: str, scale: Scale) -> dict[Term, Decimal]:
    text = _tidy(text)
    if not text:
        raise Invalid(f"The belief is empty. {ways_to_write(scale)}")
    found: list[re.Match[str]] = []
    while (start := found[-1].end() if found else 0) < len(text):
        match = _TERM.match(text, start)
        if match is None or not (scale.graded or _GRADE.search(match[0]) is None):
            raise Invalid(f"{quoted(typed.strip())} is not a belief. {ways_to_write(scale)}")
        found.append(match)
    degrees: dict[Term, Decimal] = {}
    for match in found:
        term = _term(match, scale)
        if match["degree"] is None and len(found) > 1:
            low, high = ("L", "M") if scale.graded else map(written, scale.values[:2])
            raise Invalid(f"Give each part of a split its degree, as in {low}:0.4 {high}:0.6.")
        degree = Decimal((match["degree"] or "1").replace(",", "."))
        if degree < 0:
            raise Invalid(f"The degree {match['degree']} is negative.")
        degree /= 100 if match["percent"] else 1
        # Cut, not rounded, so that thirds or sixths written out by a program stay within 1.
        degrees[term] = degrees.get(term, Decimal(0)) + Decimal(int(degree * 10**12)) / 10**12
    return degrees


def _term(match: re.Match[str], scale: Scale) -> Term:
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
            term = Term(False, _place(ends[0], scale), _place(ends[1], scale))
    if term.low > term.high:
        low, high = (
            Term(term.in_grades, end, end).spelt(scale, in_words=True) for end in (term[2], term[1])
        )
        raise Invalid(f"The range {high}-{low} is reversed; write {low}-{high}.")
    # On 1–5, grade and score coincide, so 1-5 is VL-VH.
    return UNKNOWN if scale.graded and len(scale) == 5 and term[1:] == (1, 5) else term


def _place(text: str, scale: Scale) -> int:
    score = float(text)
    if score in scale.values:
        return scale.place_of(score)
    if scale.labels or not scale.counted:
        raise scale.no_level(text)
    if not 1 <= score <= len(scale):
        raise Invalid(f"{text} is off the 1–{len(scale)} scale.")
    raise Invalid(f"{text} is not a whole score; for doubt write {int(score)}-{int(score) + 1}.")
