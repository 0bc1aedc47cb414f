"""All but HighChange are caches, which each scoring run brings up to date."""

from django.db import models

from apps.projects.models import Project, RatingField


class Summary(models.Model):
    project = models.OneToOneField(
        Project, models.CASCADE, primary_key=True, related_name="summary"
    )
    revision = models.PositiveBigIntegerField()
    rows = models.PositiveIntegerField()
    high_rows = models.PositiveIntegerField()
    safety_rows = models.PositiveIntegerField()
    undecided_rows = models.PositiveIntegerField()
    total_rpn = RatingField()
    # The project's `edited_in` when its Wording was written. A rating changes no text.
    worded_in = models.PositiveBigIntegerField()

    def __str__(self) -> str:
        return f"{self.high_rows} High of {self.rows}"


class OpenRisk(models.Model):
    """A row that needs action by its risk now."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    row = models.BigIntegerField()
    weight = models.FloatField(db_index=True)  # orders rows across projects and scales
    severity = RatingField(null=True)
    occurrence = RatingField(null=True)
    detection = RatingField(null=True)
    rpn = RatingField(null=True)
    high = models.BooleanField()
    safety = models.BooleanField()
    decision = models.CharField(max_length=20)

    def __str__(self) -> str:
        return f"Row {self.row}"


class Wording(models.Model):
    """A row's failure mode, effects, cause and actions, folded for searching."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+")
    row = models.BigIntegerField()
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


class HighChange(models.Model):
    """By how many a project's High rows rose or fell on one day. Sums of these give any trend."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="+", db_index=False)
    day = models.DateField()
    change = models.IntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "day"], name="one_change_a_day")]

    def __str__(self) -> str:
        return f"{self.change:+} on {self.day}"
