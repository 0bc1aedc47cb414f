"""What hangs on one person, handing it to another, and appointing a facilitator.

An administrator learns projects' names and these counts, and nothing of what a project holds.
"""

from collections.abc import Collection
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction
from django.db.models import Count, QuerySet

from apps.accounts.models import User
from apps.actions.fields import CLOSED
from apps.actions.models import Action
from apps.company.people import active_account, as_administrator
from apps.methods.errors import Invalid
from apps.projects.access import highest, own_role
from apps.projects.editing import Edit, overseeing
from apps.projects.fields import FACILITATOR, RATER, VIEWER
from apps.projects.models import Approval, Member, Project
from apps.projects.seats import make_own
from apps.projects.sharing import one_of_the_site
from apps.projects.team import facilitators, seat_user
from apps.records.releases import awaited_approvals


@dataclass
class Duty:
    project: Project
    leads: bool
    alone: bool  # nobody else who can log in leads it
    actions: int
    approvals: int

    @property
    def role_needed(self) -> str:
        return FACILITATOR if self.leads else RATER if self.actions else VIEWER


def leading_now() -> QuerySet[Member]:
    return facilitators().filter(user__is_active=True)


def orphans() -> QuerySet[Project]:
    return Project.objects.exclude(pk__in=leading_now().values("project"))


def _owned(user: User) -> QuerySet[Action]:
    return Action.objects.filter(owner__user=user).exclude(status__in=CLOSED)


def _asked(user: User) -> QuerySet[Approval]:
    return awaited_approvals().filter(member__user=user)


def duties_of(user: User) -> list[Duty]:
    led = set(facilitators().filter(user=user).values_list("project", flat=True))
    others = leading_now().filter(project__in=led).exclude(user=user)
    shared = set(others.values_list("project", flat=True))
    actions = dict(_owned(user).values_list("project").annotate(Count("pk")).order_by())
    asked = dict(_asked(user).values_list("release__project").annotate(Count("pk")).order_by())
    projects = Project.objects.filter(pk__in={*led, *actions, *asked}).select_related("folder")
    return [
        Duty(p, p.pk in led, p.pk in led - shared, actions.get(p.pk, 0), asked.get(p.pk, 0))
        for p in projects.order_by("archived", "name", "pk")
    ]


def _seat_for(edit: Edit, user: User, role: str) -> Member:
    """A seat of the user's own, with at least this role."""
    seat = edit.project.members.filter(user=user).first()
    if seat is None or not own_role(seat):
        return seat_user(edit, user, {"name": seat.name if seat else str(user), "role": role})
    if highest((own_role(seat), role)) != own_role(seat):
        make_own(seat)
        edit.update(seat, {"role": role})
    return seat


def _appoint(edit: Edit, user: User) -> Member:
    led = facilitators().filter(project=edit.project, user=user).exists()
    seat = _seat_for(edit, user, FACILITATOR)
    if not led:
        edit.log("appoint", seat, reason=edit.reason)
    return seat


def appoint(admin: User, project_id: object, username: object) -> Member:
    as_administrator(admin)
    with overseeing(one_of_the_site(Project, project_id).pk, admin) as edit:
        return _appoint(edit, active_account(username))


def _hand_over(edit: Edit, duty: Duty, leaver: User, successor: User) -> None:
    edit.reason = f"Handed over from {leaver}"
    seat = _appoint(edit, successor) if duty.leads else _seat_for(edit, successor, duty.role_needed)
    for action in _owned(leaver).filter(project=edit.project):
        edit.update(action, {"owner": seat})
    for approval in _asked(leaver).filter(release__project=edit.project):
        if approval.release.approvals.filter(member=seat).exists():
            # One signature must not stand for two.
            raise Invalid(
                f"{successor} approves release {approval.release} of {edit.project.name_and_id} "
                "already. Hand that project to someone else.",
                "successor",
            )
        edit.log("reassign", approval.release, old=approval.name, new=seat.name)
        approval.member, approval.name = seat, seat.name
        approval.mail_due = settings.MAIL_IS_SET_UP
        approval.save()
    if duty.leads:
        edit.update(edit.project.members.get(user=leaver), {"role": RATER})


@transaction.atomic
def hand_over(admin: User, leaver: User, successor: object, projects: Collection[int]) -> int:
    """All of these projects, or none. The leaver keeps a seat, so their ratings stay theirs."""
    as_administrator(admin)
    heir = active_account(successor, "successor")
    if heir == leaver:
        raise Invalid("Name someone else.", "successor")
    duties = [duty for duty in duties_of(leaver) if duty.project.pk in projects]
    if not duties:
        raise Invalid("Tick the projects to hand over.")
    for duty in sorted(duties, key=lambda duty: duty.project.pk):
        with overseeing(duty.project.pk, admin) as edit:
            _hand_over(edit, duty, leaver, heir)
    return len(duties)
