"""The one access rule: a user may do in a project what their seat's role allows."""

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import Http404

from apps.accounts.models import User
from apps.projects.fields import VIEWER
from apps.projects.models import Member, Project

NO_PROJECT = "There is no such project."


def seats_of(user: User) -> QuerySet[Member]:
    return Member.objects.filter(user=user, removed=False)


def projects_of(user: User) -> QuerySet[Project]:
    return Project.objects.filter(pk__in=seats_of(user).values("project"))


def require(seat: Member, role: str) -> None:
    if not seat.has_role(role):
        raise PermissionDenied(f"This needs the role of {role}; you are a {seat.role} here.")


def seat_in(user: User, project_id: int, role: str = VIEWER) -> Member:
    """A project that the user may not see looks the same as one that does not exist."""
    try:
        seat = seats_of(user).select_related("project").get(project=project_id)
    except (Member.DoesNotExist, OverflowError):
        raise Http404(NO_PROJECT) from None
    require(seat, role)
    return seat
