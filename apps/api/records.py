"""The change log and releases."""

from datetime import date
from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.etags import tagged
from apps.api.numbers import Number
from apps.api.paging import by_id, by_text, filters
from apps.api.payloads import as_list, body
from apps.api.resources import Lists, ProjectRoute, Reads
from apps.api.result_shapes import Results
from apps.api.results import RANKING, RankingQuery
from apps.exchange.downloads import dossier_of
from apps.methods.errors import at
from apps.methods.report import in_rank_order
from apps.projects.access import require
from apps.projects.fields import FACILITATOR, VIEWER
from apps.projects.models import Approval, Change, Project, Release
from apps.projects.release_states import OPEN_KINDS, STATES
from apps.projects.snapshot import snapshot
from apps.records import history, releases
from apps.records.differences import compare_states
from apps.records.open_items import open_now


class ChangeSerializer(serializers.ModelSerializer[Change]):
    member = serializers.IntegerField(source="member_id", allow_null=True)
    group_rating = Number(allow_null=True, required=False)
    restorable = serializers.SerializerMethodField()

    class Meta:
        model = Change
        exclude = ["project", "detail"]

    def get_restorable(self, change: Change) -> bool:
        return history.restorable(change)


def _of_cause(changes: QuerySet[Change], name: str, pk: int) -> QuerySet[Change]:
    first = changes.first()
    return changes.filter(history.of_row(first.project, int(pk))) if first else changes


def _on_days(changes: QuerySet[Change], end: str, day: date) -> QuerySet[Change]:
    return changes.filter(history.on_days(**{end: day}))


class Changes(Lists, Reads):
    """Who changed what, and when; the newest first. `cause` gives all that bears on one row."""

    model = Change
    serializer_class = ChangeSerializer
    filterset_class = filters(
        Change,
        "id at",
        member=by_id("member"),
        entity=by_text("entity"),
        verb=by_text("verb"),
        cause=by_id("entity_id", method=_of_cause),
        after_revision=by_id("revision", lookup_expr="gt"),
        since=django_filters.DateFilter(method=_on_days),
        until=django_filters.DateFilter(method=_on_days),
    )

    def items(self, project: Project) -> QuerySet[Change]:
        return history.changes_of(project)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def restore(self, request: Request, **path: int) -> Response:
        """Go back to this change's old value, or undo its deletion."""
        with self.edit() as edit:
            history.restore(edit, self.item(edit.project))
        return Response(status=204)


class ApprovalSerializer(serializers.ModelSerializer[Approval]):
    member = serializers.IntegerField(source="member_id")

    class Meta:
        model = Approval
        fields = ["member", "name", "approved_at", "refused_at", "comment"]


class ReleaseSerializer(serializers.ModelSerializer[Release]):
    approvals = ApprovalSerializer(many=True, read_only=True)
    approved = serializers.BooleanField(read_only=True)
    state = serializers.ChoiceField(list(STATES)[1:], read_only=True)
    superseded = serializers.BooleanField(
        read_only=True, help_text="There is a newer release, so this one waits for nobody."
    )
    left_open = serializers.DictField(
        child=serializers.IntegerField(), read_only=True, help_text="By the kinds of open-items/."
    )
    reason = serializers.CharField(
        required=False,
        allow_blank=True,
        help_text="Why it is released with things open. Sent empty, those stop the release.",
    )
    approvers = serializers.ListField(
        child=serializers.IntegerField(), write_only=True, required=False, help_text="Members' ids."
    )

    class Meta:
        model = Release
        fields = [
            "id",
            "number",
            "note",
            "frozen_at",
            "frozen_by",
            "from_file",
            "approved",
            "state",
            "superseded",
            "left_open",
            "reason",
            "approvals",
            "approvers",
        ]
        read_only_fields = ["number", "frozen_at", "frozen_by", "from_file"]


class DifferenceSerializer(serializers.Serializer[Any]):
    what = serializers.CharField()
    old, new = serializers.CharField(allow_blank=True), serializers.CharField(allow_blank=True)


class RowDifferenceSerializer(serializers.Serializer[Any]):
    ref = serializers.CharField()
    state = serializers.ChoiceField(("added", "removed", "changed"))
    differences = DifferenceSerializer(many=True)


