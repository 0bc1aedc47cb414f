"""Commenting on a row, resolving and reopening its thread, and dismissing a mention."""

from functools import partial

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.dispatch import Signal
from django.utils import timezone

from apps.comments import fields
from apps.comments.mail import gets_mail
from apps.comments.mentions import Directory, mentionable
from apps.comments.models import Comment, Mention, Thread
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import RATER, VIEWER
from apps.worksheets.models import Cause

# Sent after the commit. The doorbell is in a higher layer, so it cannot be rung from here.
mail_due = Signal()


def add_comment(edit: Edit, row: Cause, text: object, request_key: object = "") -> Comment:
    """Joins the row's open thread, or begins one. Sent again with its key, it is added once."""
    edit.require(RATER)
    with at("text"):
        written = fields.comment_text(text)
    with at("request_key"):
        key = inputs.label(request_key)
    earlier = Comment.objects.filter(thread__row=row)
    if key and (sent := earlier.filter(author=edit.seat, request_key=key, text=written).first()):
        return sent
    fields.check_comment_count(earlier.count() + 1)
    thread, _ = Thread.objects.get_or_create(project=edit.project, row=row, resolved_at=None)
    comment = thread.comments.create(author=edit.seat, text=written, request_key=key)
    _mention(edit, comment)
    edit.log(fields.COMMENT, row, new=written)
    return comment


def _mention(edit: Edit, comment: Comment) -> None:
    mentions = Mention.objects.bulk_create(
        Mention(comment=comment, member=m, mail_due_at=comment.at if gets_mail(m.user) else None)
        for m in Directory(mentionable(edit.project)).named_in(comment.text)
        if m != edit.seat
    )
    if any(mention.mail_due_at for mention in mentions):
        transaction.on_commit(partial(mail_due.send, Mention), robust=True)


def resolve_thread(edit: Edit, thread: Thread) -> None:
    edit.require(RATER)
    if not thread.resolved:
        thread.resolved_at, thread.resolved_by = timezone.now(), edit.seat
        thread.save(update_fields=["resolved_at", "resolved_by"])
        edit.log(fields.RESOLVE, thread.row)


def reopen_thread(edit: Edit, thread: Thread) -> None:
    edit.require(RATER)
    if not thread.resolved:
        return
    if thread.row.threads.filter(resolved_at=None).exists():
        raise Conflict("This row has an open thread already. Resolve that one first.")
    thread.resolved_at = thread.resolved_by = None
    thread.save(update_fields=["resolved_at", "resolved_by"])
    edit.log(fields.REOPEN, thread.row)


def dismiss_mention(edit: Edit, comment: Comment) -> None:
    edit.require(VIEWER)
    own = Mention.objects.filter(comment=comment, member=edit.seat)
    if not own.exists():
        raise PermissionDenied("This comment does not mention you.")
    if own.filter(dismissed=False).update(dismissed=True):
        edit.log(fields.DISMISS, comment.thread.row)
