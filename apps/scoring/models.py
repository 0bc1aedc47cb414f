from django.db import models
from django.utils import timezone

from apps.projects.models import Project, RatingField


class Result(models.Model):
    """A project's newest outcome. It can always be computed again, so backups leave it out."""

    project = models.OneToOneField(Project, models.CASCADE, primary_key=True, related_name="result")
    revision = models.PositiveBigIntegerField(default=0)
    # Names this very outcome in caches and ETags.
    stamp = models.CharField(max_length=32, blank=True)
    layout = models.PositiveIntegerField(default=0)
    failed_revision = models.PositiveBigIntegerField(default=0)
    failures = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    def __str__(self) -> str:
        return f"Result of revision {self.revision}"


class Payload(models.Model):
    """The bulk of a result, apart from it so that asking "is it fresh?" stays cheap."""

    result = models.ForeignKey(Result, models.CASCADE, related_name="payloads")
    kind = models.CharField(max_length=20)
    stamp = models.CharField(max_length=32)
    data = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["result", "kind"], name="one_payload")]

    def __str__(self) -> str:
        return self.kind


class RiskPoint(models.Model):
    project = models.ForeignKey(Project, models.CASCADE, related_name="risk_points")
    at = models.DateTimeField(default=timezone.now)
    total_rpn = RatingField()
    high_rows = models.PositiveIntegerField()
    # Each rated row's id and RPN, while the point is one of the trend's.
    rows = models.BinaryField(null=True)
    # The total that today's rows had then. A row that was rated later counts as first rated.
    restated_rpn = RatingField(default=0)
    # Stands for the levels that it was rated on. A trend does not run across a change of these.
    levels = models.CharField(max_length=8, blank=True)

    def __str__(self) -> str:
        return f"{self.total_rpn} at {self.at}"
