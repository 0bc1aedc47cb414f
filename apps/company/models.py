from django.db import models

from apps.accounts.models import User


class Identity(models.Model):
    """Who an account is to the provider. Only the issuer and the subject say so, never a name."""

    user = models.OneToOneField(User, models.CASCADE, related_name="identity")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["issuer", "subject"], name="one_account")]

    def __str__(self) -> str:
        return self.subject
