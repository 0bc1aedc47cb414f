"""The profile that a sheet is read on: the project's, the user's choice, or the sheet's own."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from apps.exchange.sheets.factors import Usage, labelled, usage_of, word_key
from apps.exchange.sheets.grid import address
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.keys import Key
from apps.exchange.sheets.level_words import level_named
from apps.exchange.sheets.own_headings import own_scale
from apps.exchange.sheets.profile_headings import read_profile
from apps.exchange.sheets.roles import EXTRA, OF_THE_SHEET, Corrections
from apps.methods.errors import Invalid, at, quoted
from apps.methods.profile import Profile
from apps.methods.scale import SOD, Scale, one_to
from apps.methods.scale_checks import check_levels, levels_in
from apps.methods.settings import changed_settings
from apps.methods.standards import OWN, PROFILES, STANDARD
from apps.methods.study import Settings

_BY_THEIR_WORDS = ("hfmea", "iso-14971", "mil-1629a")


@dataclass
class Scaling:
    settings: Settings
    criteria: dict[str, list[str]] = field(default_factory=dict)
    usages: dict[str, Usage] = field(default_factory=dict)
    # For a factor that is turned round: the rating for each of the sheet's.
    turned: dict[str, dict[float, float]] = field(default_factory=dict)
    unturned: Profile | None = None  # with the labels on the sheet's numbers, if they have moved

    @property
    def profile(self) -> Profile:
        return self.settings.in_force

    def narrower(self) -> dict[str, Scale]:
        """The levels that the sheet states for factors that were read on others."""
        stated = {f: usage.stated_levels for f, usage in self.usages.items() if usage.numbers}
        return {
            factor: levels
            for factor, levels in stated.items()
            if levels and levels.values != self.profile.scale(factor).values
        }


def _of_our_export(table: Table, corrections: Corrections) -> Scaling | None:
    if column := table.profile_column:
        return Scaling(*read_profile(column.label, address(table.bottom, column.index)))
    stated = own_scale(table.by_role["structure"].label) if "structure" in table.by_role else None
    into = corrections.into
    return (
        Scaling(Settings(stated))
        if stated and table.own and into and into.profile == STANDARD
        else None
    )


def _share_the_top(usages: dict[str, Usage]) -> None:
    """A sheet that gives the scale of some factors rates the rest on it too, if they fit."""
    stated = {levels.values for usage in usages.values() if (levels := usage.stated_levels)}
    for usage in usages.values() if len(stated) == 1 else ():
        usage.top = usage.top or len(next(iter(stated)))


def _standard_by_words(usages: dict[str, Usage]) -> str:
    """The one standard whose labels are all the words that the sheet uses."""
    fitting = [
        key
        for key in _BY_THEIR_WORDS
        if usages.keys() == {*SOD[:2]}
        and all(
            usage.worded
            and not usage.source
            and all(level_named(w.text, PROFILES[key].scale(f)) for w in usage.words.values())
            for f, usage in usages.items()
        )
    ]
    return fitting[0] if fitting else ""


def _levels(scale: Scale) -> list[dict[str, object]]:
    """A label that would mean another level when it is typed is left off."""
    try:
        return check_levels(levels_in(scale))
    except Invalid:
        with at("words"):
            return check_levels(levels_in(Scale(scale.values)))


def _settings(
    table: Table, usages: dict[str, Usage], corrections: Corrections, profile: str
) -> Settings:
    marked = own_scale(table.by_role["structure"].label) if "structure" in table.by_role else None
    top = corrections.scale if isinstance(corrections.scale, int) else marked or 10
    scale = top if top in (5, 10) else 10
    if profile not in ("", OWN) and (profile != STANDARD or top == scale):
        return changed_settings(Settings(), {"scale": scale, "profile": profile})
    spare = any(c.holds_ratings and c.bare for c in table.with_role(EXTRA))
    two = {*SOD} - usages.keys() == {"detection"} and (profile == OWN or not (profile or spare))
    scales = dict.fromkeys(SOD[:2] if two else SOD, one_to(top))
    for factor, usage in usages.items():
        stated = usage.stated_levels
        off_scale = any(number not in range(1, 11) for number in usage.numbers)
        if stated and usage.numbers and (corrections.scale == OF_THE_SHEET or off_scale):
            scales[factor] = stated
        elif usage.levels and not isinstance(corrections.scale, int):
            scales[factor] = usage.levels
    levels = {each.values for each in scales.values()}
    worded = any(usage.levels and usage.levels.labels for usage in usages.values())
    for usual in (10, 5):
        if levels == {one_to(usual).values} and not (two or worded):
            return changed_settings(Settings(), {"scale": usual, "profile": profile or STANDARD})
    if "detection" not in usages and not (profile == STANDARD or spare):
        scales.pop("detection", None)
    own = {factor: _levels(each) for factor, each in scales.items()}
    return changed_settings(Settings(), {"scale": scale, "profile": OWN, "scales": own})


def _take_the_users_words(usages: dict[str, Usage], corrections: Corrections) -> None:
    for name, rating in corrections.words.items():
        factor, _, word = name.partition(":")
        if factor not in usages or word_key(word) not in usages[factor].words:
            raise Invalid(f"No cell of {factor} has {quoted(word)}.", "words")
        usages[factor].take({word_key(word): rating}, "as you have said")


def _keep_to_levels(usage: Usage, scale: Scale, corrections: Corrections) -> None:
    for word in usage.words.values():
        if word.rating and word.rating not in scale.values:
            if any(
                word_key(name.partition(":")[2]) == word_key(word.text)
                for name in corrections.words
                if name.startswith(usage.factor)
            ):
                raise Invalid(f"{quoted(word.text)}: {scale.no_level(f'{word.rating:g}')}", "words")
            word.rating = None


def _turn(scaling: Scaling, factor: str) -> None:
    """Within the levels that the sheet states, which may be fewer than the project's."""
    usage, scale = scaling.usages[factor], scaling.profile.scale(factor)
    values, used = (usage.stated_levels or scale).values, usage.numbers.keys()
    if not usage.stated_levels and scale.counted and 0 < max(used, default=0) <= 5:
        worded = usage.key and used <= {*usage.key.values}  # "4 - Negligible" is the last level
        values = values[: int(usage.key.values[-1]) if usage.key and worded else 5]
    scaling.turned[factor] = dict(zip(values, reversed(values), strict=True))


