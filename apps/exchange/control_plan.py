"""The control plan of a process FMEA without characteristics: a line for each worksheet row."""

from collections.abc import Iterator, Mapping
from typing import Any

from apps.exchange.document import Document
from apps.structure.control_plan import worded_line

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
    line = worded_line(dict(step), dict(mode), dict(cause)) | {
        "ref": cause.get("ref", ""),
        "step": f"{step.get('number', '')} {step.get('name', '')}".strip(),
        "classification": mode.get("classification") or "",
    }
    return {name: line[name] for name in HEADINGS}


def control_plan(document: Document) -> Iterator[dict[str, str]]:
    for step, mode, cause in document.rows():
        yield plan_line(step.fields, mode.fields, {**cause.fields, "ref": cause.ref})
