"""What the comment dialog reads and sends, and dismissing a mention on the home page."""

from typing import Any

from django.db.models import Prefetch
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect

from apps.comments import operations
from apps.comments.fields import MAX_LENGTH
from apps.comments.mentions import Directory, mentionable, pieces
from apps.comments.models import Comment, Mention, Thread
from apps.comments.threads import comments_of, threads_of
from apps.projects.editing import Edit
from apps.projects.fields import RATER, VIEWER
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.web.pages import json_body, project_edit, project_view

_CONTENT = (
    Prefetch("comments", Comment.objects.select_related("author")),
    Prefetch("comments__mentions", Mention.objects.select_related("member__user")),
)


def _comment(comment: Comment) -> dict[str, Any]:
    return {
        "id": comment.pk,
        "author": comment.author.name,
        "at": comment.at,
        "pieces": pieces(comment),
        "from_file": comment.from_file,
    }


def _thread(thread: Thread) -> dict[str, Any]:
    return {
        "id": thread.pk,
        "resolved_at": thread.resolved_at,
        "resolved_by": thread.resolved_by.name if thread.resolved_by else "",
        "comments": [_comment(comment) for comment in thread.comments.all()],
    }


def _people(seat: Member) -> list[dict[str, str]]:
    members = list(mentionable(seat.project).order_by("name", "pk"))
    directory = Directory(members)
    return [
        {"name": m.name, "username": m.user.username, "handle": directory.handle(m)}
        for m in members
        if m.user and m != seat
    ]


def _why_read_only(seat: Member) -> str:
    if seat.project.archived:
        return "This project is archived, so its comments can only be read."
    return "" if seat.may_edit else "As a viewer, you can read comments but not write them."


@project_view()
def of_row(request: HttpRequest, seat: Member, row_id: int) -> HttpResponse:
    with snapshot():
        row = get_object_or_404(seat.project.causes.select_related("mode"), pk=row_id)
        threads = row.threads.select_related("resolved_by").prefetch_related(*_CONTENT)
        return JsonResponse(
            {
                "ref": row.ref,
                "failure_mode": row.mode.name,
                "cause": row.name,
                "threads": [_thread(thread) for thread in threads],
                "people": _people(seat),
                "read_only": _why_read_only(seat),
                "max_length": MAX_LENGTH,
            }
        )


@project_edit(RATER)
def add(request: HttpRequest, edit: Edit, row_id: int) -> HttpResponse:
    row, body = get_object_or_404(edit.project.causes, pk=row_id), json_body(request)
    comment = operations.add_comment(edit, row, body.get("text"), body.get("request_key"))
    return JsonResponse({"comment": comment.pk})


@project_edit(RATER)
def resolve(request: HttpRequest, edit: Edit, thread_id: int) -> HttpResponse:
    operations.resolve_thread(edit, get_object_or_404(threads_of(edit.project), pk=thread_id))
    return JsonResponse({"thread": thread_id})


@project_edit(RATER)
def reopen(request: HttpRequest, edit: Edit, thread_id: int) -> HttpResponse:
    operations.reopen_thread(edit, get_object_or_404(threads_of(edit.project), pk=thread_id))
    return JsonResponse({"thread": thread_id})


@project_edit(VIEWER)
def dismiss(request: HttpRequest, edit: Edit, comment_id: int) -> HttpResponse:
    operations.dismiss_mention(edit, get_object_or_404(comments_of(edit.project), pk=comment_id))
    return redirect("home")
