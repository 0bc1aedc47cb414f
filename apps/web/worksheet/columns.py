"""The worksheet's columns, in order. Those of a group stay hidden until the group is asked for."""

from hashlib import blake2s
from typing import Any

from apps.exchange.control_plan import HEADINGS as PLAN_HEADINGS
from apps.methods.scale import AFTER, BEFORE, EXPECTED, FACTORS, IMPORTANCE, LETTERS, SOD
from apps.projects.models import Project
from apps.web.worksheet.cells import (
    Actions,
    Column,
    Extra,
    Figure,
    Planned,
    Rated,
    Ref,
    Score,
    Text,
)
from apps.worksheets.fields import CONTROL_PLAN

STEP_WORDS = {"process": "Process step", "design": "Item", "service": "Service step"}
GROUPS = {
    "details": "Details",
    "actions": "Actions and after",
    "costs": "Costs",
    "economy": "Economy",
    "importance": "Importance",
    "control_plan": "Control plan",
    "extra": "Your own columns",
}
RATING = 52


def _of_cause(field: str, title: str, group: str, width: int = 130) -> Text:
    return Text(field, title, group, width, "cause", field)


def _figure(field: str, title: str, group: str = "costs") -> Figure:
    return Figure(field, title, group, 88, "cause", field)


def _rated(factor: str, group: str = "") -> Rated:
    return Rated(factor, LETTERS[factor], group, RATING, BEFORE, factor)


def extra_key(name: str) -> str:
    """By name, so that a page's key still means its column after another is removed."""
    return f"extra_{blake2s(name.encode(), digest_size=6).hexdigest()}"


def columns_of(project: Project) -> dict[str, Column]:
    columns = [
        Ref("ref", "Ref", "", 56),
        Text("item", "Parent item", "details", 110, "process", "item"),
        Text("item_function", "Its function", "details", 120, "process", "item_function"),
        Text("number", "No.", "details", 56, "process", "number"),
        Text("process", STEP_WORDS[project.kind], "", 104, "process", "name"),
        Text("function", "Function", "details", 130, "process", "function"),
        Text("requirement", "Requirement", "details", 130, "process", "requirement"),
        Text("mode", "Failure mode", "", 126, "mode", "name"),
        Text("effect", "Effect", "", 116, "effect", "name"),
        _rated("severity"),
        Text("classification", "Class", "details", 60, "mode", "classification"),
        _of_cause("work_element", "Work element", "details", 110),
        _of_cause("work_element_function", "Its function", "details", 120),
        Text("cause", "Cause", "", 132, "cause", "name"),
        _of_cause("prevention_control", "Prevention control", "", 102),
        _rated("occurrence"),
        _of_cause("detection_control", "Detection control", "", 102),
        _rated("detection"),
        _rated("economy", "economy"),
        Score("rpn", "RPN", "", 54, BEFORE, "rpn"),
        *([Score("ap", "AP", "", 42, BEFORE, "ap")] if project.scale == 10 else []),
        Actions("actions", "Actions", "actions", 190),
        Score("expected_rpn", "RPN expected", "actions", 76, EXPECTED, "rpn"),
        *(Rated(f"after_{f}", f"{LETTERS[f]} after", "actions", RATING, AFTER, f) for f in SOD),
        Score("after_rpn", "RPN after", "actions", 64, AFTER, "rpn"),
        *(
            [Score("after_ap", "AP after", "actions", 46, AFTER, "ap")]
            if project.scale == 10
            else []
        ),
        _figure("p_occurrence", "Chance it occurs (PO)"),
        _figure("p_detection", "Chance it is caught (PD)"),
        _figure("internal_cost", "Internal cost"),
        _figure("external_cost", "External cost"),
        _figure("units", "Units per period"),
        _figure("after_p_occurrence", "PO after action"),
        _figure("after_p_detection", "PD after action"),
        *(
            Rated(f"importance_{f}", f"{LETTERS[f]} matters", "importance", 68, IMPORTANCE, f)
            for f in FACTORS
        ),
        *(
            Planned(f, PLAN_HEADINGS[f], "control_plan", 130, "cause", f)
            for f in CONTROL_PLAN
            if project.kind == "process"
        ),
        _of_cause("filter_code", "Filter code", "details", 70),
        _of_cause("remarks", "Remarks", "details", 160),
        *(Extra(extra_key(name), name, "extra", 130) for name in project.extra_columns),
    ]
    return {column.key: column for column in columns}


def described(column: Column) -> dict[str, Any]:
    """What the browser knows of a column."""
    names = ("key", "title", "group", "width", "kind", "level", "editable")
    return {name: getattr(column, name) for name in names} | {
        "perEffect": column.per_effect,
        "textField": column.text_field,
    }
