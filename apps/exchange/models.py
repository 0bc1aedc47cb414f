from django.db import models
from django.utils import timezone

from apps.accounts.models import User
from apps.projects.models import Project


class Job(models.Model):
    """An import or export that runs as a task while its page shows progress. Kept for a day."""

    DRAFT, QUEUED, RUNNING, DONE, FAILED = "draft", "queued", "running", "done", "failed"
    IMPORT, EXPORT = "import", "export"

    user = models.ForeignKey(User, models.CASCADE, related_name="jobs")
    # What is exported or appended to; for a new project, set when it is made.
    project = models.ForeignKey(Project, models.CASCADE, null=True, related_name="jobs")
    kind = models.CharField(max_length=10)
    name = models.CharField(max_length=200)
    options = models.JSONField(default=dict)
    state = models.CharField(max_length=10, default=DRAFT)
    attempts = models.PositiveSmallIntegerField(default=0)
    step = models.CharField(max_length=200, default="Waiting to start")
    percent = models.PositiveSmallIntegerField(default=0)
    error = models.TextField(blank=True)
    warnings = models.JSONField(default=list)
    touched_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.kind} of {self.name}"


class JobFile(models.Model):
    """The upload or the finished export, apart from the job so that polling stays cheap."""

    job = models.OneToOneField(Job, models.CASCADE, primary_key=True, related_name="file")
    data = models.BinaryField()

    def __str__(self) -> str:
        return str(self.job)
