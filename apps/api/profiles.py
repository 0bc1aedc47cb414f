"""Profiles: those that come with the product, saved ones, and changing a project's."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.api.authentication import caller
from apps.api.numbers import Number
from apps.api.payloads import as_object, body
from apps.api.resources import ProjectRoute
from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.profile import Factor
from apps.methods.scale_checks import Levels, levels_in
from apps.methods.standards import PROFILES
from apps.profiles import changing, saving
from apps.profiles.models import SavedProfile
from apps.projects.editing import editing
from apps.projects.fields import FACILITATOR


def _criteria() -> s.DictField:
    return s.DictField(child=s.ListField(child=s.CharField(allow_blank=True)), required=False)


class Level(s.Serializer[Any]):
    value = Number()
    label = s.CharField(required=False)  # type: ignore[assignment]


class OwnScales(s.Serializer[Any]):
    severity, occurrence = Level(many=True), Level(many=True)
    detection = Level(many=True, required=False, allow_null=True)


class ProfileSettings(s.Serializer[Any]):
    profile = s.ChoiceField(list(PROFILES), required=False)
    scale = s.IntegerField(required=False, help_text="10 or 5.")
    scales = OwnScales(required=False, allow_null=True, help_text="Null: the profile's own.")
    matrix = s.ListField(
        child=s.CharField(),
        required=False,
        allow_null=True,
        help_text="A text per level of severity, a letter L, M or H per level of occurrence.",
    )


class RatedFactor(s.Serializer[Factor]):
    key, name, letter = s.CharField(), s.CharField(), s.CharField()
    levels = s.SerializerMethodField()

    def get_levels(self, factor: Factor) -> Levels:
        return levels_in(factor.scale)


class ProfileInForce(s.Serializer[Any]):
    key, name = s.CharField(), s.CharField()
    factors = RatedFactor(many=True)
    matrix = s.ListField(child=s.CharField())
    level_method = s.CharField(allow_blank=True, help_text="The method that says what is High.")


class Standards(APIView):
    @extend_schema(responses=ProfileInForce(many=True))
    def get(self, request: Request) -> Response:
        """The profiles that come with the product."""
        return Response(ProfileInForce(PROFILES.values(), many=True).data)


class Saved(s.ModelSerializer[SavedProfile]):
    settings = ProfileSettings()
    criteria = _criteria()

    class Meta:
        model = SavedProfile
        fields = ["id", "name", "settings", "criteria", "saved_at"]
        read_only_fields = ["saved_at"]


class SavedProfiles(APIView):
    @extend_schema(responses=Saved(many=True))
    def get(self, request: Request) -> Response:
        """The profiles that people have saved. Everyone with an account sees them."""
        return Response(Saved(SavedProfile.objects.all(), many=True).data)

    @extend_schema(request=Saved, responses={201: Saved})
    def post(self, request: Request) -> Response:
        """Save a profile. It replaces your own of that name."""
        values = body(request, "id", "saved_at", "name", "settings", "criteria")
        with at("settings"):
            settings = as_object(values.get("settings"))
        criteria = values.get("criteria", {})
        saved = saving.save_profile(caller(request), values.get("name"), settings, criteria)
        return Response(Saved(saved).data, 201)


class OneSavedProfile(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, profile_id: int) -> Response:
        """For whoever saved it, and for administrators. Projects keep their copies."""
        saved = get_object_or_404(SavedProfile, pk=min(profile_id, 2**62))
        saving.delete_profile(caller(request), saved)
        return Response(status=204)


def _mapping() -> s.DictField:
    moves = s.DictField(child=Number())
    return s.DictField(child=moves, required=False, help_text="By factor: old value to new value.")


class ScaleChange(s.Serializer[Any]):
    settings = ProfileSettings()
    criteria = _criteria()
    mapping = _mapping()
    preview = s.BooleanField(
        default=False, help_text="Change nothing, and propose any mapping that is missing."
    )


class RowStanding(s.Serializer[Any]):
    rpn, rank = Number(allow_null=True), s.IntegerField(allow_null=True)
    risk_level = s.CharField(allow_null=True)
    safety, needs_action = s.BooleanField(), s.BooleanField()


class ChangedRow(s.Serializer[Any]):
    ref = s.CharField()
    old, new = RowStanding(), RowStanding()


class ScaleEffect(s.Serializer[Any]):
    mapping = _mapping()
    counts = s.DictField(
        child=s.ListField(child=s.IntegerField()),
        source="effect.counts",
        help_text="Rows that are rated, high, safety or needs_action: before, and after.",
    )
    changed = s.IntegerField(source="effect.changed")
    rows = ChangedRow(many=True, source="effect.rows", help_text="The first 50 that change.")
    safety_lost = s.ListField(child=s.CharField(), source="effect.safety_lost")


class Scales(ProjectRoute):
    read_role = FACILITATOR

    @extend_schema(request=ScaleChange, responses=ScaleEffect)
    def post(self, request: Request, project_id: int) -> Response:
        """Change the profile or its levels, and move all ratings along. Releases stay."""
        values = body(request, "settings", "criteria", "mapping", "preview")
        checks: dict[str, inputs.Check] = {
            "settings": as_object,
            "criteria": inputs.or_none(as_object),
            "mapping": inputs.or_none(as_object),
            "preview": inputs.flag,
        }
        values = inputs.checked({"settings": None, "preview": False} | values, checks)
        only_looks, wanted = values.pop("preview"), changing.Request(**values)
        with editing(caller(request), project_id) as edit:
            found = changing.preview_scales(edit, wanted)
            if not only_looks:
                changing.change_scales(edit, wanted)
        return Response(ScaleEffect(found).data)
