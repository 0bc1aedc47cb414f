"""How a payload names a cell, and whose rating it is."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.methods.scale import FACTORS
from apps.projects.editing import find
from apps.projects.models import Member, Project
from apps.ratings.cells import Place, place_of
from apps.worksheets.models import Cause

PLACE = ("ref", "factor", "effect")


FOR_SEAT = OpenApiParameter(
    "member", int, description="A facilitator may rate for a seat that has no account."
)


class Done(serializers.Serializer[Any]):
    cells = serializers.IntegerField(help_text="How many cells this concerned.")


class CellAddress(serializers.Serializer[Any]):
    ref = serializers.CharField()
    factor = serializers.ChoiceField(FACTORS)
    effect = serializers.IntegerField(
        required=False, allow_null=True, help_text="For severity, if the row has several effects."
    )


class GivenRating(CellAddress):
    belief = serializers.CharField(
        allow_null=True, allow_blank=True, help_text="7, 6-8, H, L:0.4 M:0.6 or ?. Null: no rating."
    )
    reason = serializers.CharField(required=False, allow_blank=True)


def places(
    project: Project, entries: Sequence[dict[str, Any]], stage: str | None = None
) -> list[Place]:
    """The cell of each entry. `stage` overrides the entries' own."""
    refs = []
    for index, entry in enumerate(entries):
        with at(f"[{index}].ref"):
            refs.append(inputs.label(entry.get("ref")))
    # Prefetching the modes too would be one OR for each, and SQLite takes 1,000.
    named = project.causes.filter(ref__in=refs).select_related("mode")
    rows: dict[str, Cause] = {row.ref: row for row in named.prefetch_related("mode__effects")}
    found = []
    for index, (ref, entry) in enumerate(zip(refs, entries, strict=True)):
        with at(f"[{index}]"):
            if ref and ref not in rows:
                raise Invalid(f"This project has no row {quoted(ref)}.", "ref")
            wanted = stage or entry.get("stage", "before")
            found.append(
                place_of(project, rows.get(ref), wanted, entry.get("factor"), entry.get("effect"))
            )
    return found


def seat_named(project: Project, pk: object) -> Member | None:
    return None if inputs.is_blank(pk) else find(project.members.all(), pk, "member", "member")
