"""The headings and marks of our own exports, which let them read back exactly.

An export's structure column numbers each row's step, failure mode and actions, as in "S2 M5 A1 A3".
In a row that has this, a blank cell is blank, not "as above". The columns in ADDED and the
details follow that column.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from apps.exchange.sheets.grid import OWN_HEADING, trimmed
from apps.exchange.sheets.profile_headings import holds_profile, profile_role
from apps.methods.arrays import tidy
from apps.methods.scale import written
from apps.worksheets.fields import CONTROL_PLAN

HEADINGS = {
    "ref": "Ref",
    "item": "Item",
    "item_function": "Function of the item",
    "number": "Step no.",
    "process": "Process step",
    "function": "Function",
    "requirement": "Requirement",
    "mode": "Failure mode",
    "effect": "Effects",
    "severity": "Severity (S)",
    "classification": "Class",
    "work_element": "Work element",
    "work_element_function": "Function of the work element",
    "cause": "Cause",
    "prevention_control": "Prevention control",
    "occurrence": "Occurrence (O)",
    "detection_control": "Detection control",
    "detection": "Detection (D)",
    "economy": "Economy (E)",
    "rpn": "RPN",
    "ap": "AP",
    "filter_code": "Filter code",
    "action": "Recommended action",
    "prevention_action": "Prevention action",
    "detection_action": "Detection action",
    "owner": "Owner",
    "due_date": "Target date",
    "status": "Status",
    "action_taken": "Action taken",
    "evidence": "Evidence",
    "completed_on": "Completion date",
    "action_cost": "Action cost",
    "after_severity": "Severity after",
    "after_occurrence": "Occurrence after",
    "after_detection": "Detection after",
    "after_rpn": "RPN after",
    "after_ap": "AP after",
    "p_occurrence": "Chance it occurs (PO)",
    "p_detection": "Chance it is caught (PD)",
    "internal_cost": "Internal cost",
    "external_cost": "External cost",
    "units": "Units per period",
    "remarks": "Remarks",
}
STEP_HEADINGS = {"process": "Process step", "design": "Design item", "service": "Service step"}
# Worked out by the product, so not read back.
COMPUTED = {
    "expected_rpn": "Expected RPN",
    "expected_ap": "Expected AP",
    "hits": "Whom the effect hits",
    "analysed_below": "Analysed below, in",
}
# What the AIAG & VDA form calls these in a design FMEA.
OF_DESIGN = {
    "item": "Next higher level",
    "process": "Focus element",
    "work_element": "Next lower level",
    "item_function": "Function of the next higher level",
    "function": "Function of the focus element",
    "work_element_function": "Function of the next lower level",
}
ADDED = {
    "after_economy": "Economy after",
    "after_p_occurrence": "PO after",
    "after_p_detection": "PD after",
    "no_action_reason": "Reason for no action",
    **{name: f"Control plan: {name.replace('_', ' ')}" for name in CONTROL_PLAN},
    "action_kind": "Kind of action",
    "feasibility": "Feasibility (F)",
    "objection": "Objection to the action",
    "expected_severity": "Expected S",
    "expected_occurrence": "Expected O",
    "expected_detection": "Expected D",
    "expected_p_occurrence": "Expected PO",
    "expected_p_detection": "Expected PD",
}
LEFT_OUT = "Not in this file"
# It names the state that a file was exported from, so that changes can be told when it comes back.
COPY_MARK = re.compile(r"quorum-copy-[0-9a-f]{24}")
EXTRA_PREFIX = "extra:"
CUT = "… [cut; the column Quorum details has all of it]"
CONTINUED = "…"
_ROLE_OF = {
    **{heading: role for role, heading in HEADINGS.items()},
    **dict.fromkeys(STEP_HEADINGS.values(), "process"),
    **dict.fromkeys(COMPUTED.values(), "ignore"),
    **{heading: role for role, heading in OF_DESIGN.items()},
}
_FOLDED = {heading.casefold(): role for heading, role in _ROLE_OF.items()}
_ADDED = {heading.casefold(): role for role, heading in (ADDED | {"ignore": LEFT_OUT}).items()}
_EFFECT = re.compile(r"(.*?) \[S=(\d{1,7}(?:\.\d{1,9})?|\?)\](?:\n|\Z)", re.DOTALL)
_ALSO = " (imported)"


def structure_heading(scale: int) -> str:
    return f"Quorum structure (1-{scale})"


def details_role(number: int) -> str:
    return f"details:{number}"


def details_heading(number: int) -> str:
    return f"Quorum details {number}" if number > 1 else "Quorum details"


def own_scale(heading: str) -> int | None:
    found = OWN_HEADING.fullmatch(trimmed(heading))
    return int(found[1]) if found else None


def own_role(heading: str) -> str | None:
    return "structure" if own_scale(heading) else _FOLDED.get(trimmed(heading).casefold())


def added_role(heading: str) -> str | None:
    folded = trimmed(heading).casefold()
    if COPY_MARK.fullmatch(folded):
        return "ignore"
    return "details" if re.fullmatch(r"quorum details( \d+)?", folded) else _ADDED.get(folded)


def has_own_ratings(headings: Iterable[str]) -> bool:
    texts = list(headings)
    roles = {*map(own_role, texts)}
    if any(map(holds_profile, texts)):
        return roles | {*map(profile_role, texts)} >= {"mode", "severity", "occurrence"}
    return roles >= {"mode", "severity", "occurrence", "detection"}


def _needs_mark(name: str, with_profile: bool) -> bool:
    while name.endswith(_ALSO):
        name = name.removesuffix(_ALSO)
    profiles = holds_profile(name) or (with_profile and profile_role(name))
    return bool(own_role(name) or added_role(name) or profiles) or not trimmed(name)


def extra_heading(name: str, with_profile: bool = False) -> str:
    """An imported column must not come back in the role of one of ours, nor without a name."""
    return name + _ALSO if _needs_mark(name, with_profile) else name


def extra_name(heading: str, with_profile: bool = False) -> str:
    return heading.removesuffix(_ALSO) if _needs_mark(heading, with_profile) else heading


def cut(text: str, longest: int, mark: str) -> str:
    """Spreadsheets count in UTF-16 units, of which an emoji takes two."""
    if len(text) * 2 <= longest or len(units := text.encode("utf-16-le")) <= longest * 2:
        return text
    return units[: (longest - len(mark)) * 2].decode("utf-16-le", "ignore") + mark


class Structure(NamedTuple):
    step: int
    mode: int
    actions: tuple[int, ...]

    def __str__(self) -> str:
        return " ".join([f"S{self.step}", f"M{self.mode}", *(f"A{n}" for n in self.actions)])

    @classmethod
    def read(cls, text: str) -> "Structure | None":
        if not re.fullmatch(r"S\d{1,6} M\d{1,6}( A\d{1,7}){0,100}", text, re.IGNORECASE):
            return None
        step, mode, *actions = map(int, re.findall(r"\d+", text))
        return cls(step, mode, tuple(actions))


def join_effects(effects: Sequence[tuple[str, float | None]]) -> str:
    if len(effects) == 1:
        return effects[0][0]
    return "\n".join(f"{name} [S={written(s) if s else '?'}]" for name, s in effects)


def listed_effects(text: str) -> list[tuple[str, float | None]]:
    """Empty unless the text ends in an effect's S."""
    listed = _EFFECT.findall(text) if text.endswith("]") and " [S=" in text[-22:] else []
    return [(name, None if rating == "?" else tidy(float(rating))) for name, rating in listed]


def split_effects(text: str, severity: float | None) -> list[tuple[str, float | None]]:
    """One effect, unless the text lists several whose worst is the row's severity."""
    effects = listed_effects(text)
    ratings = [rating for _, rating in effects if rating is not None]
    fits = 1 < len(effects) <= 100 and max(ratings, default=None) == severity and 0 not in ratings
    return effects if fits else [(text, severity)]


def join_numbered(texts: Sequence[str]) -> str:
    """One cell for the same field of a row's several actions."""
    return "\n".join(f"[{number}] {text}" for number, text in enumerate(texts, 1) if text)


def split_numbered(text: str, count: int) -> list[str]:
    texts, current = [""] * count, -1
    for line in text.split("\n"):
        start = re.match(r"\[(\d{1,3})\] ", line)
        if start and current < int(start[1]) - 1 < count:
            current = int(start[1]) - 1
            texts[current] = line[start.end() :]
        else:
            texts[max(current, 0)] += f"\n{line}" if current >= 0 else line
            current = max(current, 0) if line else current
    return texts
