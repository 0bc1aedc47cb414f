from django.db import models

from apps.projects.models import Member
from apps.worksheets.models import Cell


class Rating(models.Model):
    """A member's belief that counts. Earlier ones are in the change log."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="ratings", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="ratings")
    belief = models.CharField(max_length=200)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cell", "member"], name="one_rating")]

    def __str__(self) -> str:
        return self.belief
