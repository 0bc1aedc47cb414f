"""Undo and redo, find and replace, and a team's own columns."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers as s
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.payloads import as_object, body
from apps.api.resources import ProjectRoute
from apps.grid import acts, replacing
from apps.projects.editing import editing
from apps.projects.fields import RATER
from apps.projects.snapshot import snapshot
from apps.worksheets import operations

MAX_LISTED = 1000


class Reversed(s.Serializer[Any]):
    title = s.CharField(help_text="What the act was, as in “paste”.")
    changes = s.IntegerField(help_text="How many entries this added to the history.")
    kept = s.IntegerField(help_text="Parts of the act that stay, because of later work on them.")
    problem = s.CharField(allow_blank=True, help_text="Why none of it could be reversed.")


class Undo(ProjectRoute):
    read_role = RATER
    redoes = False

    @extend_schema(request=None, responses=Reversed)
    def post(self, request: Request, project_id: int) -> Response:
        """Undo your last act in the worksheet, from a page or from this API."""
        with editing(caller(request), project_id) as edit:
            return Response(Reversed(acts.reverse(edit, self.redoes)).data)


class Redo(Undo):
    redoes = True

    @extend_schema(request=None, responses=Reversed)
    def post(self, request: Request, project_id: int) -> Response:
        """Redo what you undid last."""
        return super().post(request, project_id)


class Search(s.Serializer[Any]):
    find = s.CharField()
    replace = s.CharField(required=False, allow_blank=True)
    match_case, whole_cell = s.BooleanField(default=False), s.BooleanField(default=False)
    fields = s.ListField(  # type: ignore[assignment]
        child=s.CharField(), required=False, help_text="As in `cause.name` or `extra.Lot`."
    )
    rows = s.ListField(child=s.IntegerField(), required=False, help_text="Causes' ids.")


class Replacement(Search):
    stamp = s.CharField(help_text="From `find/`, for the same search.")
    skip = s.ListField(child=s.CharField(), required=False, help_text="Keys of matches to leave.")


class Match(s.Serializer[Any]):
    key, field, ref = s.CharField(), s.CharField(), s.CharField()
    old, new = s.CharField(), s.CharField(allow_blank=True)


class Found(s.Serializer[Any]):
    count, stamp = s.IntegerField(), s.CharField()
    matches = Match(many=True, help_text="The first 1,000.")


class Replaced(s.Serializer[Any]):
    cells = s.IntegerField()


class Find(ProjectRoute):
    changes_nothing = True

    @extend_schema(request=Search, responses=Found)
    def post(self, request: Request, project_id: int) -> Response:
        """Where a text stands, and what replacing it would give. Changes nothing."""
        search = replacing.Search.read(as_object(request.data))
        with snapshot():
            found = replacing.matches(self.seat.project, search)
        whole = {"count": len(found), "stamp": replacing.stamp_of(found)}
        return Response(Found(whole | {"matches": found[:MAX_LISTED]}).data)


class Replace(ProjectRoute):
    read_role = RATER

    @extend_schema(request=Replacement, responses=Replaced)
    def post(self, request: Request, project_id: int) -> Response:
        """Replace what `find/` showed. If that has changed since, the answer is 409."""
        values = as_object(request.data)
        stamp, skip = values.pop("stamp", None), values.pop("skip", None)
        with editing(caller(request), project_id) as edit:
            found = replacing.matches(edit.project, replacing.Search.read(values))
            return Response({"cells": replacing.replace_all(edit, found, stamp, skip)})


class Column(s.Serializer[Any]):
    name = s.CharField()


class Columns(ProjectRoute):
    read_role = RATER

    @extend_schema(request=Column, responses={201: Column})
    def post(self, request: Request, project_id: int) -> Response:
        """Add a column of your own. Its cells are in each cause's `extra`."""
        name = body(request, "name").get("name")
        with editing(caller(request), project_id) as edit:
            return Response({"name": operations.add_column(edit, name)}, 201)

    @extend_schema(parameters=[OpenApiParameter("name", str, required=True)], responses={204: None})
    def delete(self, request: Request, project_id: int) -> Response:
        """Remove such a column, once it is empty."""
        with editing(caller(request), project_id) as edit:
            operations.remove_column(edit, request.query_params.get("name", ""))
        return Response(status=204)
