"""A process FMEA's control plan. It has a line for each worksheet row, so it cannot fall behind."""

from collections.abc import Iterator, Mapping
from typing import Any

from apps.exchange.document import Document

HEADINGS = {
    "ref": "Ref",
    "step": "Step",
    "characteristic": "Characteristic",
    "classification": "Class",
    "specification": "Specification",
    "measurement": "Measurement",
    "sample": "Sample",
    "control_method": "Control method",
    "reaction_plan": "Reaction plan",
}


def plan_line(
    step: Mapping[str, Any], mode: Mapping[str, Any], cause: Mapping[str, Any]
) -> dict[str, str]:
    """What the plan does not word for itself is taken from the worksheet."""
    taken = {
        "step": f"{step.get('number', '')} {step.get('name', '')}".strip(),
        "characteristic": ": ".join(filter(None, (mode.get("name"), cause.get("name")))),
        "classification": mode.get("classification"),
        "specification": step.get("requirement"),
        "measurement": cause.get("detection_control"),
        "control_method": cause.get("prevention_control"),
    }
    return {name: cause.get(name) or taken.get(name) or "" for name in HEADINGS}


def control_plan(document: Document) -> Iterator[dict[str, str]]:
    for step, mode, cause in document.rows():
        yield plan_line(step.fields, mode.fields, {**cause.fields, "ref": cause.ref})
