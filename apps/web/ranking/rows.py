"""Result rows as the ranking pages show them."""

from typing import Any

from django.urls import reverse

from apps.methods import report
from apps.methods.arrays import Indices
from apps.methods.catalogue import Method
from apps.methods.evaluation import Outcome
from apps.methods.needs import CE, PO
from apps.methods.scale import BEFORE


def shown_rows(
    project_id: int, outcome: Outcome, method: Method, places: Indices
) -> list[dict[str, Any]]:
    """Each with its `score`, `why` it needs action, and a `link` to its derivation."""
    base = reverse("ranking", args=[project_id])
    return [
        {
            **row,
            "score": row["scores"][method.key],
            "estimated": (PO in method.needs and row["p_occurrence_estimated"])
            or (CE in method.needs and row["p_detection_estimated"]),
            "ratings": [f.scale.named(row[f.key]) for f in outcome.profile.factors],
            "why": report.why_act(row),
            "link": f"{base}rows/{row['id']}/?method={method.key}",
        }
        for row in report.result_rows(outcome, BEFORE, places)
    ]
