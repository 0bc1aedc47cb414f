"""What waits for one user, over all their projects. Mentions have a list of their own."""

from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Count, Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from apps.accounts.models import User
from apps.actions.digest import WEEK, actions_of
from apps.projects.access import GUEST, projects_of, seats_in
from apps.projects.fields import RATER
from apps.projects.models import Approval
from apps.projects.review_dates import NOTICE_DAYS
from apps.ratings.questions import owed_by
from apps.records.releases import awaited_approvals, newest_releases
from apps.reviews import following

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


class Waiting:
    def __init__(self, user: User) -> None:
        needed = ("name", "archived", "folder", "review_months", "reviewed_on")
        self.user = user
        self.seats = seats_in(user, projects_of(user).filter(archived=False).only(*needed))
        # Those who oversee a folder are not asked to do each team's work.
        in_team = [seat for seat in self.seats.values() if seat.pk != GUEST]
        self.led = {seat.project_id: seat for seat in in_team if seat.may_facilitate}
        rating = [s for s in self.seats.values() if s.role == RATER or s.project_id in self.led]
        owed = owed_by(rating).order_by().values_list("session__project").annotate(Count("pk"))
        self.owed: dict[int, int] = dict(owed)
        self.from_elsewhere = following.waiting(user, list(self.led.values()))

    def _task(self, kind: str, pk: int, what: str, due: date | None, page: str, *ids: int) -> Task:
        return Task(
            kind, pk, self.seats[pk].project.name, what, due, reverse(page, args=[pk, *ids])
        )

    def _approvals(self) -> list[Task]:
        asked = awaited_approvals().filter(member__user=self.user, member__removed=False)
        refusals = Approval.objects.filter(release=OuterRef("pk"), refused_at__isnull=False)
        refused = newest_releases().filter(Exists(refusals), project__in=self.led)
        gone = Q(member__removed=True) | Q(member__user__is_active=False)
        stuck = awaited_approvals().filter(gone, release__project__in=self.led)
        place = ("release__project", "release__number")
        found = {
            "Approve or refuse release {}": asked.values_list(*place),
            "Release {} waits for someone who has left": (
                stuck.order_by(*place).values_list(*place).distinct()
            ),
            "Release {} was refused": refused.order_by("pk").values_list("project", "number"),
        }
        return [
            self._task("approval", pk, what.format(number), None, "release", number)
            for what, releases in found.items()
            for pk, number in releases
            if pk in self.seats
        ]

    def _ratings(self) -> list[Task]:
        return [
            self._task("rating", pk, f"Give {count:,} rating{'s' * (count != 1)}", None, "rate")
            for pk, count in sorted(self.owed.items())
        ]

    def _actions(self) -> list[Task]:
        due = actions_of(self.user).filter(due_date__lte=timezone.localdate() + WEEK)
        return [
            self._task("action", project, name, day, "action", pk)
            for project, pk, name, day in due.values_list("project", "pk", "name", "due_date")
            if project in self.seats
        ]

    def _reviews(self) -> list[Task]:
        soon = timezone.localdate() + timedelta(NOTICE_DAYS)
        due = sorted(
            (day, pk)
            for pk, seat in self.led.items()
            if (day := seat.project.review_due) and day <= soon
        )
        return [self._task("review", pk, "Review the FMEA", day, "releases") for day, pk in due] + [
            self._task("review", pk, told, None, "family")
            for pk, said in self.from_elsewhere.items()
            for told in said
        ]

    def tasks(self) -> list[Task]:
        return self._approvals() + self._ratings() + self._actions() + self._reviews()
