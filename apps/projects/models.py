from datetime import date
from typing import ClassVar

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from apps.accounts.models import Group, User
from apps.methods.arrays import tidy
from apps.methods.profile import Profile
from apps.methods.study import Settings
from apps.projects.criteria import default_criteria
from apps.projects.fields import FACILITATOR, RATER, ROLES, review_due
from apps.projects.release_states import APPROVED, AWAITING, RELEASED, open_in_words, release_state


class Logged(models.Model):
    """Something whose changes the log records, under the name `entity`."""

    entity: ClassVar[str]

    class Meta:
        abstract = True


class RatingField(models.FloatField):  # type: ignore[type-arg]
    """A level's value. A whole one comes back as an int."""

    def from_db_value(self, value: float | None, *source: object) -> float | None:
        return None if value is None else tidy(value)


class Folder(models.Model):
    """Projects that belong together, such as a plant's. Folders hold no folders."""

    name = models.CharField(max_length=200)
    folded_name = models.TextField(unique=True)

    class Meta:
        ordering = ["folded_name"]

    def __str__(self) -> str:
        return self.name


class Arrived(models.Manager["Project"]):
    def get_queryset(self) -> models.QuerySet["Project"]:
        return super().get_queryset().filter(arriving_at=None)


class Project(Logged):
    entity = "project"

    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=20, default="process")
    description = models.TextField(blank=True)
    number = models.CharField(max_length=200, blank=True)
    item = models.CharField(max_length=200, blank=True)
    customer = models.CharField(max_length=200, blank=True)
    responsibility = models.CharField(max_length=200, blank=True)
    prepared_by = models.CharField(max_length=200, blank=True)
    start_date = models.DateField(null=True, blank=True)
    key_date = models.DateField(null=True, blank=True)
    revision_date = models.DateField(null=True, blank=True)
    currency = models.CharField(max_length=200, blank=True)
    company = models.CharField(max_length=200, blank=True)
    location = models.CharField(max_length=200, blank=True)
    model_year = models.CharField(max_length=200, blank=True)
    confidentiality = models.CharField(max_length=200, blank=True)
    scope = models.TextField(blank=True)
    intent = models.TextField(blank=True)
    timing = models.TextField(blank=True)
    team_plan = models.TextField(blank=True)
    tasks = models.TextField(blank=True)
    tools = models.TextField(blank=True)
    settings = models.JSONField(default=dict, blank=True)
    own_criteria = models.JSONField(default=dict, blank=True)
    extra_columns = models.JSONField(default=list, blank=True)
    scale_fixed = models.BooleanField(default=False)
    structured = models.BooleanField(default=False)  # it has a tree, functions or links
    archived = models.BooleanField(default=False)
    folder = models.ForeignKey(Folder, models.PROTECT, null=True, related_name="projects")
    review_months = models.PositiveSmallIntegerField(null=True)
    reviewed_on = models.DateField(null=True)  # the day from which those months count
    last_ref = models.PositiveIntegerField(default=0)
    revision = models.PositiveBigIntegerField(default=0)
    # The last revision that was more than a rating; rating cards reload only for these.
    edited_in = models.PositiveBigIntegerField(default=0)
    # The last that added, removed or moved a row or column; the grid reloads its outline for these.
    arranged_in = models.PositiveBigIntegerField(default=0)
    updated_at = models.DateTimeField(default=timezone.now)
    # While an import has stored only a part of it: when that last showed a sign of life.
    arriving_at = models.DateTimeField(null=True)

    objects: ClassVar[Arrived] = Arrived()
    with_arriving: ClassVar[models.Manager["Project"]] = models.Manager()

    def __str__(self) -> str:
        return self.name

    @property
    def name_and_id(self) -> str:
        return f"“{self.name}” (id {self.pk})"

    @property
    def scoring(self) -> Settings:
        return Settings(**self.settings)

    @property
    def scale(self) -> int:
        return self.scoring.scale

    @property
    def profile(self) -> Profile:
        return self.scoring.in_force

    @property
    def criteria(self) -> dict[str, list[str]]:
        return {**default_criteria(self.kind, self.profile), **self.own_criteria}

    @property
    def review_due(self) -> date | None:
        return review_due(self.review_months, self.reviewed_on)


class Member(Logged):
    """A seat in a project's team. It outlives its user's access, so that the record stays whole."""

    entity = "member"

    project = models.ForeignKey(Project, models.CASCADE, related_name="members")
    user = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="seats")
    key = models.CharField(max_length=200)
    name = models.CharField(max_length=200)
    department = models.CharField(max_length=200, blank=True)
    weight = models.FloatField(default=1.0)
    role = models.CharField(max_length=20, default=RATER)
    # Whose seat this was where the project file came from. It grants nothing.
    former_username = models.CharField(max_length=200, blank=True)
    removed = models.BooleanField(default=False)
    ratings_count = models.BooleanField(default=True)
    # `role` is a group's, and goes when that does. Then `own_role` is left, which may be none.
    lent = models.BooleanField(default=False)
    own_role = models.CharField(max_length=20, blank=True)

    unseated = False  # the access rule gave this object a role that no stored seat has

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["project", "user"], name="one_seat_per_user"),
            models.UniqueConstraint(fields=["project", "key"], name="member_key_unique"),
        ]

    def __str__(self) -> str:
        return self.name

    def has_role(self, role: str) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    @property
    def may_edit(self) -> bool:
        return self.has_role(RATER) and not self.project.archived

    @property
    def may_facilitate(self) -> bool:
        return self.has_role(FACILITATOR) and not self.project.archived


