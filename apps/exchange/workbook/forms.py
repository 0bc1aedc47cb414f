"""The two common FMEA forms, as groups of columns."""

FORM_NAMES = {"classic": "Classic form", "aiag-vda": "AIAG & VDA 2019 form"}

_AFTER = "after_severity after_occurrence after_detection"
_GROUPS = {
    "classic": {
        "Step": "ref number process function requirement",
        "Failure": "mode effect severity classification cause",
        "Current controls and risk": "prevention_control occurrence detection_control detection "
        "rpn",
        "Plan": "action owner due_date status",
        "Action results": f"action_taken completed_on {_AFTER} after_rpn",
    },
    "aiag-vda": {
        "Structure analysis": "ref item number process work_element",
        "Function analysis": "item_function function work_element_function",
        "Failure analysis": "effect severity mode cause",
        "Risk analysis": "prevention_control occurrence detection_control detection rpn ap "
        "classification filter_code",
        "Optimisation": "prevention_action detection_action owner due_date status action_taken "
        f"evidence completed_on {_AFTER} after_rpn after_ap remarks",
    },
}


def groups_of(form: str, scale: int) -> dict[str, list[str]]:
    """Action Priority exists only on the 1–10 scale."""
    absent = () if scale == 10 else ("ap", "after_ap")
    return {
        title: [role for role in roles.split() if role not in absent]
        for title, roles in _GROUPS[form].items()
    }


def roles_of(form: str, scale: int) -> list[str]:
    return [role for roles in groups_of(form, scale).values() for role in roles]
