"""Comments on rows, their threads, and the mentions that wait for the caller."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.etags import tagged
from apps.api.paging import by_id, by_text, filters
from apps.api.payloads import only
from apps.api.resources import Creates, Lists, Reads
from apps.comments import operations
from apps.comments.fields import MAX_LENGTH
from apps.comments.mentions import link_to, mentions_of
from apps.comments.models import Comment, Mention, Thread
from apps.comments.threads import comments_of, threads_of
from apps.projects.editing import Edit, find
from apps.projects.fields import VIEWER
from apps.projects.models import Project


def _by_resolved(field: str) -> Any:
    return django_filters.BooleanFilter(field, "isnull", exclude=True)


class CommentSerializer(serializers.Serializer[Comment]):
    id = serializers.IntegerField(read_only=True)
    cause = serializers.IntegerField(source="thread.row_id", help_text="The row's id.")
    ref = serializers.CharField(source="thread.row.ref", read_only=True)
    thread = serializers.IntegerField(source="thread_id", read_only=True)
    author = serializers.IntegerField(source="author_id", read_only=True)
    author_name = serializers.CharField(source="author.name", read_only=True)
    at = serializers.DateTimeField(read_only=True)
    text = serializers.CharField(
        max_length=MAX_LENGTH, help_text="`@` and a member's name or username mentions them."
    )
    mentions = serializers.SerializerMethodField(help_text="The ids of the members mentioned.")
    from_file = serializers.BooleanField(read_only=True)
    request_key = serializers.CharField(
        write_only=True,
        required=False,
        max_length=200,
        help_text="Any text of yours. The same comment with the same key is added only once.",
    )

    def get_mentions(self, comment: Comment) -> list[int]:
        return [mention.member_id for mention in comment.mentions.all()]


class Comments(Lists, Reads, Creates):
    """Comments on rows. A new one joins its row's open thread, or begins one."""

    model = Comment
    serializer_class = CommentSerializer
    filterset_class = filters(
        Comment,
        "id at",
        cause=by_id("thread__row"),
        ref=by_text("thread__row__ref"),
        thread=by_id("thread"),
        author=by_id("author"),
        resolved=_by_resolved("thread__resolved_at"),
    )

    def items(self, project: Project) -> QuerySet[Comment]:
        found = comments_of(project).select_related("author", "thread__row")
        return found.prefetch_related("mentions")

    def add(self, edit: Edit, values: dict[str, Any]) -> Comment:
        only(values, "cause", "text", "request_key")
        row = find(edit.project.causes.all(), values.get("cause"), "row", "cause")
        return operations.add_comment(edit, row, values.get("text"), values.get("request_key"))

    @extend_schema(request=None, responses={204: None})
    @action(["post"], detail=True)
    def dismiss(self, request: Request, **path: int) -> Response:
        """Take this comment off your own list of mentions."""
        with self.edit(VIEWER) as edit:
            operations.dismiss_mention(edit, self.item(edit.project))
        return Response(status=204)


class ThreadSerializer(serializers.Serializer[Thread]):
    id = serializers.IntegerField()
    cause = serializers.IntegerField(source="row_id", help_text="The row's id.")
    ref = serializers.CharField(source="row.ref")
    resolved = serializers.BooleanField()
    resolved_at = serializers.DateTimeField(allow_null=True)
    resolved_by = serializers.IntegerField(
        source="resolved_by_id", allow_null=True, help_text="A member's id."
    )


class Threads(Lists, Reads):
    """Threads of comments. A row has at most one that is open."""

    model = Thread
    serializer_class = ThreadSerializer
    filterset_class = filters(
        Thread,
        "id",
        cause=by_id("row"),
        ref=by_text("row__ref"),
        resolved=_by_resolved("resolved_at"),
    )

    def items(self, project: Project) -> QuerySet[Thread]:
        return threads_of(project).select_related("row")

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def resolve(self, request: Request, **path: int) -> Response:
        """Mark the thread as done. The row's next comment begins a new one."""
        with self.edit() as edit:
            operations.resolve_thread(edit, self.item(edit.project))
            return tagged(self.shown_now(edit.project))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def reopen(self, request: Request, **path: int) -> Response:
        """Open a resolved thread again, unless its row has another that is open."""
        with self.edit() as edit:
            operations.reopen_thread(edit, self.item(edit.project))
            return tagged(self.shown_now(edit.project))


class MentionSerializer(serializers.Serializer[Any]):
    project = serializers.IntegerField(source="comment.thread.project_id")
    project_name = serializers.CharField(source="comment.thread.project.name")
    comment = CommentSerializer()
    link = serializers.SerializerMethodField(help_text="The path of the page with the thread.")

    def get_link(self, mention: Mention) -> str:
        return link_to(mention.comment.thread)


class MyMentions(GenericAPIView[Mention]):
    queryset = Mention.objects.none()
    serializer_class = MentionSerializer
    filter_backends = []

    @extend_schema(responses=MentionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The mentions that wait for you, in all your projects, newest first."""
        waiting = mentions_of(caller(request)).prefetch_related("comment__mentions")
        page = self.paginate_queryset(waiting)
        return self.get_paginated_response(MentionSerializer(page, many=True).data)
