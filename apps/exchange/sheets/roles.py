"""What a spreadsheet column can be, and the corrections that a user can make to our reading."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from apps.exchange.sheets.profile_headings import TYPED
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.scale import SOD, Scale, one_to
from apps.methods.standards import PROFILES
from apps.methods.study import MODE_FIGURES, Settings
from apps.worksheets.fields import CONTROL_PLAN, MONITORING

EXTRA, FURTHER_EFFECT, FURTHER_SEVERITY = "extra", "further_effect", "further_severity"
ROLES = {
    EXTRA: "Keep as an extra column",
    "ref": "Ref",
    "item": "Parent item",
    "item_function": "Function of the item",
    "number": "Step number",
    "process": "Process step or item",
    "function": "Function",
    "requirement": "Requirement",
    "mode": "Failure mode",
    "effect": "Effect",
    "severity": "Severity (S)",
    FURTHER_EFFECT: "A further effect",
    FURTHER_SEVERITY: "S of the effect to its left",
    "classification": "Classification",
    "work_element": "Work element",
    "work_element_function": "Function of the work element",
    "cause": "Cause",
    "prevention_control": "Prevention control",
    "occurrence": "Occurrence (O)",
    "detection_control": "Detection control",
    "detection": "Detection (D)",
    "economy": "Economy (E)",
    "rpn": "RPN (checked, then recomputed)",
    "ap": "AP (checked, then recomputed)",
    "filter_code": "Filter code",
    "action": "Action",
    "prevention_action": "Prevention action",
    "detection_action": "Detection action",
    "owner": "Owner (and target date)",
    "due_date": "Target date",
    "status": "Status",
    "action_taken": "Action taken (and date)",
    "evidence": "Evidence",
    "completed_on": "Completion date",
    "action_cost": "Cost of the action",
    "action_kind": "Kind of action",
    "feasibility": "Feasibility of the action (F)",
    "objection": "Objection to the action",
    "expected_severity": "Expected S",
    "expected_occurrence": "Expected O",
    "expected_detection": "Expected D",
    "expected_p_occurrence": "Expected probability of occurrence",
    "expected_p_detection": "Expected probability of detection",
    "no_action_reason": "Reason for no action",
    "after_severity": "S after action",
    "after_occurrence": "O after action",
    "after_detection": "D after action",
    "after_economy": "E after action",
    "after_p_occurrence": "Probability of occurrence after action",
    "after_p_detection": "Probability of detection after action",
    "after_rpn": "RPN after action",
    "after_ap": "AP after action",
    "p_occurrence": "Probability of occurrence",
    "p_detection": "Probability of detection",
    "internal_cost": "Internal cost",
    "external_cost": "External cost",
    "units": "Units per period",
    "remarks": "Remarks",
    **{name: f"Control plan: {name.replace('_', ' ')}" for name in CONTROL_PLAN},
    **{role: f"FMEA-MSR: {TYPED[role]}" for role in MONITORING},
    **{role: f"Criticality: {TYPED[role]}" for role in MODE_FIGURES},
    "structure": "Structure (of our own exports)",
    "details": "Details (of our own exports)",
    "ignore": "Leave out",
}
# Every other role has one column.
MANY = (EXTRA, FURTHER_EFFECT, FURTHER_SEVERITY, "details", "ignore")
AFTER_SOD = tuple(f"after_{factor}" for factor in SOD)
RATINGS = (*SOD, "economy", *AFTER_SOD, "after_economy", "severity_after_response")
DATE_ORDERS = ("dmy", "mdy")
OF_THE_SHEET = "sheet"
SCALES = (*map(str, range(10, 1, -1)), OF_THE_SHEET)
YES_OR_NO, KEEP_OR_SKIP = ("yes", "no"), ("keep", "skip")


def rating_scale(role: str, profile: Profile) -> Scale:
    if role == "severity_after_response":
        return one_to(10)
    return profile.scale(role.removeprefix("after_"))


@dataclass(frozen=True)
class Corrections:
    sheet: str | tuple[str, ...] = ""
    header_row: int | None = None  # as the spreadsheet numbers it
    columns: dict[str, str] = field(default_factory=dict)  # column letter or heading → role
    scale: int | str | None = None  # the highest rating, or OF_THE_SHEET
    date_order: str = ""
    decimal_mark: str = ""
    encoding: str = ""
    profile: str = ""
    into: Settings | None = None  # those of the project that the rows are added to
    flat: bool = False  # our own workbook is read without its structure
    words: dict[str, float] = field(default_factory=dict)  # "factor:word" → rating
    reverse: tuple[str, ...] = ()  # the factors on which the sheet has 1 as the worst
    transposed: str = ""
    struck_rows: str = "skip"
    hidden_rows: str = "keep"

    @property
    def sheets(self) -> tuple[str, ...]:
        return (self.sheet,) if self.sheet and isinstance(self.sheet, str) else tuple(self.sheet)


def _row(value: object) -> int:
    return int(inputs.between(1, 1_048_576, "The header row")(value))


def _role(value: object) -> str:
    return inputs.one_of(ROLES)({"failure_mode": "mode"}.get(str(value), value))


def _scale(value: object) -> int | str:
    with suppress(Invalid):
        if (top := inputs.number(value)) in range(2, 11):
            return int(top)
    if value != OF_THE_SHEET:
        raise Invalid("The scale is its highest rating, from 2 to 10, or “sheet”.")
    return OF_THE_SHEET


def _words(value: object) -> dict[str, float]:
    words = inputs.mapping(inputs.positive, 300)(value)
    for name in words:
        inputs.one_of(SOD)(name.partition(":")[0])
    return words


def read_corrections(options: Mapping[str, object]) -> Corrections:
    checks: dict[str, inputs.Check] = {
        "sheet": inputs.several(inputs.text),
        "header_row": _row,
        "columns": inputs.mapping(_role, 300),
        "scale": _scale,
        "date_order": inputs.one_of(DATE_ORDERS),
        "decimal_mark": inputs.one_of((".", ",")),
        "encoding": inputs.label,
        "profile": inputs.one_of(PROFILES),
        "words": _words,
        "reverse": inputs.several(inputs.one_of(SOD)),
        "transposed": inputs.one_of(YES_OR_NO),
        "struck_rows": inputs.one_of(KEEP_OR_SKIP),
        "hidden_rows": inputs.one_of(KEEP_OR_SKIP),
    }
    given = {name: options[name] for name in checks if not inputs.is_blank(options.get(name))}
    return Corrections(**inputs.checked(given, checks))


def _pairs(pairs: list[str], name: str, advice: str) -> dict[str, str]:
    if any("=" not in pair for pair in pairs):
        raise Invalid(advice, name)
    return {left: right.strip() for left, _, right in (pair.rpartition("=") for pair in pairs)}


def column_pairs(pairs: list[str]) -> dict[str, str]:
    """From ["G=severity", …], as the command and the route take them."""
    advice = "Write the column's letter or heading, “=” and its role: G=severity."
    return _pairs(pairs, "column", advice)


def word_pairs(pairs: list[str]) -> dict[str, str]:
    """From ["severity:High=8", …]."""
    return _pairs(pairs, "word", "Write the factor, the word and its rating: severity:High=8.")
