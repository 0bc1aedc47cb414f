"""Groups, folders, facilitators and the site log. Only administrators change these."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework import mixins, serializers
from rest_framework.generics import ListAPIView
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from apps.accounts import site_log
from apps.accounts.models import Group, SiteEvent, User
from apps.api.authentication import caller
from apps.api.members import GrantSerializer, MemberSerializer
from apps.api.payloads import as_list, as_object, body, only
from apps.api.resources import without_repeats, writable
from apps.company import folders, groups, handover
from apps.company.people import as_administrator
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects.models import Folder


class _Administered(mixins.ListModelMixin, mixins.RetrieveModelMixin, GenericViewSet[Any]):
    """Anyone reads these, as a facilitator has to pick from them."""

    lookup_value_converter = "int"
    filter_backends = []

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if request.method not in SAFE_METHODS:
            as_administrator(caller(request))

    def save(self, admin: User, item: Any, values: dict[str, Any]) -> Any:
        raise NotImplementedError

    def _saved(self, item: Any, status: int) -> Response:
        values = writable(self.serializer_class, self.request.data)
        with transaction.atomic():
            pk = self.save(caller(self.request), item, values).pk
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status)

    def create(self, request: Request) -> Response:
        return self._saved(None, 201)

    def partial_update(self, request: Request, pk: int) -> Response:
        return self._saved(self.get_object(), 200)


class _Usernames(serializers.ListField):
    def get_attribute(self, group: Group) -> list[str] | None:
        shown = caller(self.context["request"]).is_admin
        return [each.user.username for each in group.memberships.all()] if shown else None


class GroupSerializer(serializers.ModelSerializer[Group]):
    members = _Usernames(
        child=serializers.CharField(),
        required=False,
        allow_null=True,
        help_text="All their usernames. Null unless you are an administrator.",
    )

    class Meta:
        model = Group
        fields = ["id", "name", "from_provider", "members"]
        validators: list[Any] = []


class Groups(_Administered):
    """People who get a role together."""

    queryset = Group.objects.prefetch_related("memberships__user")
    serializer_class = GroupSerializer

    def save(self, admin: User, item: Group | None, values: dict[str, Any]) -> Group:
        only(values, "name", "from_provider", "members")
        if item is None:
            with at("from_provider"):
                theirs = inputs.flag(values.get("from_provider", False))
            item = groups.add_group(admin, values.get("name"), theirs)
        else:
            without_repeats(values, from_provider=item.from_provider)
            groups.rename_group(admin, item, values.get("name", item.name))
        if values.get("members") is not None:
            with at("members"):
                groups.set_members(admin, item, as_list(values["members"]))
        return item

    def destroy(self, request: Request, pk: int) -> Response:
        groups.delete_group(caller(request), self.get_object())
        return Response(status=204)


class FolderSerializer(serializers.ModelSerializer[Folder]):
    groups = GrantSerializer(source="grants", many=True, required=False, help_text="All of them.")

    class Meta:
        model = Folder
        fields = ["id", "name", "groups"]


class Folders(_Administered):
    """Folders, with the groups that have a role in every project inside."""

    queryset = Folder.objects.prefetch_related("grants__group", "grants__folder")
    serializer_class = FolderSerializer

    def save(self, admin: User, item: Folder | None, values: dict[str, Any]) -> Folder:
        only(values, "name", "groups")
        folder = folders.name_folder(
            admin, item or Folder(), values.get("name", item and item.name)
        )
        if "groups" in values:
            with at("groups"):
                entries = (
                    writable(GrantSerializer, as_object(e)) for e in as_list(values["groups"])
                )
                kept = [folders.grant_in_folder(admin, folder, entry).pk for entry in entries]
            for given in folder.grants.exclude(pk__in=kept):
                folders.withdraw_from_folder(admin, given)
        return folder

    def destroy(self, request: Request, pk: int) -> Response:
        folders.delete_folder(caller(request), self.get_object())
        return Response(status=204)


class Appointment(serializers.Serializer[Any]):
    project = serializers.IntegerField()
    username = serializers.CharField()


class _ForAdministrators(APIView):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        as_administrator(caller(request))


class Appoint(_ForAdministrators):
    @extend_schema(request=Appointment, responses={201: MemberSerializer})
    def post(self, request: Request) -> Response:
        """As an administrator, make someone a facilitator of any project."""
        values = body(request, *Appointment().fields)
        seat = handover.appoint(caller(request), values.get("project"), values.get("username"))
        return Response(MemberSerializer(seat).data, 201)


class SiteEventSerializer(serializers.ModelSerializer[SiteEvent]):
    class Meta:
        model = SiteEvent
        exclude = ["folded"]


@extend_schema_view(get=extend_schema(parameters=list(map(OpenApiParameter, site_log.FILTERS))))
class SiteLog(_ForAdministrators, ListAPIView[SiteEvent]):
    """Logins, tokens and changes of access, the newest first. For administrators."""

    serializer_class = SiteEventSerializer
    filter_backends = []

    def get_queryset(self) -> QuerySet[SiteEvent]:
        if getattr(self, "swagger_fake_view", False):
            return SiteEvent.objects.none()
        return site_log.events(self.request.query_params.dict())
