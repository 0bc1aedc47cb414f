"""The worksheet's fields, with their checks. Files are read by these too."""

from apps.methods import inputs
from apps.methods.economy import check_figures
from apps.worksheets.limits import MAX_EXTRA_COLUMNS

AFFECTS = {"": "", "own_plant": "Own plant", "next_plant": "Next plant", "end_user": "End user"}
COST_ITEMS = {
    "internal_cost": ("scrap", "rework", "retest", "downtime"),
    "external_cost": ("complaints", "returns", "warranty", "goodwill"),
}
CONTROL_PLAN = (
    "characteristic",
    "specification",
    "measurement",
    "sample",
    "control_method",
    "reaction_plan",
)
# FMEA-MSR's columns. Its severity is always rated from 1 to 10.
MONITORING_TEXTS = (
    "frequency_rationale",
    "diagnostic_monitoring",
    "system_response",
    "effect_after_response",
)
MONITORING = (*MONITORING_TEXTS, "severity_after_response")


def _texts(*names: str) -> dict[str, inputs.Check]:
    return dict.fromkeys(names, inputs.text)


PROCESS_FIELDS = _texts("number", "name", "function", "requirement", "item", "item_function")
MODE_FIELDS = _texts("name", "classification") | {
    **dict.fromkeys(("failure_rate", "operating_time"), inputs.or_none(inputs.amount)),
    **dict.fromkeys(("mode_ratio", "effect_probability"), inputs.or_none(inputs.probability)),
}
EFFECT_FIELDS = _texts("name") | {"affects": inputs.one_of(AFFECTS)}
CAUSE_FIELDS: dict[str, inputs.Check] = {
    **_texts("name", "work_element", "work_element_function"),
    **_texts("prevention_control", "detection_control", "filter_code", "remarks", *CONTROL_PLAN),
    **dict.fromkeys(
        ("p_occurrence", "p_detection", "after_p_occurrence", "after_p_detection"),
        inputs.or_none(inputs.probability),
    ),
    **dict.fromkeys(COST_ITEMS, inputs.cost),
    "units": inputs.or_none(inputs.amount),
    "economy_figures": inputs.or_none(check_figures),
    "extra": inputs.mapping(inputs.text, MAX_EXTRA_COLUMNS),
    **_texts(*MONITORING_TEXTS),
    "severity_after_response": inputs.or_none(lambda typed: inputs.score(typed, 10)),
}
