"""The worksheet's columns, in order. Those of a group stay hidden until the group is asked for."""

from collections.abc import Iterator
from hashlib import blake2s
from typing import Any

from apps.exchange.control_plan import HEADINGS as PLAN_HEADINGS
from apps.exchange.sheets.profile_headings import TYPED
from apps.methods.profile import Factor, Profile
from apps.methods.scale import AFTER, BEFORE, EXPECTED, IMPORTANCE
from apps.methods.standards import DETECTION, OCCURRENCE
from apps.methods.study import MODE_FIGURES
from apps.projects.models import Project
from apps.web.worksheet import linked_cells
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
    "criticality": "Criticality",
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


def _rated(factor: Factor, group: str = "", stage: str = BEFORE) -> Rated:
    key, title = factor.key, factor.letter
    if stage == AFTER:
        key, title = f"after_{key}", f"{title} after"
    longest = max(len(factor.scale.named(value)) for value in factor.scale.values)
    width = min(max(RATING, 20 + 7 * longest), 140)
    return Rated(key, title, group, width, stage, factor.key, factor.scale)


def _controls_and_ratings(profile: Profile) -> Iterator[Column]:
    """Controls that the profile has no place for stay within reach, among the details."""
    for factor in profile.factors[1:]:
        longest = max(map(len, factor.control_title.split()))
        yield _of_cause(factor.control, factor.control_title, "", max(102, 10 * longest))
        if responds := profile.has_response and factor.key == "detection":
            yield _of_cause("system_response", TYPED["system_response"], "", 102)
        yield _rated(factor)
        if responds:
            yield _of_cause("effect_after_response", TYPED["effect_after_response"], "", 102)
            yield _figure("severity_after_response", "S after response", "")
    used = {factor.control for factor in profile.factors}
    for factor in (factor for factor in (OCCURRENCE, DETECTION) if factor.control not in used):
        yield _of_cause(factor.control, factor.control_title, "details")


def _scores(profile: Profile, stage: str = BEFORE) -> Iterator[Column]:
    prefix, suffix, group = ("after_", " after", "actions") if stage == AFTER else ("", "", "")
    yield Score(f"{prefix}rpn", f"RPN{suffix}", group, 64 if group else 54, stage, "rpn")
    if method := profile.level_method:
        width = 46 if group else 42 if profile.table else 54
        yield Score(prefix + method, profile.level_heading + suffix, group, width, stage, method)


def _criticality(profile: Profile) -> Iterator[Column]:
    group = "" if profile.leads_with_criticality else "criticality"
    for name in MODE_FIGURES:
        yield Figure(name, TYPED[name], group, 84, "mode", name)
    yield Score("criticality", "Cm", group, 64, BEFORE, "criticality")


def extra_key(name: str) -> str:
    """By name, so that a page's key still means its column after another is removed."""
    return f"extra_{blake2s(name.encode(), digest_size=6).hexdigest()}"


def _linked(column: Column) -> Column:
    """The same column, as a project with a structure shows it."""
    by_key: dict[str, type[Column]] = {
        "effect": linked_cells.LinkedEffects,
        "cause": linked_cells.LinkedCause,
        "function": linked_cells.OfFunction,
        "requirement": linked_cells.OfFunction,
    }
    kind = by_key.get(column.key)
    if isinstance(column, Rated) and column.stage != IMPORTANCE and column.factor != "economy":
        kind = linked_cells.LinkedRating
    elif isinstance(column, Score):
        kind = linked_cells.LinkedScore
    return kind(**vars(column)) if kind else column


def columns_of(project: Project) -> dict[str, Column]:
    profile = project.profile
    columns = [
        Ref("ref", "Ref", "", 56),
        Text("item", "Parent item", "details", 110, "process", "item"),
        Text("item_function", "Function of the item", "details", 120, "process", "item_function"),
        Text("number", "No.", "details", 56, "process", "number"),
        Text("process", STEP_WORDS[project.kind], "", 104, "process", "name"),
        Text("function", "Function", "details", 130, "process", "function"),
        Text("requirement", "Requirement", "details", 130, "process", "requirement"),
        Text("mode", "Failure mode", "", 126, "mode", "name"),
        Text("effect", "Effect", "", 116, "effect", "name"),
        _rated(profile.factors[0]),
        Text("classification", "Class", "details", 60, "mode", "classification"),
        _of_cause("work_element", "Work element", "details", 110),
        _of_cause("work_element_function", "Function of the work element", "details", 120),
        Text("cause", "Cause", "", 132, "cause", "name"),
        *_controls_and_ratings(profile),
        _rated(profile.economy, "economy"),
        *_scores(profile),
        *_criticality(profile),
        Actions("actions", "Actions", "actions", 190),
        Score("expected_rpn", "RPN expected", "actions", 76, EXPECTED, "rpn"),
        *(_rated(factor, "actions", AFTER) for factor in profile.factors),
        *_scores(profile, AFTER),
        _figure("p_occurrence", "Chance it occurs (PO)"),
        _figure("p_detection", "Chance it is caught (PD)"),
        _figure("internal_cost", "Internal cost"),
        _figure("external_cost", "External cost"),
        _figure("units", "Units per period"),
        _figure("after_p_occurrence", "PO after action"),
        _figure("after_p_detection", "PD after action"),
        *(
            Rated(
                f"importance_{key}", f"{f.letter} matters", "importance", 68, IMPORTANCE, key, scale
            )
            for key, f in profile.by_key.items()
            for scale in [profile.scale(key, IMPORTANCE)]
            if profile.rates_detection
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
    return {c.key: _linked(c) if project.structured else c for c in columns}


def described(column: Column) -> dict[str, Any]:
    """What the browser knows of a column."""
    names = ("key", "title", "group", "width", "kind", "level", "editable")
    return {name: getattr(column, name) for name in names} | {
        "perEffect": column.per_effect,
        "textField": column.text_field,
    }
