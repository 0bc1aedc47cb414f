from typing import Any, ClassVar, Self, TypeVar

from django.db import models

from apps.methods.profile import Profile
from apps.methods.scale import BEFORE, Scale
from apps.projects.models import Logged, Project, RatingField

P = TypeVar("P", bound="Part")


class Present(models.Manager[P]):
    def get_queryset(self) -> models.QuerySet[P]:
        return super().get_queryset().filter(deleted_in=None)


class Part(Logged):
    """A deleted part is only marked, with the revision that deleted it.

    So its ratings, actions and history are all there when the deletion is undone.
    """

    name = models.TextField(blank=True)
    deleted_in = models.PositiveBigIntegerField(null=True, blank=True)

    objects: ClassVar[Present[Self]] = Present()
    with_deleted: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Process(Part):
    entity = "process"

    project = models.ForeignKey(Project, models.CASCADE, related_name="processes")
    position = models.IntegerField()
    number = models.TextField(blank=True)
    function = models.TextField(blank=True)
    requirement = models.TextField(blank=True)
    item = models.TextField(blank=True)
    item_function = models.TextField(blank=True)
    key = models.CharField(max_length=200, blank=True)
    parent = models.CharField(max_length=200, blank=True)
    focus = models.BooleanField(default=True)  # only a focus element has rows
    category = models.CharField(max_length=200, blank=True)  # of a work element
    functions = models.JSONField(default=list, blank=True)

    class Meta:
        ordering = ["position"]


class FailureMode(Part):
    """Its place in the worksheet is that of its causes."""

    entity = "failure_mode"

    project = models.ForeignKey(Project, models.CASCADE, related_name="modes")
    process = models.ForeignKey(Process, models.CASCADE, related_name="modes")
    classification = models.TextField(blank=True)
    failure_rate = models.FloatField(null=True, blank=True)  # the item's, per million hours
    mode_ratio = models.FloatField(null=True, blank=True)
    effect_probability = models.FloatField(null=True, blank=True)
    operating_time = models.FloatField(null=True, blank=True)  # in hours
    key = models.CharField(max_length=200, blank=True)
    function = models.CharField(max_length=200, blank=True)

    class Meta:
        indexes = [models.Index(fields=["project", "deleted_in", "key"])]


class Effect(Part):
    entity = "effect"

    project = models.ForeignKey(Project, models.CASCADE, related_name="effects")
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="effects")
    affects = models.CharField(max_length=20, blank=True)
    link = models.CharField(max_length=200, blank=True)  # the key of the failure mode that it is

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["project", "deleted_in", "link"])]


class Cause(Part):
    """A worksheet row. `position` orders the whole project, so any window is one index scan."""

    entity = "cause"

    project = models.ForeignKey(Project, models.CASCADE, related_name="causes", db_index=False)
    mode = models.ForeignKey(FailureMode, models.CASCADE, related_name="causes")
    position = models.IntegerField()
    ref = models.CharField(max_length=200)
    work_element = models.TextField(blank=True)
    work_element_function = models.TextField(blank=True)
    prevention_control = models.TextField(blank=True)
    detection_control = models.TextField(blank=True)
    frequency_rationale = models.TextField(blank=True)
    diagnostic_monitoring = models.TextField(blank=True)
    system_response = models.TextField(blank=True)
    effect_after_response = models.TextField(blank=True)
    severity_after_response = models.PositiveSmallIntegerField(null=True, blank=True)
    filter_code = models.TextField(blank=True)
    remarks = models.TextField(blank=True)
    characteristic = models.TextField(blank=True)
    specification = models.TextField(blank=True)
    measurement = models.TextField(blank=True)
    sample = models.TextField(blank=True)
    control_method = models.TextField(blank=True)
    reaction_plan = models.TextField(blank=True)
    no_action_reason = models.TextField(blank=True)
    p_occurrence = models.FloatField(null=True, blank=True)
    p_detection = models.FloatField(null=True, blank=True)
    after_p_occurrence = models.FloatField(null=True, blank=True)
    after_p_detection = models.FloatField(null=True, blank=True)
    # A figure, or named items that add up to it.
    internal_cost: "models.JSONField[Any]" = models.JSONField(null=True, blank=True)
    external_cost: "models.JSONField[Any]" = models.JSONField(null=True, blank=True)
    units = models.FloatField(null=True, blank=True)
    economy_figures = models.JSONField(null=True, blank=True)
    extra = models.JSONField(default=dict, blank=True)
    link = models.CharField(max_length=200, blank=True)
    characteristic_key = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["position"]
        indexes = [
            models.Index(fields=["project", "deleted_in", "position"]),
            models.Index(fields=["project", "deleted_in", "link"]),
        ]
        constraints = [models.UniqueConstraint(fields=["project", "ref"], name="ref_unique")]

    def __str__(self) -> str:
        return self.ref


class Cell(models.Model):
    """One factor at one stage, of an effect, a cause or (importance only) the whole project."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="cells")
    effect = models.ForeignKey(
        Effect, models.CASCADE, null=True, related_name="cells", db_index=False
    )
    cause = models.ForeignKey(
        Cause, models.CASCADE, null=True, related_name="cells", db_index=False
    )
    stage = models.CharField(max_length=20, default=BEFORE)
    factor = models.CharField(max_length=20)
    agreed = RatingField(null=True)
    agreed_reason = models.TextField(blank=True)
    settled = models.BooleanField(default=False)
    # A member rated this in the top grade after its value was agreed.
    concern_raised = models.BooleanField(default=False)
    dismissal = models.TextField(blank=True)
    # An after-rating that a spreadsheet gave as achieved. It counts until it is rated anew.
    confirmed = models.BooleanField(default=False)
    # For an after-rating whose before-cell has been rated since: how that cell stood until then.
    rested_on = RatingField(null=True)
    rested_on_concern = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["effect", "stage", "factor"], name="one_effect_cell"),
            models.UniqueConstraint(fields=["cause", "stage", "factor"], name="one_cause_cell"),
            models.UniqueConstraint(
                fields=["project", "factor"],
                condition=models.Q(effect=None, cause=None),
                name="one_project_cell",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.owner} {self.factor}"

    @property
    def owner(self) -> Effect | Cause | Project:
        return self.effect or self.cause or self.project

    def scale(self, profile: Profile) -> Scale:
        return profile.scale(self.factor, self.stage)
