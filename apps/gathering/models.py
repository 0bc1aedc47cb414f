from django.db import models
from django.utils import timezone

from apps.projects.models import Logged, Member, Project
from apps.ratings.models import Session
from apps.worksheets.models import Cause, Process


class Gathering(Logged):
    """What can go wrong in one step, or in one of its functions."""

    entity = "gathering"

    project = models.ForeignKey(Project, models.CASCADE, related_name="gatherings")
    process = models.ForeignKey(Process, models.SET_NULL, null=True, related_name="+")
    function = models.CharField(max_length=200, blank=True)  # its key
    name = models.CharField(max_length=200)
    revealed = models.BooleanField(default=False)
    # Rises with every idea. A hidden one leaves no other trace, the revision included.
    counter = models.PositiveBigIntegerField(default=0)
    opened_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class Proposal(models.Model):
    """Ideas that mean one failure mode, in the facilitator's words."""

    gathering = models.ForeignKey(Gathering, models.CASCADE, related_name="proposals")
    failure_mode = models.TextField(blank=True)
    effects = models.JSONField(default=list)
    causes = models.JSONField(default=list)
    dismissed = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.failure_mode or next(iter([*self.causes, *self.effects]), "")


class Idea(models.Model):
    """In its author's words. It is hidden until it has a proposal."""

    gathering = models.ForeignKey(Gathering, models.CASCADE, related_name="ideas", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="+")
    # Chosen by the sender, who can then repeat a request whose reply was lost.
    key = models.CharField(max_length=200)
    failure_mode = models.TextField(blank=True)
    effect = models.TextField(blank=True)
    cause = models.TextField(blank=True)
    given_at = models.DateTimeField(default=timezone.now)
    proposal = models.ForeignKey(Proposal, models.CASCADE, null=True, related_name="ideas")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["gathering", "member", "key"], name="one_idea")
        ]

    def __str__(self) -> str:
        return " · ".join(filter(None, (self.failure_mode, self.effect, self.cause)))


class Taken(models.Model):
    """A row that a proposal led to. It counts only while that row is there: an undo removes it."""

    proposal = models.ForeignKey(Proposal, models.CASCADE, related_name="taken")
    row = models.ForeignKey(Cause, models.CASCADE, related_name="+")
    session = models.ForeignKey(Session, models.SET_NULL, null=True, related_name="gathered")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.row)