def _turn_labels(scaling: Scaling) -> None:
    """The sheet's labels go with their ratings: "1, Catastrophic" becomes "4, Catastrophic"."""
    profile, own = scaling.profile, {}
    for factor in profile.keys:
        scale, turned = profile.scale(factor), scaling.turned.get(factor, {})
        labels = {turned.get(value, value): scale.label_of(value) for value in scale.values}
        own[factor] = _levels(labelled(scale.values, labels) if turned else scale)
    scaling.unturned = profile
    scaling.settings = changed_settings(scaling.settings, {"scales": own})


def _criteria(scaling: Scaling) -> dict[str, list[str]]:
    found = {}
    for factor, usage in scaling.usages.items():
        values, turned = scaling.profile.scale(factor).values, scaling.turned.get(factor, {})
        key = usage.key
        if (
            key
            and values
            and key.factor
            and key.values[-1] == values[-1]
            and len(key.values) > len(values) / 3
        ):
            found[factor] = [key.wording(turned.get(value, value))[:2000] for value in values]
    return found


def propose_scaling(
    tables: Sequence[Table], keys: Sequence[Key], corrections: Corrections, form: str
) -> Scaling:
    """`form` is the profile that the headings point to, if any."""
    if ours := _of_our_export(tables[0], corrections):
        return ours
    rated = [factor for factor in SOD if any(table.with_role(factor) for table in tables)]
    usages = {factor: usage_of(tables, factor, keys) for factor in rated}
    _share_the_top(usages)
    profile = corrections.profile or form
    fixed = corrections.into.in_force if corrections.into else PROFILES.get(profile)
    for factor, usage in usages.items():
        if fixed and fixed.scale(factor).labels:
            usage.by_labels = usage.worded or not (usage.key and usage.key.numbered)
            usage.take(
                {n: level_named(w.text, fixed.scale(factor)) for n, w in usage.words.items()}, ""
            )
        else:
            usage.take_key([key for key in keys if key.numbered or usage.worded])
    if not fixed and not corrections.scale and (profile := _standard_by_words(usages)):
        return propose_scaling(tables, keys, corrections, profile)
    free = not corrections.into and profile in ("", OWN) and not isinstance(corrections.scale, int)
    for usage in usages.values():
        if free and usage.worded and not usage.source:
            usage.take_lettered()
        if free and usage.worded and not usage.source:
            usage.take_order()
    _take_the_users_words(usages, corrections)
    for usage in (usage for usage in usages.values() if usage.worded):
        usage.settle_levels()
    scaling = Scaling(
        corrections.into or _settings(tables[0], usages, corrections, profile), {}, usages
    )
    for factor, usage in usages.items():
        _keep_to_levels(usage, scaling.profile.scale(factor), corrections)
        if factor in corrections.reverse:
            _turn(scaling, factor)
    if scaling.turned and scaling.profile.key == OWN and not corrections.into:
        _turn_labels(scaling)
    scaling.criteria = {} if corrections.into else _criteria(scaling)
    return scaling
