"""Telling the user which scales a sheet was read on, and what else they could be."""

from collections.abc import Sequence

from apps.exchange.sheets.factors import BY_NUMBER, Usage
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.notices import Harm, Notices, first_of, in_a_list
from apps.exchange.sheets.roles import Corrections
from apps.exchange.sheets.scaling import Scaling
from apps.methods.errors import quoted
from apps.methods.scale import SOD, Scale, written
from apps.methods.standards import OWN, STANDARD


def falling(scaling: Scaling) -> list[str]:
    """The factors on which the sheet has 1 as the worst, and that have not been turned round."""
    return [
        factor
        for factor, usage in scaling.usages.items()
        if usage.falls and factor not in scaling.turned and not usage.by_labels
    ]


def _words(usage: Usage, notices: Notices) -> None:
    rated = sorted((w.rating, w.text) for w in usage.words.values() if w.rating)
    if rated and usage.source:
        pairs = first_of([f"{quoted(text)} as {written(rating)}" for rating, text in rated], 12)
        ours = usage.source == BY_NUMBER or usage.source.startswith("in the usual")
        harm = Harm.NUMBERS if ours else Harm.NONE
        notices.say(harm, f"The words for {usage.factor} were read {usage.source}: {pairs}.")


def _scale(scaling: Scaling, appended: bool, notices: Notices) -> None:
    taken = (
        "the project's scales as they stand, and are not converted."
        if appended
        else "the 1–10 scale; pick the sheet's own scales to take its levels and wording."
    )
    profile, narrower = scaling.profile, scaling.narrower()
    numbers = [n for usage in scaling.usages.values() for n in usage.numbers if n in range(1, 11)]
    if narrower:
        stated = [
            f"{factor} {Scale(levels.values).in_words}" for factor, levels in narrower.items()
        ]
        notices.say(
            Harm.NUMBERS,
            f"The file gives its scales as {in_a_list(stated)}. The ratings were read on {taken}",
        )
    elif not appended and len(profile.severity) == 10 and 0 < max(numbers, default=0) <= 5:
        notices.say(
            Harm.NUMBERS,
            "No rating is above 5. They were read on the 1–10 scale; pick 1–5 if that is yours.",
        )


def report_scaling(scaling: Scaling, corrections: Corrections, notices: Notices) -> None:
    profile, free = scaling.profile, not (corrections.into or corrections.profile)
    if not scaling.usages:
        return
    if factors := falling(scaling):
        where = dict.fromkeys(key.where for f in factors if (key := scaling.usages[f].key))
        others = scaling.usages.keys() - {*factors, *scaling.turned}
        notices.say(
            Harm.NUMBERS,
            f"By {in_a_list([*where])}, 1 is the worst {in_a_list(factors)}. Here the highest "
            "number is the worst, so the mildest failures rank first until you turn the scale "
            f"round (reverse).{' Check the other factors too.' if others else ''}",
        )
    for factor, turned in scaling.turned.items():
        low, high = map(written, (min(turned, default=1), max(turned, default=1)))
        notices.say(
            Harm.NONE, f"The scale of {factor} is turned round: {low} in the file is {high} here."
        )
    if scaling.turned and (
        left := [f for f in scaling.usages if f not in (*scaling.turned, *factors)]
    ):
        notices.say(
            Harm.NUMBERS,
            f"Not turned round: {in_a_list(left)}. Check that its highest number is its worst.",
        )
    for usage in scaling.usages.values():
        _words(usage, notices)
    if profile.key == OWN and not (profile.rates_detection or corrections.into):
        notices.say(
            Harm.ROLES,
            "No column was found for detection, so the project rates severity and occurrence "
            "only, and its RPN is S × O. To rate detection too, pick the standard form.",
        )
    elif free and profile.key not in (STANDARD, OWN):
        notices.say(Harm.ROLES, f"By its columns and words, the sheet was read as {profile.name}.")
    if corrections.into or (not corrections.scale and profile.key in (STANDARD, OWN)):
        _scale(scaling, bool(corrections.into), notices)


def report_mixed_scales(tables: Sequence[Table], notices: Notices) -> None:
    rated = {
        t.grid.name: [n for c in t.with_role(*SOD) for n in c.numbers.values()] for t in tables
    }
    low = [
        quoted(name) for name, numbers in rated.items() if len(numbers) > 5 and max(numbers) <= 5
    ]
    if low and any(5 < number <= 10 for numbers in rated.values() for number in numbers):
        message = f"No rating is above 5 in {first_of(low)}, unlike the other sheets."
        notices.say(Harm.NUMBERS, f"{message} Check that they all use one scale.")
