"""How a sheet rates one factor: in numbers, words or percentages, and which way round."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from apps.exchange.sheets.grid import Grid, Value
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.keys import Key, Level
from apps.exchange.sheets.ladders import ROMAN, grade_in, is_roman, rank, size
from apps.exchange.sheets.roles import FURTHER_SEVERITY
from apps.exchange.sheets.values import is_ditto, is_nothing, rating_number, stacked
from apps.exchange.sheets.vocabulary import letter_sets
from apps.methods.arrays import tidy
from apps.methods.scale import SOD, Scale, label_key, one_to
from apps.methods.scale_checks import LONGEST_LABEL, MOST_LEVELS

MOST_WORDS = 40
BY_NUMBER = "by their numbers, the highest as the worst"
_LETTERED = re.compile(r"([^\W\d_])[- ]?([1-9]|10)(?:[ (（]\D*)?")
_USUAL = {2.0: "Low", 3.0: "Medium", 4.0: "High"}


def as_rated(grid: Grid, row: int, index: int) -> Value:
    """A cell that shows 100% holds a 1, which is no rating of 1."""
    shown = grid.shown[row].get(index, "") if row in grid.shown else ""
    return shown if shown.endswith("%") else grid.lines[row][index]


def word_key(value: Value) -> str:
    return label_key(grade_in(value)[:150])


@dataclass
class Word:
    text: str
    count: int
    rating: float | None = None


@dataclass
class Usage:
    factor: str
    numbers: Counter[float] = field(default_factory=Counter)
    words: dict[str, Word] = field(default_factory=dict)  # by `word_key`: all that is no rating
    worded: bool = False  # hardly any of its cells is a rating as it stands
    by_labels: bool = False  # the profile's labels say what its words mean
    key: Key | None = None
    top: int | None = None  # the highest rating, if the sheet states it
    source: str = ""  # of the words' ratings
    levels: Scale | None = None  # those that its words or its key need

    @property
    def counted(self) -> bool:
        """The ratings of its words are our own numbering of them."""
        return self.worded and not (self.key and self.key.numbered and self.source)

    @property
    def falls(self) -> bool:
        return bool(self.key and self.key.falls(self.factor))

    @property
    def stated_levels(self) -> Scale | None:
        values = self.key.values if self.key and self.key.numbered else ()
        # A key may describe only some of its whole numbers: "1 = worst, 5 = mildest".
        whole = len(values) == max(values, default=0) or any(v not in range(1, 11) for v in values)
        if values and whole and self.numbers.keys() <= {*values}:
            return labelled(values, self._key_labels())
        top = self.top or (int(values[-1]) if values and values[0] == 1 and values[-1] < 7 else 0)
        fits = 1 < top <= 10 and all(number in range(1, top + 1) for number in self.numbers)
        return one_to(top) if fits else None

    def _key_labels(self) -> dict[float, str]:
        single = [each for each in self.key.levels if each.low == each.high] if self.key else []
        return {
            each.low: each.texts[0] for each in single if each.texts and len(each.texts[0]) <= 24
        }

    def in_order(self) -> list[Word]:
        """Figures by their size, and words as everyday speech would rank them."""

        def place(word: Word) -> tuple[float, str]:
            figure = rating_number(word.text.rstrip("% "))
            return figure or rank(word.text, self.factor) or size(word.text) or 0, word.text

        return sorted(self.words.values(), key=place)

    def take(self, ratings: Mapping[str, float | None], source: str) -> None:
        for name, word in self.words.items():
            word.rating = ratings.get(name) or word.rating
        self.source = source

    def take_key(self, keys: Sequence[Key]) -> bool:
        """True if some key explains most of its words."""
        for key in (key for key in keys if key.factor in ("", self.factor)):
            ratings = {name: key.rating_of(word.text) for name, word in self.words.items()}
            known = sum(self.words[name].count for name in ratings if ratings[name])
            if known > sum(word.count for word in self.words.values()) / 2:
                self.key = key
                self.take(ratings, f"by the key in {key.where}")
                return True
        return False

    def take_lettered(self) -> None:
        """Levels that are named by the factor's letter and a number: S1, S2, S3."""
        letters = {each[SOD.index(self.factor)] for each in letter_sets()}
        found = {name: _LETTERED.fullmatch(word.text) for name, word in self.words.items()}
        levels = {name: level for name, level in found.items() if level}
        marks = {level[1].casefold() for level in levels.values()}
        if len(levels) == len(found) and len(marks) == 1 and marks <= letters:
            self.take({name: int(level[2]) for name, level in levels.items()}, BY_NUMBER)

    def take_order(self) -> None:
        """Counts the words in the order that they have in everyday speech."""
        ranks = {name: rank(word.text, self.factor) for name, word in self.words.items()}
        # Beside H, M or L, a C is "critical". Among other letters it is only the third.
        sized = any(len(name) == 1 and size(name) for name in ranks)
        if self.factor == "severity" and sized and "c" in ranks:
            ranks["c"] = rank("critical", self.factor)
        known = {*filter(None, ranks.values())}
        texts = [word.text for word in self.words.values()]
        vague = self.factor == "detection" and any(
            size(t) and not rank(t, self.factor) for t in texts
        )
        lettered = any(len(word.text) == 1 and not ranks[n] for n, word in self.words.items())
        if (
            vague
            or lettered
            or sum(self.words[n].count for n in ranks if ranks[n])
            < 0.65 * sum(w.count for w in self.words.values())
        ):
            return
        names = {r: self.words[name].text for name, r in reversed(ranks.items()) if r}
        if all(map(is_roman, names.values())):
            names = {float(n): numeral.upper() for n, numeral in enumerate(ROMAN, 1)}
        elif self.factor != "detection" and (len(names) == 1 or any(map(size, names.values()))):
            gaps = {r: w for r, w in _USUAL.items() if not any(abs(r - k) < 0.3 for k in known)}
            lettered = all(len(text) == 1 for text in names.values())
            names |= {r: word[0] if lettered else word for r, word in gaps.items()}
        if 2 <= len(names) <= MOST_LEVELS:
            places = {r: place for place, r in enumerate(sorted(names), 1)}
            self.levels = labelled(tuple(places.values()), {places[r]: names[r] for r in names})
            self.take(
                {n: places[r] for n, r in ranks.items() if r}, "in the usual order of these words"
            )

    def settle_levels(self) -> None:
        """Whole ratings with gaps that reach above 5 are taken for ratings from 1 to 10."""
        given = {word.rating: word.text for word in reversed(self.words.values()) if word.rating}
        keyed = labelled(self.key.values, self._key_labels()) if self.key else None
        offered = self.levels or keyed or Scale(())
        labels = given
        if given.keys() <= {*offered.values}:
            labels = {value: offered.label_of(value) for value in offered.values} | given
        if not given:
            self.levels = None
        elif any(value not in range(1, 11) for value in labels):
            self.levels = labelled(tuple(sorted(labels)), labels)
        else:
            top = int(max(2, *labels))
            counted = top <= 5 or len(labels) == top < 10
            self.levels = labelled(one_to(top).values, labels) if counted else one_to(10)


