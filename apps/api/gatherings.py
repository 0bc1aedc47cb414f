"""Gathering failures."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.payloads import as_list, body
from apps.api.resources import Creates, Lists, Reads, writable
from apps.api.sessions import SessionSerializer
from apps.api.tuples import serializer_of
from apps.gathering import ideas, proposals, taking
from apps.gathering.models import Gathering, Idea, Proposal
from apps.gathering.similar import Similar, similar_failures
from apps.methods.errors import at
from apps.projects.editing import Edit, find
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Project
from apps.projects.snapshot import snapshot


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class GatheringSerializer(serializers.ModelSerializer[Gathering]):
    process = serializers.IntegerField(source="process_id", allow_null=True)

    class Meta:
        model = Gathering
        fields = ["id", "name", "process", "function", "revealed", "counter", "opened_at"]
        read_only_fields = ["revealed", "counter", "opened_at"]
        extra_kwargs = {"name": {"required": False}, "function": {"help_text": "Its key."}}


class IdeaSerializer(serializers.ModelSerializer[Idea]):
    member = serializers.IntegerField(source="member_id", read_only=True)
    key = serializers.CharField(
        required=False, help_text="Yours to choose. Sent again, it replaces; with no text, deletes."
    )

    class Meta:
        model = Idea
        fields = ["id", "key", "member", "failure_mode", "effect", "cause", "given_at"]
        read_only_fields = ["given_at"]
        validators: list[Any] = []


class TakenRow(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="row_id")
    ref = serializers.CharField(source="row.ref")


class GatheredFailure(serializers.ModelSerializer[Proposal]):
    id = serializers.IntegerField()
    effects, causes = _texts(required=False), _texts(required=False)
    ideas = IdeaSerializer(many=True, read_only=True)
    rows = TakenRow(source="taken", many=True, read_only=True)
    similar = serializer_of(Similar, "Gathered")(
        many=True, read_only=True, help_text="From projects that you may see."
    )

    class Meta:
        model = Proposal
        fields = [
            "id",
            "failure_mode",
            "effects",
            "causes",
            "dismissed",
            "ideas",
            "rows",
            "similar",
        ]


class Picked(serializers.Serializer[Any]):
    proposals = serializers.ListField(child=serializers.IntegerField(), required=False)


class Parted(serializers.Serializer[Any]):
    idea = serializers.IntegerField()


_PROPOSALS = GatheredFailure(many=True)
_WHOLE: dict[str, Any] = {"detail": True, "pagination_class": None}


class Gatherings(Lists, Reads, Creates):
    """Rounds in which members name what can go wrong in a step, unseen by each other."""

    model = Gathering
    serializer_class = GatheringSerializer
    write_role = FACILITATOR
    filter_backends = []

    def items(self, project: Project) -> QuerySet[Gathering]:
        return project.gatherings.all()

    def add(self, edit: Edit, values: dict[str, Any]) -> Gathering:
        return ideas.open_gathering(edit, values)

    def _ideas(self) -> Response:
        visible = ideas.visible_ideas(self.item(self.seat.project), self.seat)
        return Response(IdeaSerializer(visible, many=True).data)

    def _proposals(self) -> Response:
        with snapshot():
            found: list[Any] = list(proposals.proposals_of(self.item(self.seat.project)))
            similar = similar_failures(caller(self.request), found)
        for proposal in found:
            proposal.similar = similar[proposal.pk]
        return Response(GatheredFailure(found, many=True).data)

    @extend_schema(responses=IdeaSerializer(many=True))
    @action(["get"], url_path="ideas", url_name="ideas", **_WHOLE)
    def list_ideas(self, request: Request, **path: int) -> Response:
        """Your own, and after the reveal everyone's."""
        return self._ideas()

    @extend_schema(request=IdeaSerializer(many=True), responses=IdeaSerializer(many=True))
    @list_ideas.mapping.post
    def send_ideas(self, request: Request, **path: int) -> Response:
        """All are saved or none. One that comes after the reveal is seen at once."""
        with self.edit(RATER) as edit:
            gathering, self.seat = self.item(edit.project), edit.seat
            sent = [writable(IdeaSerializer, entry) for entry in as_list(request.data)]
            ideas.send_ideas(edit, gathering, sent)
        return self._ideas()

    @extend_schema(responses=_PROPOSALS)
    @action(["get"], url_path="proposals", url_name="proposals", **_WHOLE)
    def list_proposals(self, request: Request, **path: int) -> Response:
        """The revealed ideas, with near-duplicates grouped."""
        return self._proposals()

    @extend_schema(request=_PROPOSALS, responses=_PROPOSALS)
    @list_proposals.mapping.put
    def reword(self, request: Request, **path: int) -> Response:
        """Reword some, or set them aside. Fields and proposals that you leave out stay."""
        with self.edit() as edit:
            among = self.item(edit.project).proposals.all()
            for index, entry in enumerate(as_list(request.data)):
                with at(f"[{index}]"):
                    values = writable(GatheredFailure, entry)
                    proposals.reword(
                        edit, find(among, values.pop("id", None), "proposal", "id"), values
                    )
        return self._proposals()

    @extend_schema(request=None, responses=_PROPOSALS)
    @action(["post"], **_WHOLE)
    def reveal(self, request: Request, **path: int) -> Response:
        """Show all ideas, and group them."""
        with self.edit() as edit:
            ideas.reveal_ideas(edit, self.item(edit.project))
        return self._proposals()

    @extend_schema(request=Picked, responses=_PROPOSALS)
    @action(["post"], **_WHOLE)
    def merge(self, request: Request, **path: int) -> Response:
        """Merge these into the first."""
        with self.edit() as edit:
            gathering, ids = self.item(edit.project), body(request, "proposals").get("proposals")
            proposals.merge(edit, proposals.proposals_named(gathering, ids))
        return self._proposals()

    @extend_schema(request=Parted, responses=_PROPOSALS)
    @action(["post"], **_WHOLE)
    def split(self, request: Request, **path: int) -> Response:
        """Give an idea a proposal of its own."""
        with self.edit() as edit:
            proposals.part(edit, self.item(edit.project), body(request, "idea").get("idea"))
        return self._proposals()

    @extend_schema(request=Picked, responses=_PROPOSALS)
    @action(["post"], **_WHOLE)
    def take(self, request: Request, **path: int) -> Response:
        """Take these into the worksheet; by default all that are not set aside."""
        with self.edit() as edit:
            gathering, ids = self.item(edit.project), body(request, "proposals").get("proposals")
            if ids is None:
                taking.take(edit, gathering, taking.open_proposals(gathering))
            else:
                taking.take(edit, gathering, proposals.proposals_named(gathering, ids))
        return self._proposals()

    @extend_schema(request=None, responses={201: SessionSerializer})
    @action(["post"], detail=True)
    def rate(self, request: Request, **path: int) -> Response:
        """Open a blind session on the rows that were taken."""
        with self.edit() as edit:
            session = taking.start_rating(edit, self.item(edit.project))
        return Response(SessionSerializer(session).data, 201)
