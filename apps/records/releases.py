"""Freezing and approving a release."""

from collections.abc import Sequence

from django.core.exceptions import PermissionDenied
from django.db.models import Max, QuerySet
from django.utils import timezone

from apps.accounts.models import User
from apps.comments.fields import VERBS as COMMENT_VERBS
from apps.exchange.frozen import freeze, packed
from apps.exchange.loading import load_document
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects.access import seat_in
from apps.projects.editing import Conflict, Edit, editing, find
from apps.projects.fields import FACILITATOR, VIEWER
from apps.projects.models import Approval, Project, Release
from apps.projects.snapshot import snapshot
from apps.projects.team import team_of

TRIES = 3


def releases_of(project: Project) -> QuerySet[Release]:
    return project.releases.defer("content").prefetch_related("approvals")


def changed_since_release(project: Project) -> bool:
    newest = project.changes.exclude(verb__in=("approve", *COMMENT_VERBS)).order_by("-pk").first()
    return newest is None or newest.verb != "release"


def make_release(user: User, project_id: int, note: object, approvers: Sequence[object]) -> Release:
    """The slow part runs outside the project's lock, and again if someone writes meanwhile."""
    with at("note"):
        text = inputs.reason(note)
    for _ in range(TRIES):
        with snapshot():
            revision = seat_in(user, project_id, FACILITATOR).project.revision
            document = load_document(project_id)
        content = packed(freeze(document))
        with editing(user, project_id) as edit:
            edit.require(FACILITATOR)
            if edit.project.revision == revision:
                return _store(edit, text, approvers, content)
    raise Conflict("The project keeps changing. Release it when nobody is editing.")


def _store(edit: Edit, note: str, approvers: Sequence[object], content: bytes) -> Release:
    project = edit.project
    able = team_of(project).exclude(user=None)
    named = dict.fromkeys(find(able, pk, "member with an account", "approvers") for pk in approvers)
    number = (project.releases.aggregate(last=Max("number"))["last"] or 0) + 1
    release = project.releases.create(
        number=number, note=note, frozen_by=edit.seat.name, content=content
    )
    Approval.objects.bulk_create(Approval(release=release, member=m, name=m.name) for m in named)
    edit.log(
        "release", release, new=", ".join(member.name for member in named) or None, reason=note
    )
    return release


def approve_release(edit: Edit, release: Release) -> None:
    edit.require(VIEWER)
    approval = release.approvals.filter(member=edit.seat).first()
    if approval is None:
        raise PermissionDenied("Only the members named for this release can approve it.")
    if approval.approved_at is None:
        approval.approved_at = timezone.now()
        approval.save(update_fields=["approved_at"])
        edit.log("approve", release)
