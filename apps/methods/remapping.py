"""Carrying ratings from one set of levels to another."""

import math
from collections.abc import Mapping
from decimal import ROUND_DOWN, Decimal
from itertools import pairwise

from apps.methods.beliefs import Term, belief_of, parse_belief
from apps.methods.errors import Invalid, at
from apps.methods.profile import Profile
from apps.methods.scale import BANDS, Scale, label_key

Moves = dict[float, float]  # from each old level's value to a new one's
_OF_TEN = (1, 3, 5, 8, 10)


def _namesakes(old: Scale, new: Scale) -> list[float | None]:
    """For each old level, the new one with its label."""
    labelled = {label_key(text): v for v, text in zip(new.values, new.labels, strict=False) if text}
    return [labelled.get(label_key(old.label_of(value))) for value in old.values]


def labels_move(old: Scale, new: Scale) -> bool:
    """A rating that kept its value would no longer say what its rater said."""
    return any(to not in (None, v) for v, to in zip(old.values, _namesakes(old, new), strict=True))


def proposed_moves(old: Scale, new: Scale) -> Moves:
    """By label, by grade or by place. A level that falls between two goes to the higher."""
    kept = _namesakes(old, new)
    found = [value for value in kept if value]
    shifted = old.values == new.values and labels_move(old, new)
    nested = len(old) != len(new) and len(found) >= min(len(old), len(new))
    if (shifted or nested) and found == sorted(found):
        targets = [next(filter(None, kept[at:]), new.values[-1]) for at in range(len(old))]
    elif old.graded and new.graded:
        grades = [int(old.grade_of(value)) for value in old.values]
        targets = [*grades] if len(new) == 5 else [_OF_TEN[grade - 1] for grade in grades]
    else:
        step = (len(new) - 1) / (len(old) - 1)
        targets = [new.values[math.ceil(round(at * step, 9))] for at in range(len(old))]
        # No safety row is made or unmade unless someone asks for it.
        below = max(value for value in new.values if value < new.top_from)
        targets = [
            max(target, new.top_from) if value >= old.top_from else min(target, below)
            for value, target in zip(old.values, targets, strict=True)
        ]
    return dict(zip(old.values, targets, strict=True))


def check_moves(value: object, old: Scale, new: Scale) -> Moves:
    if not isinstance(value, Mapping):
        raise Invalid("This must be an object that gives each old level its new one.")
    moves = {}
    for source, target in value.items():
        with at(str(source)[:40]):
            moves[old.level(source)] = new.level(target)
    for level in (level for level in old.values if level not in moves):
        raise Invalid(f"Say what {old.named(level)} becomes.")
    for lower, higher in pairwise(old.values):
        if moves[higher] < moves[lower]:
            said = f"{old.named(higher)} cannot become a lower level than {old.named(lower)} does."
            raise Invalid(said, str(higher))
    return {level: moves[level] for level in old.values}


def moved_belief(text: str, old: Scale, new: Scale, moves: Moves) -> str:
    """A range or a grade becomes the range between its ends' new levels. Degrees stay."""
    degrees: dict[Term, Decimal] = {}
    for term, degree in parse_belief(text, old).parts:
        ends = term[1:]
        if term.in_grades:
            ends = BANDS[len(old)][term.low - 1][0], BANDS[len(old)][term.high - 1][1]
        low, high = (new.place_of(moves[old.values[end - 1]]) for end in ends)
        shares = {Term(False, low, high): degree}
        if new.graded and (low, high, len(new)) == (1, 5, 5):  # that would read as "can't say"
            fifth = (degree / 5).quantize(Decimal("1e-12"), ROUND_DOWN)
            shares = {Term(False, 1, 4): degree - fifth, Term(False, 5, 5): fifth}
        for moved, share in shares.items():
            degrees[moved] = degrees.get(moved, Decimal(0)) + share
    return belief_of(degrees, new).text


def reread(old: Profile, new: Profile) -> list[str]:
    """The factors of both profiles whose stored ratings would mean something else."""
    return [
        key
        for key, levels in old.levels.items()
        if key in new.levels
        and (new.levels[key] != levels or labels_move(old.scale(key), new.scale(key)))
    ]
