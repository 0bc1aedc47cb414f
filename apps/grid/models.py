from django.db import models
from django.utils import timezone

from apps.projects.models import Member, Project


class Act(models.Model):
    """One step of a member's undo list. What it changed is in the change log."""

    DONE, UNDONE, DROPPED = "done", "undone", "dropped"

    member = models.ForeignKey(Member, models.CASCADE, related_name="acts")
    title = models.CharField(max_length=50)
    state = models.CharField(max_length=10, default=DONE)
    # The revision that did it, then each that undid or redid it.
    revisions = models.JSONField()
    latest = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return self.title


class Layout(models.Model):
    """How one person has arranged a project's columns."""

    member = models.OneToOneField(Member, models.CASCADE, primary_key=True, related_name="layout")
    choices = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Layout of {self.member}"


class Presence(models.Model):
    """An open worksheet page and its active cell. In the database, so every process sees it."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    member = models.ForeignKey(Member, models.CASCADE, related_name="+", db_index=False)
    page = models.CharField(max_length=40)
    row = models.BigIntegerField(null=True)
    column = models.CharField(max_length=50, blank=True)
    seen_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "page"], name="one_presence")]

    def __str__(self) -> str:
        return f"{self.member} at {self.column}"


class Receipt(models.Model):
    """The answer to a recent request, for a page that sends it again because it got none."""

    member = models.ForeignKey(Member, models.CASCADE, related_name="receipts", db_index=False)
    token = models.CharField(max_length=40)
    reply = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["member", "token"], name="one_receipt")]

    def __str__(self) -> str:
        return self.token
