"""What the routes of a project's collections share: access, paging, filters, ETags, bulk writes."""

from functools import cache
from typing import Any, ClassVar

from django.db.models import Model, QuerySet
from django.http import Http404
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from apps.api.authentication import caller
from apps.api.etags import require_unchanged, tagged
from apps.api.payloads import as_list, as_object, body
from apps.methods.errors import Invalid, at
from apps.projects.access import require, seat_in
from apps.projects.editing import Edit, editing, find
from apps.projects.fields import RATER, VIEWER
from apps.projects.models import Member, Project
from apps.projects.snapshot import snapshot

MAX_BULK = 1000


@cache
def _read_only_fields(serializer: Any) -> set[str]:
    return {name for name, field in serializer().fields.items() if field.read_only}


def writable(serializer: Any, payload: object) -> dict[str, Any]:
    """Read-only fields are dropped, so that a client can send back what it was given."""
    fixed = _read_only_fields(serializer)
    return {name: value for name, value in as_object(payload).items() if name not in fixed}


def without_repeats(values: dict[str, Any], **fixed: object) -> dict[str, Any]:
    """Fields that are set once, when the object is made, may be sent again but not changed."""
    for name in values.keys() & fixed.keys():
        if values[name] != fixed[name]:
            raise Invalid("This cannot be changed.", name)
    return {name: value for name, value in values.items() if name not in fixed}


class ProjectRoute(APIView):
    """Checks the caller's seat before anything else, whatever the method."""

    read_role: ClassVar[str] = VIEWER
    seat: Member

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.seat = seat_in(caller(request), self.project_id(), self.read_role)

    def project_id(self) -> int:
        return int(self.kwargs["project_id"])


class Collection(ProjectRoute, GenericViewSet[Any]):
    """A list within a project. The mixins below add the other verbs."""

    model: ClassVar[type[Model]]
    write_role: ClassVar[str] = RATER
    lookup_value_converter = "int"

    def items(self, project: Project) -> QuerySet[Any]:
        raise NotImplementedError

    def prepare(self, items: list[Any]) -> None:
        """Attach to the items whatever their representation needs, in a fixed number of queries."""

    def get_queryset(self) -> QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.model._default_manager.none()
        return self.items(self.seat.project)

    def item(self, project: Project, pk: object = None) -> Any:
        found = self.items(project).filter(pk=pk or self.kwargs["pk"]).first()
        if found is None:
            raise Http404(f"This project has no such {self.model._meta.verbose_name}.")
        return found

    def shown(self, items: list[Any]) -> list[Any]:
        self.prepare(items)
        return list(self.get_serializer(items, many=True).data)

    def shown_now(self, project: Project, pk: object = None) -> Any:
        self.seat.project.structured = project.structured  # an edit may just have changed it
        return self.shown([self.item(project, pk)])[0]

    def edit(self, role: str = "") -> Any:
        require(self.seat, role or self.write_role)
        self.request.data  # noqa: B018  (a slow sender must not hold the project's lock)
        return editing(caller(self.request), self.seat.project_id)

    def values(self, payload: object) -> dict[str, Any]:
        return writable(self.serializer_class, payload)


class Lists(Collection):
    def list(self, request: Request, **path: int) -> Response:
        with snapshot():
            page = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
            return self.get_paginated_response(self.shown([*(page or ())]))


class Reads(Collection):
    def retrieve(self, request: Request, **path: int) -> Response:
        with snapshot():
            return tagged(self.shown_now(self.seat.project))


class Creates(Collection):
    def add(self, edit: Edit, values: dict[str, Any]) -> Model:
        raise NotImplementedError

    def create(self, request: Request, **path: int) -> Response:
        with self.edit() as edit:
            made = self.add(edit, self.values(request.data))
            edit.settle()
            return tagged(self.shown_now(edit.project, made.pk), 201)


class Updates(Collection):
    def change(self, edit: Edit, item: Any, values: dict[str, Any]) -> None:
        raise NotImplementedError

    def partial_update(self, request: Request, **path: int) -> Response:
        with self.edit() as edit:
            require_unchanged(request, lambda: self.shown_now(edit.project))
            self.change(edit, self.item(edit.project), self.values(request.data))
            edit.finish()
            return tagged(self.shown_now(edit.project))


class Deletes(Collection):
    def remove(self, edit: Edit, item: Any) -> None:
        raise NotImplementedError

    def destroy(self, request: Request, **path: int) -> Response:
        with self.edit() as edit:
            require_unchanged(request, lambda: self.shown_now(edit.project))
            self.remove(edit, self.item(edit.project))
        return Response(status=204)


class Editable(Lists, Reads, Creates, Updates, Deletes):
    @action(["post"], detail=False, pagination_class=None, filter_backends=[])
    def bulk(self, request: Request, **path: int) -> Response:
        """Create, update and delete up to 1,000 in one transaction: all of it happens, or none."""
        require(self.seat, self.write_role)
        parts = {}
        for verb, entries in body(request, "create", "update", "delete").items():
            with at(verb):
                parts[verb] = as_list(entries, MAX_BULK)
        if sum(map(len, parts.values())) > MAX_BULK:
            raise Invalid(f"One request takes at most {MAX_BULK:,} entries.")
        done: dict[str, Any] = {"create": [], "update": [], "delete": []}
        with self.edit() as edit:
            for verb, ids in done.items():
                for index, entry in enumerate(parts.get(verb, ())):
                    with at(f"{verb}[{index}]"):
                        ids.append(self._apply(edit, verb, entry))
        return Response({f"{verb}d": ids for verb, ids in done.items()})

    def _apply(self, edit: Edit, verb: str, entry: object) -> int:
        if verb == "create":
            return int(self.add(edit, self.values(entry)).pk)
        pk = entry if verb == "delete" else as_object(entry).get("id")
        item = find(self.items(edit.project), pk, str(self.model._meta.verbose_name), "id")
        if verb == "update":
            self.change(edit, item, self.values(entry))
        else:
            self.remove(edit, item)
        return int(str(pk))