class Differences(serializers.Serializer[Any]):
    project = DifferenceSerializer(many=True)
    rows = RowDifferenceSerializer(many=True)


class SinceTheLast(Differences):
    since = serializers.IntegerField(allow_null=True, help_text="Null for a first release.")


class Answer(serializers.Serializer[Any]):
    comment = serializers.CharField(required=False, allow_blank=True)


class OpenSerializer(serializers.Serializer[Any]):
    kind = serializers.ChoiceField(list(OPEN_KINDS))
    ids = serializers.ListField(
        child=serializers.IntegerField(), help_text="Of causes or sessions."
    )
    names = serializers.ListField(child=serializers.CharField(allow_blank=True))


class OpenItems(ProjectRoute):
    @extend_schema(responses=OpenSerializer(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """What a release would leave open now."""
        with snapshot():
            return Response(OpenSerializer(open_now(self.seat.project), many=True).data)


class Releases(Lists, Reads):
    """Frozen copies with their results. `export.pdf?release=N` gives one as a file."""

    model = Release
    serializer_class = ReleaseSerializer
    filterset_class = filters(Release, "number")

    def items(self, project: Project) -> QuerySet[Release]:
        return releases.releases_of(project)

    def create(self, request: Request, project_id: int) -> Response:
        """Freeze the project as it is now."""
        require(self.seat, FACILITATOR)
        values = body(request, "note", "approvers", "reason")
        with at("approvers"):
            approvers = as_list(values.get("approvers", []), 500)
        made = releases.make_release(
            caller(request), project_id, values.get("note"), approvers, values.get("reason")
        )
        return tagged(self.shown_now(self.seat.project, made.pk), 201)

    @extend_schema(request=Answer)
    @action(["post"], detail=True)
    def refuse(self, request: Request, **path: int) -> Response:
        """Refuse it, if you are named to approve it. This takes a comment."""
        with self.edit(VIEWER) as edit:
            releases.refuse_release(
                edit, self.item(edit.project), body(request, "comment").get("comment")
            )
            return tagged(self.shown_now(edit.project))

    @extend_schema(responses=SinceTheLast)
    @action(["get"], detail=True)
    def changes(self, request: Request, **path: int) -> Response:
        """What changed since the last release that was neither refused nor left unapproved."""
        project, release = self.seat.project, self.item(self.seat.project)
        found: dict[str, Any] = {"since": None, "project": [], "rows": []}
        if baseline := releases.baseline_of(release):
            whole, rows = compare_states(project, baseline.number, release.number)
            found = {"since": baseline.number, "project": whole, "rows": rows}
        return Response(SinceTheLast(found).data)

    @extend_schema(request=Answer)
    @action(["post"], detail=True)
    def approve(self, request: Request, **path: int) -> Response:
        """Approve it, if you are named for that."""
        with self.edit(VIEWER) as edit:
            # Any other body is ignored, as programs that send one rely on.
            comment = request.data.get("comment") if isinstance(request.data, dict) else None
            releases.approve_release(edit, self.item(edit.project), comment)
            return tagged(self.shown_now(edit.project))

    @extend_schema(parameters=RANKING, responses=Results)
    @action(["get"], detail=True)
    def results(self, request: Request, **path: int) -> Response:
        """The results as they were frozen."""
        project = self.seat.project
        frozen = dossier_of(project, self.item(project).number)
        query = RankingQuery(request, frozen.document.settings.leading_method)
        rows = in_rank_order(frozen.rows(query.stage), query.method)
        fresh = {"revision": None, "stale": False, "error": None, "stage": query.stage}
        return Response(
            {
                **frozen.results[query.stage],
                **fresh,
                **query.paging(len(rows)),
                "rows": rows[query.rows],
            }
        )

    @extend_schema(
        parameters=[
            OpenApiParameter("to", int, description="A release's number; by default today.")
        ],
        responses=Differences,
    )
    @action(["get"], detail=True)
    def compare(self, request: Request, **path: int) -> Response:
        """What differs from this release, row by row."""
        project = self.seat.project
        numbers = self.item(project).number, request.query_params.get("to")
        whole, rows = compare_states(project, *numbers)
        return Response(Differences({"project": whole, "rows": rows}).data)
