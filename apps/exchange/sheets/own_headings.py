"""The headings and marks of our own exports, which let them read back exactly.

An export's last column numbers each row's step, failure mode and actions, as in "S2 M5 A1 A3".
In a row that has this, a blank cell is blank, not "as above".
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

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
COMPUTED = {"expected_rpn": "Expected RPN", "expected_ap": "Expected AP"}
_ROLE_OF = {
    **{heading: role for role, heading in HEADINGS.items()},
    **dict.fromkeys(STEP_HEADINGS.values(), "process"),
    **dict.fromkeys(COMPUTED.values(), "ignore"),
}
_EFFECT = re.compile(r"(.*?) \[S=(\d\d?|\?)\](?:\n|\Z)", re.DOTALL)
_ALSO = " (imported)"


def structure_heading(scale: int) -> str:
    return f"Quorum structure (1-{scale})"


def own_scale(heading: str) -> int | None:
    return next((s for s in (5, 10) if heading.casefold() == structure_heading(s).casefold()), None)


def own_role(heading: str) -> str | None:
    known = {text.casefold(): role for text, role in _ROLE_OF.items()}
    return "structure" if own_scale(heading) else known.get(heading.casefold())


def extra_heading(name: str) -> str:
    """An imported column must not come back in the role of one of ours."""
    return name + _ALSO if own_role(name) else name


def extra_name(heading: str) -> str:
    bare = heading.removesuffix(_ALSO)
    return bare if own_role(bare) else heading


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


def join_effects(effects: Sequence[tuple[str, int | None]]) -> str:
    if len(effects) == 1:
        return effects[0][0]
    return "\n".join(f"{name} [S={severity or '?'}]" for name, severity in effects)


def split_effects(text: str, severity: int | None) -> list[tuple[str, int | None]]:
    """One effect, unless the text lists several whose worst is the row's severity."""
    listed = _EFFECT.findall(text) if text.endswith("]") and " [S=" in text[-8:] else []
    effects = [(name, None if rating == "?" else int(rating)) for name, rating in listed]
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
