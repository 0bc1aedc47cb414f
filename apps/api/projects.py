"""Projects."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import ListAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.etags import tagged
from apps.api.paging import by_flag, by_text, filters
from apps.api.payloads import as_object, body
from apps.api.profiles import ProfileInForce, ProfileSettings
from apps.api.resources import Deletes, Reads, Updates, writable
from apps.methods import inputs
from apps.methods.catalogue import METHODS
from apps.methods.cut import RULES
from apps.methods.errors import Invalid, at
from apps.methods.formulas.grp import FORMS
from apps.profiles.saving import creating_with, saved_profile
from apps.projects import operations, review_dates
from apps.projects.access import projects_of
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, KINDS, PROJECT_FIELDS, check_criteria
from apps.projects.models import Project
from apps.projects.sharing import move_to_folder
from apps.records.reuse import copy_project
from apps.records.roll_forward import roll_forward
from apps.reviews.projections import PURPOSES
from apps.reviews.starting import start_following


def _table() -> serializers.ListField:
    return serializers.ListField(
        child=serializers.FloatField(),
        required=False,
        allow_null=True,
        help_text="Null: the usual table.",
    )


class SettingsSerializer(ProfileSettings):
    leading_method = serializers.ChoiceField(list(METHODS), required=False)
    cut_rule = serializers.ChoiceField(RULES, required=False)
    cut_value = serializers.FloatField(required=False, allow_null=True)
    grp_form = serializers.ChoiceField(FORMS, required=False)
    xi = serializers.FloatField(required=False)
    cost_unit = serializers.FloatField(required=False, allow_null=True)
    po_table, pd_table = _table(), _table()
    factor_weights = serializers.DictField(
        child=serializers.FloatField(),
        required=False,
        allow_null=True,
        help_text="Null: from the team's importance ratings.",
    )
    fuzzy_rules = serializers.ListField(
        child=serializers.IntegerField(),
        required=False,
        allow_null=True,
        help_text="27 answers, each 1, 2 or 3. Null: by Action Priority.",
    )


class ProjectSerializer(serializers.ModelSerializer[Project]):
    kind = serializers.ChoiceField(KINDS, required=False)
    settings = SettingsSerializer(source="scoring", required=False)
    criteria = serializers.DictField(
        child=serializers.ListField(child=serializers.CharField(allow_blank=True)), required=False
    )
    extra_columns = serializers.ListField(child=serializers.CharField(), read_only=True)
    profile = ProfileInForce(read_only=True)
    folder = serializers.CharField(
        source="folder.name", required=False, allow_null=True, help_text="A new name makes one."
    )
    review_months = serializers.IntegerField(
        required=False, allow_null=True, min_value=1, max_value=120
    )
    review_due = serializers.DateField(read_only=True, allow_null=True)
    saved_profile = serializers.IntegerField(
        write_only=True, required=False, help_text="On creation: the saved profile to start with."
    )

    class Meta:
        model = Project
        fields = [
            "id",
            *PROJECT_FIELDS,
            "settings",
            "criteria",
            "profile",
            "saved_profile",
            "extra_columns",
            "structured",
            "archived",
            "folder",
            "review_months",
            "review_due",
            "revision",
            "updated_at",
        ]
        read_only_fields = ["structured", "revision", "updated_at"]


def _organise(edit: Edit, values: dict[str, Any]) -> None:
    """Takes its fields out of `values`."""
    if "folder" in values:
        move_to_folder(edit, values.pop("folder"))
    months = values.pop("review_months", edit.project.review_months)
    if months != edit.project.review_months:
        review_dates.set_interval(edit, months)


def _configure(edit: Edit, settings: object, criteria: object) -> None:
    """Criteria that are sent along may be for the old levels or for the new."""
    if criteria == edit.project.criteria:
        criteria = None
    old = edit.project.profile
    if settings is not None:
        with at("settings"):
            operations.update_settings(edit, as_object(settings))
    if criteria is not None:
        try:
            with at("criteria"):
                operations.update_criteria(edit, criteria)
        except Invalid as error:
            try:
                check_criteria(criteria, old)
            except Invalid:
                raise error from None


class ProjectList(ListAPIView[Project]):
    serializer_class = ProjectSerializer
    filterset_class = filters(
        Project,
        "id name updated_at",
        kind=by_text("kind"),
        archived=by_flag("archived"),
        name=by_text("name", "icontains"),
    )

    def get_queryset(self) -> QuerySet[Project]:
        """The projects that you may see."""
        if getattr(self, "swagger_fake_view", False):
            return Project.objects.none()
        return projects_of(caller(self.request)).select_related("folder").order_by("pk")

    @extend_schema(responses={201: ProjectSerializer})
    def post(self, request: Request) -> Response:
        """Make a project, with you as its facilitator."""
        values = writable(ProjectSerializer, request.data)
        settings, criteria = values.pop("settings", None), values.pop("criteria", None)
        archived = values.pop("archived", False)
        saved = values.pop("saved_profile", None)
        start = None if saved is None else saved_profile(saved, "saved_profile")
        later = {name: values.pop(name) for name in values.keys() & {"folder", "review_months"}}
        with creating_with(caller(request), values, start) as edit:
            _organise(edit, later)
            _configure(edit, settings, None)
            _configure(edit, None, criteria)
            operations.set_archived(edit, archived)
        return tagged(ProjectSerializer(edit.project).data, 201)


class Copy(serializers.Serializer[Any]):
    name = serializers.CharField()
    with_ratings = serializers.BooleanField(default=True)
    follow = serializers.BooleanField(default=False, help_text="From the newest release on.")
    purpose = serializers.ChoiceField(list(PURPOSES), required=False, help_text="Of a follower.")
    steps = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="To follow, by name or number."
    )


class Reviewed(serializers.Serializer[Any]):
    note = serializers.CharField(required=False, allow_blank=True)


class RolledSerializer(serializers.Serializer[Any]):
    rolled = serializers.ListField(child=serializers.CharField())
    not_re_rated = serializers.ListField(child=serializers.CharField())


_NAME = OpenApiParameter("name", str, required=True, description="The project's name, to confirm.")


@extend_schema_view(destroy=extend_schema(parameters=[_NAME]))
class Projects(Reads, Updates, Deletes):
    """One project: its form header, settings and criteria."""

    model = Project
    serializer_class = ProjectSerializer
    write_role = FACILITATOR
    lookup_url_kwarg = "project_id"
    filter_backends = []

    def item(self, project: Project, pk: object = None) -> Project:
        return project

    def change(self, edit: Edit, item: Project, values: dict[str, Any]) -> None:
        archived = values.pop("archived", item.archived)
        if archived is False:
            operations.set_archived(edit, False)
        _configure(edit, values.pop("settings", None), values.pop("criteria", None))
        _organise(edit, values)
        if values:
            operations.update_header(edit, values)
        operations.set_archived(edit, archived)

    def remove(self, edit: Edit, item: Project) -> None:
        operations.delete_project(edit, self.request.query_params.get("name", ""))

    @extend_schema(request=Copy, responses={201: ProjectSerializer})
    @action(["post"], detail=True)
    def copy(self, request: Request, project_id: int) -> Response:
        """Start a similar project from this worksheet and these settings."""
        values = body(request, *Copy().fields)
        flags = {
            "with_ratings": values.get("with_ratings", True),
            "follow": values.get("follow", False),
        }
        with_ratings, follow = inputs.checked(flags, dict.fromkeys(flags, inputs.flag)).values()
        start = caller(request), self.seat.project, values.get("name"), with_ratings
        if follow:
            made, _ = start_following(*start, values.get("purpose"), values.get("steps"))
        elif unused := values.keys() & {"purpose", "steps"}:
            raise Invalid("This goes with `follow`.", min(unused))
        else:
            made = copy_project(*start)
        return tagged(ProjectSerializer(made).data, 201)

    @extend_schema(request=Reviewed)
    @action(["post"], detail=True)
    def reviewed(self, request: Request, project_id: int) -> Response:
        """Record a periodic review that led to no release. The interval starts again."""
        with self.edit() as edit:
            review_dates.mark_reviewed(edit, body(request, "note").get("note"))
            edit.finish()
            return tagged(self.shown_now(edit.project))

    @extend_schema(request=None, responses=RolledSerializer)
    @action(["post"], detail=True, url_path="roll-forward")
    def roll_forward(self, request: Request, project_id: int) -> Response:
        """For re-rated rows with a completed action, make the after-ratings the ratings."""
        with self.edit() as edit:
            return Response(roll_forward(edit)._asdict())
