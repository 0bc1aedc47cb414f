"""The criticality worksheet of MIL-STD-1629A: a line for each failure mode."""

from collections.abc import Iterator
from typing import Any

from apps.exchange.dossier import Dossier
from apps.exchange.sheets.profile_headings import COMPUTED, TYPED
from apps.methods.study import MODE_FIGURES

HEADINGS = {
    "ref": "Ref",
    "process": "Item",
    "function": "Function",
    "failure_mode": "Failure mode",
    "effect": "Effects",
    "severity": "Severity",
    "occurrence": "Probability",
    **{name: TYPED[name] for name in MODE_FIGURES},
    "criticality": COMPUTED["criticality"],
}
UNITS = "Cm = β × α × λ × t, with λ per million hours and t in hours."
SUMS = "Cr adds up an item's Cm within one severity. Each failure mode counts once."
INCOMPLETE = "Incomplete: a failure mode lacks a figure or its severity"


def criticality_lines(dossier: Dossier) -> Iterator[dict[str, Any]]:
    """Of a mode's rows, the first gives the ref and the worst the probability."""
    rows, profile = {row["ref"]: row for row in dossier.rows()}, dossier.profile
    for step, mode in dossier.flat.modes():
        own = [rows[cause.ref] for cause in mode.causes]
        worst = max((row["occurrence"] for row in own if row["occurrence"]), default=None)
        yield {
            **{name: own[0][name] for name in ("ref", "process", "failure_mode", "effect")},
            "function": step.fields.get("function", ""),
            "severity": profile.severity.named(own[0]["severity"]),
            "occurrence": profile.occurrence.named(worst),
            **{name: mode.fields.get(name) for name in MODE_FIGURES},
            "criticality": own[0]["scores"]["criticality"]["value"],
        }
