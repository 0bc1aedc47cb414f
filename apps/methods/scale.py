"""A factor's levels, the five grades of the 1–10 and 1–5 scales, and the stages."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property

import numpy as np

from apps.methods import inputs
from apps.methods.arrays import Indices, Values, tidy
from apps.methods.errors import Invalid, quoted
from apps.methods.folding import fold

SOD = ("severity", "occurrence", "detection")
FACTORS = (*SOD, "economy")
LETTERS = dict(zip(FACTORS, "SODE", strict=True))

BEFORE, EXPECTED, AFTER = STAGES = ("before", "expected", "after")
# The risk as it stands: the `after` stage, with confirmed re-ratings only.
NOW = "now"
# What the completed actions alone were expected to give. A re-rating is held against this.
PROMISED = "promised"
# How much a factor matters is rated like the factor itself, so it is kept as one more stage.
IMPORTANCE = "importance"

GRADES = ("VL", "L", "M", "H", "VH")
GRADE_NAMES = ("Very low", "Low", "Moderate", "High", "Very high")
BANDS = {
    10: ((1, 1), (2, 3), (4, 6), (7, 8), (9, 10)),
    5: ((1, 1), (2, 2), (3, 3), (4, 4), (5, 5)),
}


def grade_of(score: int, scale: int) -> int:
    """The grade number, 1 to 5, whose band holds this score."""
    return next(grade for grade, (_, high) in enumerate(BANDS[scale], 1) if score <= high)


def round_half_up(mean: Values) -> Values:
    """The margin keeps a mean of 2.4999999999999996, which is 2.5, from rounding down."""
    return np.floor(mean + 0.5 + 1e-9)


def written(value: float | Decimal) -> str:
    """In full, and never with an exponent."""
    return format(Decimal(str(value)).normalize(), "f")


def label_key(text: str) -> str:
    return " ".join(fold(text).split())


@dataclass(frozen=True)
class Scale:
    """The levels of one factor, rising with risk.

    What is stored and shown is a level's value. What is averaged is its place, from 1.
    """

    values: tuple[float, ...]
    labels: tuple[str, ...] = ()  # none at all, or one for each level; it may be empty

    def __len__(self) -> int:
        return len(self.values)

    def __bool__(self) -> bool:
        """False for the scale of a factor that is not rated."""
        return bool(self.values)

    @cached_property
    def counted(self) -> bool:
        """Each level's value is its place."""
        return self.values == tuple(range(1, len(self) + 1))

    @cached_property
    def graded(self) -> bool:
        return self.counted and len(self) in BANDS

    @cached_property
    def top_from(self) -> float:
        """The lowest value of the top grade. Without grades, that is the top level."""
        return BANDS[len(self)][-1][0] if self.graded else self.values[-1]

    @cached_property
    def all_places(self) -> Values:
        return np.arange(1, len(self) + 1, dtype=np.float64)

    @cached_property
    def grade_numbers(self) -> Values:
        """Z of each level, from 1 to 5."""
        if self.graded:
            return np.array([grade_of(int(v), len(self)) for v in self.values], dtype=np.float64)
        return 1 + 4 * (self.all_places - 1) / max(len(self) - 1, 1)

    def places(self, ratings: Values) -> Indices:
        """0 where there is no rating."""
        return np.searchsorted(self.values, np.nan_to_num(ratings), side="right")

    def at_places(self, places: Values) -> Values:
        found: Values = np.array([np.nan, *self.values])[np.nan_to_num(places).astype(np.int64)]
        return found

    def place_of(self, value: float) -> int:
        return self.values.index(value) + 1

    def grade_of(self, value: float) -> float:
        return float(self.grade_numbers[self.values.index(value)])

    def label_of(self, value: float) -> str:
        return self.labels[self.values.index(value)] if self.labels and value in self.values else ""

    def named(self, value: float | None) -> str:
        """As people read it: "7", or "Serious (3)"."""
        if value is None:
            return ""
        label = self.label_of(value)
        return f"{label} ({written(value)})" if label else written(value)

    @cached_property
    def spellings(self) -> dict[str, float]:
        """What may be typed for a level apart from its plain value, by `label_key`."""
        found = {written(v).replace(".", ","): v for v in self.values if v != int(v)}
        for value, label in zip(self.values, self.labels, strict=False):
            if label:
                found |= {label_key(text): value for text in (label, self.named(value))}
        return found

    @property
    def in_words(self) -> str:
        if self and self.counted and not self.labels:
            return f"1–{len(self)}"
        return ", ".join(map(self.named, self.values))

    def require_levels(self) -> None:
        if not self:
            raise Invalid("This project does not rate detection.")

    def no_level(self, typed: object) -> Invalid:
        return Invalid(f"{quoted(typed)} is no level of this scale, which has {self.in_words}.")

    def level(self, typed: object) -> float:
        """The value of the level that was typed, by its value or its label."""
        self.require_levels()
        if isinstance(typed, str) and (found := self.spellings.get(label_key(typed[:200]))):
            return found
        if self.counted and not self.labels:
            return inputs.score(typed, len(self))
        try:
            figure = inputs.number(typed, ".")
        except Invalid:
            raise self.no_level(typed) from None
        if figure not in self.values:
            raise self.no_level(typed)
        return tidy(figure)


NOT_RATED = Scale(())


@cache
def one_to(top: int) -> Scale:
    return Scale(tuple(range(1, top + 1)))


def as_scale(scale: Scale | int) -> Scale:
    return one_to(scale) if isinstance(scale, int) else scale