class Grant(Logged):
    """A group's role in one project, or in every project of a folder."""

    entity = "group"

    group = models.ForeignKey(Group, models.CASCADE, related_name="grants")
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="grants")
    folder = models.ForeignKey(Folder, models.CASCADE, null=True, related_name="grants")
    role = models.CharField(max_length=20)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["group", "project"], name="one_role_in_project"),
            models.UniqueConstraint(fields=["group", "folder"], name="one_role_in_folder"),
        ]

    def __str__(self) -> str:
        return str(self.group)


class Change(models.Model):
    """One line of the change log. Never edited."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="changes")
    revision = models.PositiveBigIntegerField()
    at = models.DateTimeField(default=timezone.now)
    member = models.ForeignKey(Member, models.DO_NOTHING, null=True, related_name="+")
    actor = models.CharField(max_length=200)
    verb = models.CharField(max_length=30)
    entity = models.CharField(max_length=30)
    entity_id = models.BigIntegerField(null=True)
    label = models.CharField(max_length=200, blank=True)
    field = models.CharField(max_length=250, blank=True)
    old = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    new = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    reason = models.TextField(blank=True)
    # For a rating: its stage, and the key of the seat whose belief it is.
    stage = models.CharField(max_length=20, blank=True)
    seat = models.CharField(max_length=200, blank=True)
    # For an agreed value: the group's rating, which is in force where `old` or `new` is empty.
    group_rating = RatingField(null=True)
    # What else an undo needs. It holds this database's ids, so it is neither shown nor exported.
    detail = models.JSONField(null=True)
    from_file = models.BooleanField(default=False)

    class Meta:
        indexes = [
            # With the time in it, a filter by date reads only the entries that it shows.
            models.Index(fields=["project", "id", "at"]),
            models.Index(fields=["entity", "entity_id"]),
        ]

    def __str__(self) -> str:
        return f"{self.actor}: {self.verb} {self.label}"


class Invitation(Logged):
    """A link into the team: for anyone who has it, or for one person to take over a seat."""

    entity = "invitation"

    project = models.ForeignKey(Project, models.CASCADE, related_name="invitations")
    # The link is made from this and the secret key, so the database alone does not give it away.
    nonce = models.CharField(max_length=32)
    role = models.CharField(max_length=20, default=RATER)
    seat = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+")
    expires_at = models.DateTimeField()
    ended = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"for the seat of {self.seat}" if self.seat else f"for {self.role}s"


class Release(Logged):
    """A frozen copy of the project with its results. Only approvals are added to it afterwards."""

    entity = "release"

    project = models.ForeignKey(Project, models.CASCADE, related_name="releases")
    number = models.PositiveIntegerField()
    note = models.TextField(blank=True)
    frozen_at = models.DateTimeField(default=timezone.now)
    frozen_by = models.CharField(max_length=200)
    from_file = models.BooleanField(default=False)
    # Compressed JSON: {"project": a project file, "results": {stage: results}}.
    content = models.BinaryField()
    # How many things of each kind in OPEN_KINDS were open, and why it was released all the same.
    left_open = models.JSONField(default=dict)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["project", "number"], name="release_number")]

    def __str__(self) -> str:
        return str(self.number)

    @property
    def approved(self) -> bool:
        return self.state == APPROVED

    @property
    def open_in_words(self) -> str:
        return open_in_words(self.left_open)

    @property
    def state(self) -> str:
        return release_state([(each.approved_at, each.refused_at) for each in self.approvals.all()])

    @property
    def unanswered(self) -> bool:
        return self.state == AWAITING

    @property
    def stood(self) -> bool:
        return self.state in (APPROVED, RELEASED)


class Approval(models.Model):
    release = models.ForeignKey(Release, models.CASCADE, related_name="approvals")
    member = models.ForeignKey(Member, models.CASCADE, related_name="approvals")
    name = models.CharField(max_length=200)  # as it was when they were asked
    approved_at = models.DateTimeField(null=True)
    refused_at = models.DateTimeField(null=True)
    comment = models.TextField(blank=True)
    mail_due = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["release", "member"], name="approves_once")]

    def __str__(self) -> str:
        return self.name

    @property
    def hindrance(self) -> str:
        """Why they cannot answer, if they cannot."""
        if self.member.removed:
            return "No longer in the team"
        if self.member.user is None:
            return "No account here"
        return "" if self.member.user.is_active else "Switched off"
