"""Checks the levels and the risk matrix that a team gives its project."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from apps.methods import inputs
from apps.methods.arrays import tidy
from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid, at, quoted
from apps.methods.priorities import LEVEL_NAMES, LEVELS
from apps.methods.profile import Profile
from apps.methods.scale import GRADES, SOD, Scale, label_key, written
from apps.methods.standards import OWN
from apps.methods.study import scale_of

FEWEST_LEVELS, MOST_LEVELS = 2, 10
LONGEST_LABEL = 40
Levels = list[dict[str, Any]]


def levels_in(scale: Scale) -> Levels:
    return [{"value": v} | ({"label": s} if (s := scale.label_of(v)) else {}) for v in scale.values]


def _value(typed: object) -> float:
    if inputs.is_blank(typed):
        raise Invalid("Each level needs a value.")
    value = inputs.between(1e-6, 1e6, "A level's value")(inputs.positive(typed))
    if value != float(f"{value:.4g}"):
        raise Invalid(f"A level's value has at most four significant digits, as in {value:.4g}.")
    return tidy(value)


def _label(typed: object) -> str:
    return " ".join(inputs.text(typed, LONGEST_LABEL).split())


def _level(value: object) -> dict[str, Any]:
    given = value if isinstance(value, Mapping) else {"value": value}
    found = inputs.checked({"value": None, **given}, {"value": _value, "label": _label})
    return {key: item for key, item in found.items() if item}


def _check_label(scale: Scale, place: int) -> None:
    """Whoever types a label must get its level, and no other."""
    label, value = scale.labels[place], scale.values[place]
    meant = written(value)
    if label.upper() in GRADES or not any(letter.isalpha() for letter in label):
        with suppress(Invalid):
            plain = parse_belief(label, Scale(scale.values))
            meant = meant if plain.stated[place] == 1 else plain.text
    if meant != written(value) or parse_belief(label, scale).stated[place] != 1:
        raise Invalid(
            f"Typed as a rating, {quoted(label)} already means something else on this scale. "
            "Add a word to the label."
        )


def check_levels(value: object) -> Levels:
    if not isinstance(value, list) or not FEWEST_LEVELS <= len(value) <= MOST_LEVELS:
        raise Invalid(f"A scale is a list of {FEWEST_LEVELS} to {MOST_LEVELS} levels.")
    levels: Levels = []
    for index, entry in enumerate(value):
        with at(f"[{index}]"):
            levels.append(_level(entry))
            if index and levels[-1]["value"] <= (below := levels[-2]["value"]):
                message = f"Values rise with risk, so this must be above {written(below)}."
                raise Invalid(message, "value")
            earlier = [label_key(level.get("label", "")) for level in levels[:-1]]
            if (label := levels[-1].get("label")) and label_key(label) in earlier:
                raise Invalid(f"Two levels have the label {quoted(label)}.", "label")
    scale = scale_of(levels)
    for index in (index for index, label in enumerate(scale.labels) if label):
        with at(f"[{index}].label"):
            _check_label(scale, index)
    return levels


def check_scales(value: object, profile: Profile) -> dict[str, Levels | None]:
    """`profile` is the named one. A factor that is left out keeps its levels, or has none."""
    if not isinstance(value, Mapping):
        raise Invalid("This must be an object with severity, occurrence and detection.")
    given = inputs.checked(value, dict.fromkeys(SOD, inputs.or_none(check_levels)))
    usual = {} if profile.key == OWN else {f.key: levels_in(f.scale) for f in profile.factors}
    scales = {factor: given.get(factor, usual.get(factor)) for factor in SOD}
    for factor, levels in scales.items():
        own = profile.scale(factor)
        if not levels and factor != "detection":
            raise Invalid(f"Give the levels of {factor}; only detection can be left out.", factor)
        differs = scale_of(levels or []).values != own.values
        if differs and (profile.fixed_levels or not own):
            fixed = f"the levels {Scale(own.values).in_words}" if own else "no detection"
            raise Invalid(f"This profile has {fixed}. For other levels, take “own”.", factor)
    return scales


def check_matrix(value: object, profile: Profile) -> list[str]:
    lines, length = len(profile.severity), len(profile.occurrence)
    if not isinstance(value, list) or len(value) != lines:
        raise Invalid(f"The matrix is a list of {lines} texts, one for each level of severity.")
    for index, line in enumerate(value):
        if not isinstance(line, str) or len(line) != length or set(line.upper()) - {*LEVELS}:
            of = profile.factors[1].name.lower()
            message = f"This needs {length} letters L, M or H, one for each level of {of}."
            raise Invalid(message, f"[{index}]")
    return [line.upper() for line in value]


def _falls(profile: Profile) -> Iterator[str]:
    cells, (severity, occurrence) = profile.matrix_cells, profile.factors[:2]

    def cell(s: int, o: int) -> str:
        return (
            f"{LEVEL_NAMES[profile.matrix[s][o]]} at "
            f"{severity.letter} {severity.scale.named(severity.scale.values[s])}, "
            f"{occurrence.letter} {occurrence.scale.named(occurrence.scale.values[o])}"
        )

    for s, line in enumerate(cells):
        for o, level in enumerate(line):
            for milder in ((s - 1, o), (s, o - 1)):
                if min(milder) >= 0 and cells[milder] > level:
                    yield f"from {cell(*milder)} to {cell(s, o)}"


def matrix_warnings(profile: Profile) -> list[str]:
    if not (falls := list(_falls(profile))):
        return [profile.matrix_note] * bool(profile.matrix_note)
    more = f", and in {len(falls) - 1} more place{'s' * (len(falls) > 2)}" * (len(falls) > 1)
    return [f"In the risk matrix, risk falls as a rating rises: {falls[0]}{more}."]
