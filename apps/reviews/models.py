from django.db import models
from django.utils import timezone

from apps.projects.models import Project


class SentCopy(models.Model):
    """The state that a spreadsheet was exported from: its base, should it come back."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="sent_copies")
    mark = models.CharField(max_length=40)
    for_customer = models.BooleanField(default=False)
    sent_at = models.DateTimeField(default=timezone.now)
    content = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "mark"], name="sent_once")]

    def __str__(self) -> str:
        return self.mark


class Follow(models.Model):
    """A project takes the releases of a source."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="follows")
    source = models.ForeignKey(Project, models.SET_NULL, null=True, related_name="followers")
    purpose = models.CharField(max_length=20)
    steps = models.JSONField(default=list)  # as they were named; empty for the whole source

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["project", "source"], name="follows_once")]

    def __str__(self) -> str:
        return f"{self.project} follows {self.source}"


class Base(models.Model):
    """A source's release as it was last reviewed. Its keys are the follower's own parts.

    So it is the stored origin of each. The newest that has not been undone is in force.
    """

    follow = models.ForeignKey(Follow, models.CASCADE, related_name="bases")
    release = models.PositiveIntegerField()
    undone = models.BooleanField(default=False)
    mark = models.CharField(max_length=40)  # a digest of the content
    content = models.BinaryField()

    def __str__(self) -> str:
        return f"release {self.release}"


class Review(models.Model):
    SHEET, RELEASE, LESSON = "sheet", "release", "lesson"
    OPEN, APPLIED, DISCARDED = "open", "applied", "discarded"

    project = models.ForeignKey(Project, models.CASCADE, related_name="reviews")
    kind = models.CharField(max_length=10)
    state = models.CharField(max_length=10, default=OPEN)
    title = models.CharField(max_length=300)
    note = models.TextField(blank=True)  # of a lesson's author
    made_by = models.CharField(max_length=200)
    made_at = models.DateTimeField(default=timezone.now)
    follow = models.ForeignKey(Follow, models.SET_NULL, null=True, related_name="reviews")
    release = models.PositiveIntegerField(null=True)
    warnings = models.JSONField(default=list)
    # The project's when it was compared. Null until then, as for a lesson that has just arrived.
    revision = models.PositiveBigIntegerField(null=True)
    decisions = models.JSONField(default=dict)  # by change: whether it is taken, and why
    # Compressed JSON: the base and theirs as they came, and what the last comparison made of them.
    offer = models.BinaryField()
    outcome = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return self.title
