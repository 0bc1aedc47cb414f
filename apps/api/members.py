"""A project's members, invitations and groups."""

from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers

from apps.accounts.links import outside_link
from apps.api.paging import by_flag, by_text, filters
from apps.api.resources import Creates, Deletes, Editable, Lists, without_repeats
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects import invitations, sharing, team
from apps.projects.access import grants_in
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, RATER, ROLES, VIEWER
from apps.projects.models import Grant, Invitation, Member, Project


class MemberSerializer(serializers.ModelSerializer[Member]):
    username = serializers.CharField(
        source="user.username",
        required=False,
        allow_null=True,
        help_text="Given when the member is added. Without one, a facilitator rates for the seat.",
    )
    role = serializers.ChoiceField(ROLES, required=False)
    through_group = serializers.BooleanField(
        source="lent", read_only=True, help_text="The role is a group's, and goes when that does."
    )

    class Meta:
        model = Member
        fields = [
            "id",
            "key",
            "username",
            "name",
            "department",
            "role",
            "weight",
            "removed",
            "ratings_count",
            "through_group",
        ]
        read_only_fields = ["key", "removed"]
        extra_kwargs = {"name": {"required": False}}


_KEEP = OpenApiParameter(
    "keep_ratings", bool, description="Whether their ratings still count.", default=True
)


@extend_schema_view(destroy=extend_schema(parameters=[_KEEP]))
class Members(Editable):
    """The seats of the team. A removed member stays listed, without access."""

    model = Member
    write_role = FACILITATOR
    serializer_class = MemberSerializer
    filterset_class = filters(
        Member, "id name role weight", role=by_text("role"), removed=by_flag("removed")
    )

    def items(self, project: Project) -> QuerySet[Member]:
        return project.members.select_related("user")

    def add(self, edit: Edit, values: dict[str, Any]) -> Member:
        values.pop("ratings_count", None)
        return team.add_member(edit, values)

    def change(self, edit: Edit, item: Member, values: dict[str, Any]) -> None:
        team.update_member(
            edit, item, without_repeats(values, username=item.user and item.user.username)
        )

    def remove(self, edit: Edit, item: Member) -> None:
        with at("keep_ratings"):
            keep = inputs.one_of(("true", "false"))(
                self.request.query_params.get("keep_ratings", "true")
            )
        team.remove_member(edit, item, keep == "true")


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    link = serializers.SerializerMethodField()
    role = serializers.ChoiceField((RATER, VIEWER), required=False)
    seat = serializers.IntegerField(source="seat_id", required=False, allow_null=True)
    hours = serializers.FloatField(write_only=True, required=False, min_value=1, max_value=2160)

    class Meta:
        model = Invitation
        fields = ["id", "link", "role", "seat", "hours", "expires_at"]
        read_only_fields = ["expires_at"]

    def get_link(self, invitation: Invitation) -> str:
        return outside_link(
            self.context["request"], reverse("join", args=[invitations.code_of(invitation)])
        )


class Invitations(Lists, Creates, Deletes):
    """Links that are still valid. With `seat`, a link hands that seat over once."""

    model = Invitation
    read_role = FACILITATOR
    serializer_class = InvitationSerializer

    def items(self, project: Project) -> QuerySet[Invitation]:
        return invitations.open_invitations().filter(project=project)

    def add(self, edit: Edit, values: dict[str, Any]) -> Invitation:
        return invitations.invite(edit, values)

    def remove(self, edit: Edit, item: Invitation) -> None:
        invitations.revoke(edit, item)


class GrantSerializer(serializers.ModelSerializer[Grant]):
    group = serializers.IntegerField(source="group_id")
    name = serializers.CharField(source="group.name", read_only=True)
    role = serializers.ChoiceField(ROLES, default=VIEWER)
    folder = serializers.CharField(source="folder.name", read_only=True, allow_null=True)

    class Meta:
        model = Grant
        fields = ["id", "group", "name", "role", "folder"]
        validators: list[Any] = []


class Grants(Lists, Creates, Deletes):
    """The groups that have a role here. Sending a group again changes its role."""

    model = Grant
    write_role = FACILITATOR
    serializer_class = GrantSerializer
    filter_backends = []

    def items(self, project: Project) -> QuerySet[Grant]:
        return grants_in(project).select_related("group", "folder")

    def add(self, edit: Edit, values: dict[str, Any]) -> Grant:
        return sharing.grant(edit, values)

    def remove(self, edit: Edit, item: Grant) -> None:
        sharing.withdraw(edit, item)
