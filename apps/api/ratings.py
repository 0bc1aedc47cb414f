"""Members' ratings that count, and the cells that they are in."""

from collections.abc import Callable
from typing import Any

import django_filters
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.numbers import Number
from apps.api.paging import by_id, by_text, filters
from apps.api.payloads import as_list, only
from apps.api.rating_payloads import (
    FOR_SEAT,
    PLACE,
    CellAddress,
    Done,
    GivenRating,
    places,
    seat_named,
)
from apps.api.resources import MAX_BULK, Lists
from apps.methods.errors import Invalid, at
from apps.methods.scale import FACTORS
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Project
from apps.ratings import operations
from apps.ratings.cells import CELL_STAGES, Place
from apps.ratings.models import Rating
from apps.ratings.standing import Standings
from apps.worksheets.models import Cause, Cell


def _ref(to_cell: str) -> Coalesce:
    """A severity goes by the first row of its failure mode."""
    first = Cause.objects.filter(mode=OuterRef(f"{to_cell}effect__mode")).values("ref")[:1]
    return Coalesce(f"{to_cell}cause__ref", Subquery(first))


def _of_row(to_cell: str) -> Any:
    def matching(items: QuerySet[Any], name: str, ref: str) -> QuerySet[Any]:
        return items.filter(
            Q(**{f"{to_cell}cause__ref": ref}) | Q(**{f"{to_cell}effect__mode__causes__ref": ref})
        ).distinct()

    return django_filters.CharFilter(method=matching)


class AnyCell(CellAddress):
    ref = serializers.CharField(
        required=False, allow_null=True, help_text="Left out for the whole project's importance."
    )
    stage = serializers.ChoiceField(CELL_STAGES, default="before")


class OpenRating(AnyCell, GivenRating):
    pass


class Agreement(AnyCell):
    value = Number(allow_null=True, help_text="Null clears the agreed value.")
    reason = serializers.CharField(required=False, allow_blank=True)


class Dismissal(AnyCell):
    reason = serializers.CharField()


class RatingSerializer(serializers.ModelSerializer[Rating]):
    ref = serializers.CharField(allow_null=True)
    effect = serializers.IntegerField(source="cell.effect_id", allow_null=True)
    stage = serializers.ChoiceField(CELL_STAGES, source="cell.stage")
    factor = serializers.ChoiceField(FACTORS, source="cell.factor")
    member = serializers.IntegerField(source="member_id")

    class Meta:
        model = Rating
        fields = ["ref", "effect", "stage", "factor", "member", "belief", "reason"]


class CellSerializer(serializers.ModelSerializer[Cell]):
    ref = serializers.CharField(allow_null=True)
    effect = serializers.IntegerField(source="effect_id", allow_null=True)
    stage, factor = serializers.ChoiceField(CELL_STAGES), serializers.ChoiceField(FACTORS)
    agreed = Number(allow_null=True, required=False)
    rating = Number(source="standing.rating", allow_null=True)
    group_rating = Number(source="standing.group_rating", allow_null=True)
    distribution = serializers.ListField(
        child=serializers.FloatField(), source="standing.group.distribution", allow_null=True
    )
    deviation = serializers.FloatField(source="standing.group.deviation", allow_null=True)
    challenged = serializers.BooleanField(source="standing.challenged")

    class Meta:
        model = Cell
        fields = [
            "ref",
            "effect",
            "stage",
            "factor",
            "rating",
            "agreed",
            "agreed_reason",
            "group_rating",
            "distribution",
            "deviation",
            "challenged",
            "settled",
            "dismissal",
        ]


class _OverCells(Lists):
    def _each(
        self, role: str, names: tuple[str, ...], operation: Callable[[Edit, Place, Any], None]
    ) -> Response:
        """The first of `names`, if any, is required."""
        with self.edit(role) as edit:
            entries = []
            for index, entry in enumerate(as_list(self.request.data, MAX_BULK)):
                with at(f"[{index}]"):
                    entries.append(only(entry, *PLACE, "stage", *names))
                    if names and names[0] not in entry:
                        raise Invalid("This is missing.", names[0])
            for index, place in enumerate(places(edit.project, entries)):
                with at(f"[{index}]"):
                    operation(edit, place, entries[index])
        return Response({"cells": len(entries)})


class Ratings(_OverCells):
    """Every member's belief that counts. Unrevealed ones are not among them."""

    model = Rating
    serializer_class = RatingSerializer
    filterset_class = filters(
        Rating,
        "member",
        ref=_of_row("cell__"),
        member=by_id("member"),
        factor=by_text("cell__factor"),
        stage=by_text("cell__stage"),
    )

    def items(self, project: Project) -> QuerySet[Rating]:
        present = Rating.objects.filter(
            member__project=project, cell__cause__deleted_in=None, cell__effect__deleted_in=None
        )
        return (
            present.select_related("cell").annotate(ref=_ref("cell__")).order_by("cell", "member")
        )

    @extend_schema(request=OpenRating(many=True), responses={200: Done}, parameters=[FOR_SEAT])
    def create(self, request: Request, project_id: int) -> Response:
        """Give your own ratings outside a session. They count at once; all are saved or none."""

        def rate(edit: Edit, place: Place, entry: Any) -> None:
            seat = seat_named(edit.project, request.query_params.get("member"))
            operations.rate(edit, place, entry["belief"], entry.get("reason"), seat)

        return self._each(RATER, ("belief", "reason"), rate)


class Cells(_OverCells):
    """Each cell's agreed value, its group belief and the working rating that follows."""

    model = Cell
    serializer_class = CellSerializer
    filterset_class = filters(
        Cell, "agreed", ref=_of_row(""), factor=by_text("factor"), stage=by_text("stage")
    )

    def items(self, project: Project) -> QuerySet[Cell]:
        present = project.cells.filter(cause__deleted_in=None, effect__deleted_in=None)
        return present.annotate(ref=_ref("")).order_by("pk")

    def prepare(self, items: list[Any]) -> None:
        standings = Standings(self.seat.project, Q(pk__in=[cell.pk for cell in items]))
        for cell in items:
            cell.standing = standings.by_id[cell.pk]

    @extend_schema(request=Agreement(many=True), responses=Done)
    @action(["post"], detail=False)
    def agree(self, request: Request, project_id: int) -> Response:
        """Set agreed values, which stand over the members' beliefs."""
        return self._each(
            FACILITATOR,
            ("value", "reason"),
            lambda edit, place, e: operations.agree(edit, place, e["value"], e.get("reason")),
        )

    @extend_schema(request=AnyCell(many=True), responses=Done)
    @action(["post"], detail=False)
    def accept(self, request: Request, project_id: int) -> Response:
        """Let the group's belief replace the agreed value."""
        return self._each(FACILITATOR, (), lambda edit, place, _: operations.accept(edit, place))

    @extend_schema(request=Dismissal(many=True), responses=Done)
    @action(["post"], detail=False)
    def dismiss(self, request: Request, project_id: int) -> Response:
        """Dismiss the safety concern that single members' severities raised."""
        return self._each(
            FACILITATOR,
            ("reason",),
            lambda edit, place, e: operations.dismiss_concern(edit, place, e["reason"]),
        )