def labelled(values: tuple[float, ...], labels: Mapping[float, str]) -> Scale:
    texts = [labels.get(value, "") for value in values]
    texts = [text if len(text) <= LONGEST_LABEL and text[:1].isalpha() else "" for text in texts]
    return Scale(tuple(map(tidy, values)), tuple(texts) if any(texts) else ())


def _cells(tables: Sequence[Table], factor: str) -> Counter[Value]:
    found: Counter[Value] = Counter()
    further = (FURTHER_SEVERITY,) * (factor == "severity")
    for table in tables:
        for column in table.with_role(factor, f"after_{factor}", *further):
            grid, index = table.grid, column.index
            found.update(
                [
                    as_rated(grid, row, index) if row in grid.shown else line[index]
                    for row, line in grid.lines.items()
                    if row > table.bottom and index in line
                ]
            )
            for heading in column.parts:
                found.pop(heading, None)
    return found


def _key_in_cells(factor: str, cells: Counter[Value]) -> Key | None:
    """Cells such as "1 - Catastrophic" are a key of their own."""
    texts = {n: str(cell) for cell in cells if isinstance(cell, str) and (n := rating_number(cell))}
    levels = [Level(n, n, [texts[n].strip("0123456789 -–—:=.()")]) for n in sorted(texts)]
    key = Key(factor, levels, "the ratings' own words", numbered=False)
    return key if key.falls(factor) else None


def _between_levels(tables: Sequence[Table], usage: Usage) -> bool:
    """Halves and averages such as 7.5 cast no doubt on the whole ratings among them."""
    headings = (column.heading for table in tables for column in table.with_role(usage.factor))
    return all(1 <= number <= 10 for number in usage.numbers) and not any(
        re.search("%|per ?cent", heading.casefold()) for heading in headings
    )


def usage_of(tables: Sequence[Table], factor: str, keys: Sequence[Key]) -> Usage:
    usage, cells = Usage(factor), _cells(tables, factor)
    for cell, count in cells.items():
        for number in stacked(cell) or filter(None, [rating_number(cell)]):
            usage.numbers[number] += count
    spans = [key for key in keys if len(key.levels) == 1 and key.factor in ("", factor)]
    own = [key for key in keys if key.factor == factor and len(key.levels) > 1]
    unnamed = [key for key in keys if not key.factor and key.falls(factor)]
    covering = (key for key in own if usage.numbers.keys() <= {*key.values})
    usage.key = (
        next(covering, None) or next(iter(own + unnamed), None) or _key_in_cells(factor, cells)
    )
    levels = {*range(1, 11), *(usage.key.values if usage.key and usage.key.numbered else ())}
    sound = sum(count for number, count in usage.numbers.items() if number in levels)
    beyond = usage.numbers.total() - sound
    # In a column of percentages, a 5 or a 1 is no rating either.
    between = sound > 0 and beyond > 0 and _between_levels(tables, usage)
    off_scale = beyond >= 3 and beyond > 0.4 * usage.numbers.total() and not between
    for cell, count in cells.most_common():
        figure = rating_number(cell)
        plain = stacked(cell) or figure in (0, *levels) or is_ditto(cell) or is_nothing(cell)
        room = len(usage.words) < MOST_WORDS or word_key(cell) in usage.words
        if room and (not plain or (off_scale and figure is not None)):
            usage.words.setdefault(word_key(cell), Word(grade_in(cell)[:150], 0)).count += count
    unrated = sum(word.count for word in usage.words.values()) - (beyond if between else 0)
    usage.worded = off_scale or unrated > 2 * sound
    if usage.worded:
        usage.numbers.clear()
    tops = {int(key.values[-1]) for key in spans if key.factor} or {
        int(k.values[-1]) for k in spans
    }
    usage.top = tops.pop() if len(tops) == 1 else None
    return usage
