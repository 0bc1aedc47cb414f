from django.db import models
from django.utils import timezone

from apps.projects.models import Member, Project
from apps.worksheets.models import Cause


class Thread(models.Model):
    """One conversation about a row. It begins with its first comment."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="threads")
    row = models.ForeignKey(Cause, models.CASCADE, related_name="threads")
    resolved_at = models.DateTimeField(null=True)
    resolved_by = models.ForeignKey(Member, models.CASCADE, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["row"], condition=models.Q(resolved_at=None), name="one_open_thread"
            )
        ]

    def __str__(self) -> str:
        return f"Thread on {self.row}"

    @property
    def resolved(self) -> bool:
        return self.resolved_at is not None


class Comment(models.Model):
    """Never edited: it is part of the record."""

    thread = models.ForeignKey(Thread, models.CASCADE, related_name="comments")
    author = models.ForeignKey(Member, models.CASCADE, related_name="+")
    text = models.TextField()
    at = models.DateTimeField(default=timezone.now)
    # Chosen by the sender, who can then repeat a request whose reply was lost.
    request_key = models.CharField(max_length=200, blank=True)
    from_file = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.text


class Mention(models.Model):
    comment = models.ForeignKey(Comment, models.CASCADE, related_name="mentions")
    member = models.ForeignKey(Member, models.CASCADE, related_name="mentions")
    dismissed = models.BooleanField(default=False)
    # When its mail is next tried. Empty once that is sent, or if there is none to send.
    mail_due_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["comment", "member"], name="mentioned_once")]

    def __str__(self) -> str:
        return f"@{self.member}"
