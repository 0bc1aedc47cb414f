"""What a workbook says about its scales: its keys and legends, as tables or as sentences."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from apps.exchange.sheets.grid import Value, trimmed
from apps.exchange.sheets.ladders import grade_in, rank
from apps.exchange.sheets.vocabulary import STRONG, Heading, roles_of
from apps.methods.arrays import tidy
from apps.methods.scale import SOD, label_key
from apps.methods.scale_checks import MOST_LEVELS

_BY_LETTER = {"s": "severity", "o": "occurrence", "d": "detection"}
_WORD = r"[^\W\d_][^,;|=:()\d\n]{0,60}"
_NUMBER_FIRST = re.compile(rf"(?<![\w.])(\d\d?)(?: ?[-–] ?(\d\d?))? ?(?:[=:(]|[-–—] )\s?({_WORD})")
_WORD_FIRST = re.compile(r"([^\W\d_]{1,20}(?: [^\W\d_]{1,20})?) ?[=(:] ?(\d\d?)(?![\d–-]|\.\d)")
_SPAN = re.compile(r"(?<![\w.,/–-])1 ?(?:[-–~〜]|to|[aà]|bis|\.\.) ?([3-9]|10)(?![\w%/–-]|[.,]\d)")


@dataclass
class Level:
    low: float
    high: float
    texts: list[str] = field(default_factory=list)


@dataclass
class Key:
    factor: str  # empty if it does not say
    levels: list[Level]  # rising
    where: str
    sheet: str = ""  # if it is a table
    numbered: bool = True  # False if its levels are only in order, and we have counted them

    @cached_property
    def values(self) -> tuple[float, ...]:
        """Every rating that it speaks of."""
        return tuple(
            tidy(value)
            for level in self.levels
            for value in (
                [level.low]
                if level.low == level.high
                else range(int(level.low), int(level.high) + 1)
            )
        )

    @cached_property
    def _spellings(self) -> dict[str, float]:
        found: dict[str, set[float]] = {}
        for level in (level for level in self.levels if level.low == level.high):
            for text in level.texts:
                parts = {text, grade_in(text), *re.split(r" [-–—] |[():/]", text)}
                for spelling in filter(None, (label_key(part[:200]) for part in parts)):
                    found.setdefault(spelling, set()).add(tidy(level.low))
        return {spelling: values.pop() for spelling, values in found.items() if len(values) == 1}

    def rating_of(self, word: str) -> float | None:
        return self._spellings.get(label_key(word[:200]))

    def wording(self, value: float) -> str:
        texts = (each.texts for each in self.levels if each.low <= value <= each.high)
        return " – ".join(next(texts, []))

    def falls(self, factor: str) -> bool:
        """Its words say that the lowest number is the worst."""
        ranks = [r for level in self.levels if (r := rank_among(level.texts, factor))]
        steps = [after - before for before, after in pairwise(ranks) if after != before]
        return bool(steps) and sum(step < 0 for step in steps) > 0.75 * len(steps)


def rank_among(texts: Iterable[str], factor: str) -> float | None:
    for text in texts:
        if found := rank(grade_in(text), factor):
            return found
        if len(text) < 40:
            has, sized = Heading(text).has, factor != "detection"
            worst, best = (
                has("worst") or (sized and has("most")),
                has("best") or (sized and has("least")),
            )
            if worst != best:
                return 7 if worst else 0.5
    return None


def factor_named(value: Value | None) -> str:
    """The factor that a heading or a caption speaks of, if it is just one."""
    text = trimmed(value)[:120]
    if by_letter := _BY_LETTER.get(re.sub(r"[\W\d_]", "", text).casefold()):
        return by_letter
    found = {f: m for f, m in roles_of(text, "numeric").items() if f in SOD}
    strong = [factor for factor, match in found.items() if match.strength == STRONG]
    if {*strong} == {"occurrence", "detection"}:  # "Likelihood of detection"
        return "" if re.search(r"[,/&]| and ", text) else "detection"
    weak = [factor for factor, match in found.items() if match.coverage > 0.5]
    return (strong or weak)[0] if len(strong or weak) == 1 else ""


def rising(levels: Sequence[Level]) -> list[Level]:
    """Empty unless they are the levels of a scale, in either order."""
    ordered = list(levels if levels[0].low < levels[-1].low else reversed(levels))
    sound = all(one.high < other.low for one, other in pairwise(ordered)) and ordered[0].low > 0
    count = sum(level.high - level.low + 1 for level in ordered)
    return ordered if sound and len(ordered) > 1 and count <= MOST_LEVELS else []


def _levels_in(sentence: str) -> tuple[list[Level], int]:
    """The levels that a sentence names, and where the first begins."""
    numbers, words = list(_NUMBER_FIRST.finditer(sentence)), list(_WORD_FIRST.finditer(sentence))
    if len(words) > len(numbers):
        return [
            Level(int(m[2]), int(m[2]), [m[1], m[1].split()[-1]][: len(m[1].split())])
            for m in words
        ], words[0].start()
    levels = [
        Level(int(m[1]), int(m[2] or m[1]), [re.sub(r" (?:to|and)$", "", m[3].strip(" ."))])
        for m in numbers
    ]
    return levels, numbers[0].start() if numbers else 0


def _by_factor(line: str) -> list[str]:
    """A line that explains several factors, a sentence each, comes apart."""
    parts: list[str] = []
    for sentence in re.split(r"(?<=[.;]) +", line) if len(line) < 600 else [line]:
        if parts and not factor_named(re.split(r"\d", sentence)[0]):
            sentence = f"{parts.pop()} {sentence}"
        parts.append(sentence)
    return parts if sum(len(_levels_in(part)[0]) > 1 for part in parts) > 1 else [line]


def keys_in_text(lines: Iterable[str], where: str) -> Iterator[Key]:
    """As in "Severity: 1 = none, 5 = death", or the same as a list under its caption."""
    factor, listed = "", list[Level]()
    for line in (part for whole in (*lines, "") for part in _by_factor(whole)):
        levels, start = _levels_in(line[:600])
        item = len(levels) == 1 and start < 4
        if listed and not item:
            if ordered := rising(listed):
                yield Key(factor, ordered, where)
            listed = []
        if item:
            listed += levels
            continue
        factor = factor_named(line[:start] if levels else line) if len(line) < 600 else ""
        if (top := _stated_top(line)) and (factor or Heading(line).has("scale")):
            yield Key(factor, [Level(1, top)], where)
        if len(levels) > 1 and (ordered := rising(levels)):
            yield Key(factor, ordered, where)
        elif (
            len(levels) == 1
            and levels[0].low == 1
            and (rank_among(levels[0].texts, factor or "severity") or 0) > 5
        ):
            yield Key(factor, [levels[0], Level(2, 2, ["mildest"])], where, numbered=False)


def _stated_top(text: str) -> int | None:
    """The 5 of "Severity (1–5)"."""
    tops = {int(top) for top in _SPAN.findall(re.sub(r"_1_(?=\d)", " 1-", text[:400]))}
    return tops.pop() if len(tops) == 1 else None
