"""Checks a project's scoring settings, singly and against each other."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from apps.methods import inputs
from apps.methods.catalogue import METHODS, Method
from apps.methods.cut import RULES
from apps.methods.errors import Invalid, at
from apps.methods.formulas.fuzzy import check_rules
from apps.methods.formulas.grp import FORMS
from apps.methods.probabilities import check_pd_table, check_po_table
from apps.methods.scale_checks import check_matrix, check_scales
from apps.methods.standards import BY_SCALE, PROFILES, STANDARD
from apps.methods.study import Settings
from apps.methods.weights import check_weights


def check_scale(value: object) -> int:
    scale = inputs.number(value)
    if scale not in (5, 10):
        raise Invalid("The scale is 10 (for 1–10) or 5 (for 1–5).")
    return int(scale)


def _xi(value: object) -> float:
    return inputs.between(1e-6, 1, "ξ")(inputs.positive(value))


PROFILE_SETTINGS = ("profile", "scale", "scales", "matrix")


def _with_profile(settings: Settings, values: Mapping[str, object]) -> Settings:
    """What was set for the old profile or levels does not carry over to the new."""
    checks: dict[str, inputs.Check] = {"profile": inputs.one_of(PROFILES), "scale": check_scale}
    new = replace(settings, **inputs.checked({k: values[k] for k in checks if k in values}, checks))
    if new.profile != settings.profile:
        new = replace(new, scales=None, matrix=None)
    named = BY_SCALE[new.scale][new.profile]
    if new.profile == STANDARD and new.scale != settings.scale:
        new = replace(new, scales=None)
    if "scales" in values:
        with at("scales"):
            scales = inputs.or_none(partial(check_scales, profile=named))(values["scales"])
        new = replace(new, scales=scales)
    profile = replace(new, matrix=None).in_force
    if profile.factors == named.factors:
        new = replace(new, scales=None)
    if (matrix := values.get("matrix", new.matrix)) is not None or profile.levels != named.levels:
        with at("matrix"):
            matrix = matrix if matrix is not None else list(named.matrix) or None
            matrix = inputs.or_none(partial(check_matrix, profile=profile))(matrix)
    new = replace(new, matrix=matrix)
    for table, factor in (("po_table", "occurrence"), ("pd_table", "detection")):
        if profile.scale(factor).values != settings.in_force.scale(factor).values:
            new = replace(new, **{table: None})  # type: ignore[arg-type]
    if profile.levels != settings.in_force.levels and new.cut_rule == "limit":
        new = replace(new, cut_rule="scree")
    # Changing only `scale` under Action Priority is refused instead, as programs expect.
    only_scale = not values.keys() & {"profile", "scales", "matrix"} or (
        new.scale != settings.scale and not values.get("scales") and new.profile == settings.profile
    )
    if METHODS[new.leading_method].unfit(new) and not only_scale:
        new = replace(new, leading_method="rpn", cut_rule="scree")
    return new


def changed_settings(settings: Settings, values: Mapping[str, object]) -> Settings:
    settings = _with_profile(settings, values)
    profile = settings.in_force
    checks: dict[str, inputs.Check] = {
        "leading_method": inputs.one_of(METHODS),
        "cut_rule": inputs.one_of(RULES),
        "cut_value": inputs.or_none(inputs.amount),
        "grp_form": inputs.one_of(FORMS),
        "xi": _xi,
        "cost_unit": inputs.or_none(inputs.positive),
        "po_table": inputs.or_none(lambda table: check_po_table(table, len(profile.occurrence))),
        "pd_table": inputs.or_none(lambda t: check_pd_table(t, len(profile.scale("detection")))),
        "factor_weights": inputs.or_none(check_weights),
        "fuzzy_rules": inputs.or_none(check_rules),
    }
    changed = inputs.checked({k: values[k] for k in values if k not in PROFILE_SETTINGS}, checks)
    leading = METHODS[changed.get("leading_method", settings.leading_method)]
    # A limit is in the units of the method that it was set for, and not all have shares.
    unfit = settings.cut_rule == "limit" or (settings.cut_rule == "pareto" and _unshared(leading))
    if (
        leading.key != settings.leading_method
        and unfit
        and not changed.keys() & {"cut_rule", "cut_value"}
    ):
        changed["cut_rule"] = "scree"
    settings = replace(settings, **changed)
    if lacking := leading.unfit(settings):
        name = leading.name.partition(" (")[0] if leading.lettered else leading.short
        raise Invalid(f"{name} {lacking}.", "leading_method")
    if settings.cut_rule == "scree":
        return replace(settings, cut_value=None)
    _check_cut(settings)
    return settings


def _unshared(method: Method) -> bool:
    """Under a method of letters the cut is High, whatever the rule says."""
    return not method.has_share and not method.lettered


def _check_cut(settings: Settings) -> None:
    value, method = settings.cut_value, METHODS[settings.leading_method]
    if value is None:
        raise Invalid("This rule needs a value.", "cut_value")
    if settings.cut_rule == "top" and (value < 1 or value != int(value)):
        raise Invalid("Give a whole number of rows, 1 or more.", "cut_value")
    if settings.cut_rule == "pareto":
        if not 0 < value <= 100:
            raise Invalid("Give a share above 0 and up to 100 (%).", "cut_value")
        if _unshared(method):
            raise Invalid(f"{method.short} has no shares; choose another rule.", "cut_rule")
