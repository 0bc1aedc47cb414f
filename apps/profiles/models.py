from django.db import models
from django.utils import timezone

from apps.accounts.models import User


class SavedProfile(models.Model):
    """Scales that everyone on this installation may start a project with. A project gets a copy."""

    name = models.CharField(max_length=200)
    folded_name = models.TextField(unique=True)
    settings = models.JSONField()  # profile, scale, scales and matrix
    criteria = models.JSONField(default=dict)
    owner = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["folded_name"]

    def __str__(self) -> str:
        return self.name

    def may_be_changed_by(self, user: User) -> bool:
        return user.is_admin or user.pk == self.owner_id
