"""The two common FMEA forms, as groups of columns."""

from apps.methods.profile import Profile
from apps.methods.standards import STANDARD

FORM_NAMES = {"classic": "Classic form", "aiag-vda": "AIAG & VDA 2019 form"}

_RISK = "prevention_control occurrence detection_control detection"
_AFTER = "after_severity after_occurrence after_detection"
_GROUPS = {
    "classic": {
        "Step": "ref number process function requirement",
        "Failure": "mode effect severity classification cause",
        "Current controls and risk": f"{_RISK} rpn",
        "Plan": "action owner due_date status",
        "Action results": f"action_taken completed_on {_AFTER} after_rpn",
    },
    "aiag-vda": {
        "Structure analysis": "ref item number process work_element",
        "Function analysis": "item_function function work_element_function",
        "Failure analysis": "effect severity mode cause",
        "Risk analysis": f"{_RISK} rpn ap classification filter_code",
        "Optimisation": "prevention_action detection_action owner due_date status action_taken "
        f"evidence completed_on {_AFTER} after_rpn after_ap remarks",
    },
}


def form_names(profile: Profile) -> dict[str, str]:
    """The forms worth offering. Any can be asked for."""
    if profile.has_response:
        return {"aiag-vda": "FMEA-MSR form", "classic": FORM_NAMES["classic"]}
    return FORM_NAMES if profile.rates_detection else {"classic": "Workbook"}


def _stand_ins(form: str, profile: Profile) -> dict[str, list[str]]:
    """What this profile has in place of the standard form's columns."""
    level, detection = [profile.level_method] * bool(profile.level_method), profile.factors[2:]
    after = [f"after_{role}" for role in level]
    changed = {
        "prevention_control": [profile.factors[1].control],
        "detection_control": [factor.control for factor in detection],
        "detection": [factor.key for factor in detection],
        "after_detection": [f"after_{factor.key}" for factor in detection],
        "ap": level,
        "after_ap": after,
    }
    if form == "classic" and profile.key != STANDARD:
        changed |= {"rpn": ["rpn", *level], "after_rpn": ["after_rpn", *after]}
    if not detection:
        changed |= {"prevention_action": ["action"], "detection_action": []}
    if profile.has_response:
        changed["detection_control"].append("system_response")
        changed["detection"] += ["effect_after_response", "severity_after_response"]
    return changed


def groups_of(form: str, profile: Profile) -> dict[str, list[str]]:
    stand_ins = _stand_ins(form, profile)
    titles = {"Risk analysis": "Monitoring and system response"} if profile.has_response else {}
    return {
        titles.get(title, title): [
            own for role in roles.split() for own in stand_ins.get(role, [role])
        ]
        for title, roles in _GROUPS[form].items()
    }


def roles_of(form: str, profile: Profile) -> list[str]:
    return [role for roles in groups_of(form, profile).values() for role in roles]
