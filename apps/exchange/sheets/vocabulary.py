"""Matching a heading against the words of vocabulary.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from apps.methods.scale import SOD

STRONG, WEAK = 3.0, 1.0
LONGEST_HEADING = 250
_COUNTED = re.compile(r"^\s*\(?\d{1,2}(?:[.)]|\s?[-–:](?=\s|[^\W\d]))\s*")
_UPRIGHT = re.compile(r"(?<!\S)(?:[^\W\d_]\.? ?\r?\n){2,}[^\W\d_]\.?(?!\S)")
# A line that goes on with "of …" or in lower case has only been wrapped.
_ASIDE = re.compile(r"[(（:：]| [-–] |\n(?![a-z]|O[fF] )")
_UNSPACED = re.compile("[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u9fff\uac00-\ud7af]")


@cache
def data() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text("utf-8"))


def listed(words: str) -> list[str]:
    return [word.strip() for word in words.split(";") if word.strip()]


@lru_cache(maxsize=20_000)
def folded(text: str) -> str:
    """Lower-case words without accents or punctuation: "failureMode(s)_1" → "failure mode 1"."""
    text = re.sub("[\u00ad\u200b-\u200d\ufeff]|(?<=\\w\\w)\\((?:e?s|e?n)\\)", "", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    text = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    text = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[a-z]+|\d+|#|[^\W\d_a-z]+", text))


class Phrase(NamedTuple):
    spaced: str
    compact: str
    inside_words: bool


@cache
def phrases(words: str) -> list[Phrase]:
    found = []
    for spaced in filter(None, map(folded, listed(words))):
        compact = spaced.replace(" ", "")
        found.append(Phrase(spaced, compact, len(compact) >= 7 or bool(_UNSPACED.search(compact))))
    return found


@cache
def _known_words() -> list[str]:
    roles = [*data()["numeric"].values(), *data()["text"].values()]
    lists = [role.get(strength, "") for role in roles for strength in ("strong", "weak")]
    return sorted({word for words in lists for p in phrases(words) for word in p.spaced.split()})


@lru_cache(maxsize=20_000)
def _respelt(word: str) -> str:
    if len(word) < 6 or not word.isascii() or word in cell_words("spelt_right"):
        return word
    slips = 2 if len(word) >= 9 else 1
    near = process.extractOne(word, _known_words(), scorer=OSA.distance, score_cutoff=slips)
    return near[0] if near and near[0][0] == word[0] and len(near[0]) >= 5 else word


@cache
def _fillers() -> frozenset[str]:
    return frozenset(phrase.compact for phrase in phrases(data()["markers"]["filler"]))


class Match(NamedTuple):
    strength: float
    coverage: float  # the share of the heading that the phrase makes up
    score: float
    exact: bool = False  # it is one of the role's `whole` phrases
    respelt: bool = False  # it is found only by taking a word for a slip of the pen

    @property
    def sure(self) -> bool:
        return self.exact or self.strength == STRONG


def _straightened(text: str) -> str:
    """Without the number that counts the column, and with a word set letter by letter as a word."""
    text = _COUNTED.sub("", text[:LONGEST_HEADING])
    return _UPRIGHT.sub(lambda word: "".join(word[0].split()), text) if "\n" in text else text


class Heading:
    def __init__(self, text: str) -> None:
        plain = folded(_straightened(text))
        self.spaced = f" {' '.join(map(_respelt, plain.split()))} "
        self.compact = self.spaced.replace(" ", "")
        fillers = _fillers()
        self._essence = "".join(word for word in self.spaced.split() if word not in fillers)
        self._length = len(self._essence) or 1
        self._as_written = plain.replace(" ", "")

    def _place(self, phrase: Phrase) -> int | None:
        """Where a phrase that the heading contains begins, unless it is just part of a word."""
        whole_word = any(f" {phrase.spaced}{end} " in self.spaced for end in ("", "s"))
        if whole_word or phrase.inside_words or phrase.compact == self.compact:
            return max(self.compact.find(phrase.compact), 0)
        return None

    def has(self, marker: str) -> bool:
        return any(
            phrase.compact in self.compact and self._place(phrase) is not None
            for phrase in phrases(data()["markers"][marker])
        )

    def _match(self, role: dict[str, Any]) -> Match | None:
        if any(phrase.compact == self._essence for phrase in phrases(role.get("whole", ""))):
            return Match(WEAK, 1.0, WEAK + role["rank"] + 1, exact=True)
        found = [
            (
                strength,
                min(len(phrase.compact) / self._length, 1),
                place,
                phrase.compact not in self._as_written,
            )
            for strength, words in ((STRONG, role.get("strong", "")), (WEAK, role.get("weak", "")))
            for phrase in phrases(words)
            if (phrase.compact in self.compact or phrase.compact in self._as_written)
            and (place := self._place(phrase)) is not None
        ]
        if not found:
            return None
        strength, coverage, place, _ = max(found)
        rank = role["rank"] if strength == STRONG else role["rank"] / 10
        score = strength + rank + coverage + (0.5 if place == 0 else 0)
        return Match(strength, coverage, score, respelt=all(each[-1] for each in found))

    def roles(self, kind: str) -> dict[str, Match]:
        """The `numeric` or `text` roles that this heading may name."""
        matches = {name: self._match(role) for name, role in data()[kind].items() if self.compact}
        return {name: match for name, match in matches.items() if match}


@lru_cache(maxsize=5000)
def gist(text: str) -> str:
    """The heading without its explanation, which speaks of the other columns too."""
    text = _straightened(text)
    lead, *aside = _ASIDE.split(text, maxsplit=1)
    if not aside or len(aside[0].split()) < 4:
        return text
    named = [*Heading(lead).roles("numeric").values(), *Heading(lead).roles("text").values()]
    telling = any(match.strength == STRONG for match in named) or (
        len(lead.strip()) == 1 and lead.strip().isalpha()
    )
    return lead if telling else text


@lru_cache(maxsize=5000)
def roles_of(text: str, kind: str) -> dict[str, Match]:
    roles = Heading(gist(text)).roles(kind)
    if gist(text) != _straightened(text) and roles.keys() & {"controls", "action"}:
        # Here the explanation says which kind: "Controls (that prevent the cause)".
        whole = Heading(text).roles(kind)
        roles |= {r: whole[r] for r in ("prevention", "detection", "action_taken") if r in whole}
    return roles


def halves(text: str) -> list[str]:
    """The parts of a heading that names several things: "Action / status". Else it is empty."""
    parts = [part.strip() for part in re.split(r"[/／&+,]| and ", gist(text)) if part.strip()]
    return parts if len(parts) > 1 else []


def plainly_named(text: str) -> str:
    """The text role that a heading names best, unless it only hints at one."""
    sure = {role: match.score for role, match in roles_of(text, "text").items() if match.sure}
    return max(sure, key=sure.__getitem__, default="")


def says_done(text: str) -> bool:
    """True of "Measures taken", but not of "Measures to be taken" or "Planned or taken"."""
    heading = Heading(text)
    return heading.has("done") and not any(map(heading.has, ("to_come", "proposed", "recommended")))


@cache
def _rating_words() -> re.Pattern[str]:
    lists = (words for factor in SOD for words in data()["numeric"][factor].values())
    found = (p for words in lists if isinstance(words, str) for p in phrases(words))
    return re.compile("|".join(p.spaced if p.inside_words else rf"\b{p.spaced}\b" for p in found))


def may_name_rating(text: str) -> bool:
    """A quick test, for the many lines that are not worth matching in full."""
    words = folded(text) if len(text) <= 60 else ""
    return 0 < len(words) <= 2 or bool(_rating_words().search(words))


@lru_cache(maxsize=5000)
def abbreviated(text: str) -> str:
    """The factor whose name a heading cuts short, as "Proba." and "Gravit. (1-5)" do."""
    words = [word for word in folded(gist(text)).split() if word.isalpha()]
    if len(words) != 1 or len(words[0]) < 4:
        return ""
    fitting = [
        factor
        for factor in SOD
        if any(
            phrase.spaced.startswith(words[0]) and " " not in phrase.spaced
            for phrase in phrases(data()["numeric"][factor]["strong"])
        )
    ]
    return fitting[0] if len(fitting) == 1 else ""


@cache
def letter_sets() -> list[list[str]]:
    return [letters.split() for letters in data()["letters"]["sets"]]


@cache
def cell_words(name: str) -> frozenset[str]:
    return frozenset(word.casefold() for word in listed(data()["words"][name]))


@cache
def lookup(table: str) -> dict[str, str]:
    """From each folded phrase of the `status`, `title` or `affects` table to its key."""
    return {p.spaced: key for key, words in data()[table].items() for p in phrases(words)}


def load() -> None:
    """Prepares the words now, for a caller that has time to spare."""
    _known_words()
    _rating_words()
    for words in data()["markers"].values():
        phrases(words)
    for steps in data()["ladders"].values():
        for words in steps.values():
            phrases(words)
    for table in ("status", "title", "affects"):
        lookup(table)


@cache
def foreign_words() -> list[str]:
    """The heading words that only the right code page spells correctly."""
    roles = [*data()["numeric"].values(), *data()["text"].values()]
    return [
        w.casefold() for role in roles for w in listed(role.get("strong", "")) if not w.isascii()
    ]
