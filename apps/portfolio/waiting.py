"""What waits for one user, over all their projects. Mentions have a list of their own."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.actions.digest import WEEK, actions_of
from apps.projects.access import GUEST, projects_of, seats_in
from apps.projects.fields import FACILITATOR, RATER, review_due
from apps.projects.models import Approval, Member
from apps.projects.review_dates import NOTICE_DAYS
from apps.ratings.models import Session
from apps.ratings.questions import owed_by
from apps.records.releases import awaited_approvals, newest_releases
from apps.reviews import following
from apps.reviews.models import Follow, Review

KINDS = {
    "approval": "Approvals",
    "rating": "Ratings",
    "action": "Actions",
    "review": "Reviews",
}


class Task(NamedTuple):
    kind: str
    project: int
    project_name: str
    what: str
    due: date | None
    path: str  # of the page where it is done


def _task(
    kind: str, project: tuple[int, str], what: str, due: date | None, page: str, *ids: int
) -> Task:
    return Task(kind, *project, what, due, reverse(page, args=[project[0], *ids]))


class Waiting:
    """Someone may lead a thousand projects, so only those with something to do are read."""

    def __init__(self, user: User) -> None:
        self.user, self.live = user, projects_of(user).filter(archived=False)
        # Those who oversee a folder have no seat, and are not asked to do each team's work.
        self.leading = Member.objects.filter(
            user=user, removed=False, role=FACILITATOR, project__in=self.live
        )
        in_session = self.live.filter(pk__in=Session.objects.filter(closed=False).values("project"))
        self.rating = {
            pk: seat
            for pk, seat in seats_in(user, in_session).items()
            if seat.role == RATER or (seat.may_facilitate and seat.pk != GUEST)
        }
        owed = owed_by(self.rating.values()).order_by().values_list("session__project")
        self.owed: dict[int, int] = dict(owed.annotate(Count("pk")))

    def _approvals(self) -> list[Task]:
        led, awaited = self.leading.values("project"), awaited_approvals()
        asked = awaited.filter(
            member__user=self.user, member__removed=False, release__project__in=self.live
        )
        refusals = Approval.objects.filter(release=OuterRef("pk"), refused_at__isnull=False)
        refused = newest_releases().filter(Exists(refusals), project__in=led).order_by("pk")
        gone = Q(member__removed=True) | Q(member__user__is_active=False)
        stuck = awaited.filter(gone, release__project__in=led)
        place = ("release__project", "release__project__name", "release__number")
        found = {
            "Approve or refuse release {}": asked.values_list(*place),
            "Release {} waits for someone who has left": (
                stuck.order_by(*place).values_list(*place).distinct()
            ),
            "Release {} was refused": refused.values_list("project", "project__name", "number"),
        }
        return [
            _task("approval", (pk, name), what.format(number), None, "release", number)
            for what, releases in found.items()
            for pk, name, number in releases
        ]

    def _ratings(self) -> list[Task]:
        return [
            _task("rating", (pk, name), f"Give {count:,} rating{'s' * (count != 1)}", None, "rate")
            for pk, count in sorted(self.owed.items())
            for name in [self.rating[pk].project.name]
        ]

    def _actions(self) -> list[Task]:
        soon = timezone.localdate() + WEEK
        due = actions_of(self.user).filter(due_date__lte=soon)
        names = ("project", "project__name", "pk", "name", "due_date")
        return [
            _task("action", (project, title), name, day, "action", pk)
            for project, title, pk, name, day in due.values_list(*names)
        ]

    def _regular_reviews(self) -> list[Task]:
        soon = timezone.localdate() + timedelta(NOTICE_DAYS)
        led = self.live.filter(pk__in=self.leading.values("project")).exclude(review_months=None)
        due = sorted(
            (day, pk, name)
            for pk, name, months, start in led.values_list(
                "pk", "name", "review_months", "reviewed_on"
            )
            if (day := review_due(months, start)) and day <= soon
        )
        return [
            _task("review", (pk, name), "Review the FMEA", day, "releases") for day, pk, name in due
        ]

    def _from_elsewhere(self) -> list[Task]:
        lessons = Review.objects.filter(kind=Review.LESSON, state=Review.OPEN)
        related = Q(project__in=Follow.objects.values("project")) | Q(
            project__in=lessons.values("project")
        )
        seats = list(self.leading.filter(related).select_related("project"))
        names = {seat.project_id: seat.project.name for seat in seats}
        return [
            _task("review", (pk, names[pk]), told, None, "family")
            for pk, said in following.waiting(self.user, seats).items()
            for told in said
        ]

    def tasks(self) -> list[Task]:
        reviews = self._regular_reviews() + self._from_elsewhere()
        return self._approvals() + self._ratings() + self._actions() + reviews
