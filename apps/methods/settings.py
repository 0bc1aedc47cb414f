"""Checks a project's scoring settings, singly and against each other."""

from collections.abc import Mapping
from dataclasses import replace

from apps.methods import inputs
from apps.methods.catalogue import METHODS
from apps.methods.cut import RULES
from apps.methods.errors import Invalid
from apps.methods.formulas.grp import FORMS
from apps.methods.probabilities import check_pd_table, check_po_table
from apps.methods.study import Settings


def check_scale(value: object) -> int:
    scale = inputs.number(value)
    if scale not in (5, 10):
        raise Invalid("The scale is 10 (for 1–10) or 5 (for 1–5).")
    return int(scale)


def _xi(value: object) -> float:
    return inputs.between(1e-6, 1, "ξ")(inputs.positive(value))


def changed_settings(settings: Settings, values: Mapping[str, object]) -> Settings:
    scale = settings.scale
    if "scale" in values:
        scale = inputs.checked({"scale": values["scale"]}, {"scale": check_scale})["scale"]
    if scale != settings.scale:
        settings = replace(settings, po_table=None, pd_table=None)
    checks: dict[str, inputs.Check] = {
        "scale": check_scale,
        "leading_method": inputs.one_of(METHODS),
        "cut_rule": inputs.one_of(RULES),
        "cut_value": inputs.or_none(inputs.amount),
        "grp_form": inputs.one_of(FORMS),
        "xi": _xi,
        "cost_unit": inputs.or_none(inputs.positive),
        "po_table": inputs.or_none(lambda table: check_po_table(table, scale)),
        "pd_table": inputs.or_none(lambda table: check_pd_table(table, scale)),
    }
    changed = inputs.checked(values, checks)
    leading = changed.get("leading_method", settings.leading_method)
    # A limit is in the units of the method that it was set for, and GRP has no shares.
    unfit = settings.cut_rule == "limit" or (
        settings.cut_rule == "pareto" and METHODS[leading].grp_width
    )
    if (
        leading != settings.leading_method
        and unfit
        and not changed.keys() & {"cut_rule", "cut_value"}
    ):
        changed["cut_rule"] = "scree"
    settings = replace(settings, **changed)
    if settings.leading_method == "ap" and scale != 10:
        raise Invalid("Action Priority needs the 1–10 scale.", "leading_method")
    if settings.cut_rule == "scree":
        return replace(settings, cut_value=None)
    _check_cut(settings)
    return settings


def _check_cut(settings: Settings) -> None:
    value, method = settings.cut_value, METHODS[settings.leading_method]
    if value is None:
        raise Invalid("This rule needs a value.", "cut_value")
    if settings.cut_rule == "top" and (value < 1 or value != int(value)):
        raise Invalid("Give a whole number of rows, 1 or more.", "cut_value")
    if settings.cut_rule == "pareto":
        if not 0 < value <= 100:
            raise Invalid("Give a share above 0 and up to 100 (%).", "cut_value")
        if method.grp_width:
            raise Invalid(f"{method.short} has no shares; choose another rule.", "cut_rule")
