from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone

from apps.methods.folding import fold


def _lower_ascii(text: str) -> bytes:
    return text.encode().lower()


class UserManager(BaseUserManager["User"]):
    def spelled_like(self, username: str) -> "models.QuerySet[User]":
        return self.filter(folded_username=fold(username.strip()))

    def named(self, username: str) -> "User | None":
        """Letter case does not count: phones capitalise what people type.

        Between twins it must, and a spelling that does not tell them apart names neither.
        """
        typed = User.normalize_username(username.strip())
        alike = list(self.spelled_like(typed))
        exact = [user for user in alike if user.username == typed]
        # The case of A to Z never made a twin, so it need not be right.
        near = [user for user in alike if _lower_ascii(user.username) == _lower_ascii(typed)]
        return next((found[0] for found in (exact, near, alike) if len(found) == 1), None)

    def with_email(self, address: str) -> "list[User]":
        """The active accounts with this address, in any letter case."""
        wanted, users = fold(address.strip()), self.filter(is_active=True).exclude(email="")
        return [user for user in users.iterator() if fold(user.email) == wanted]

    def get_by_natural_key(self, username: str | None) -> "User":
        if user := self.named(username or ""):
            return user
        raise User.DoesNotExist


class User(AbstractBaseUser):
    username = models.CharField(
        max_length=150, unique=True, validators=[UnicodeUsernameValidator()]
    )
    folded_username = models.TextField(default="", editable=False)
    # The first release let in usernames that fold alike, such as özlem and Özlem. Such twins are
    # numbered from 0. A new account always has 0, so the constraint refuses a new twin.
    twin = models.PositiveIntegerField(default=0, editable=False)
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    is_active = models.BooleanField(default=True)
    # An administrator manages accounts. That opens no project.
    is_admin = models.BooleanField(default=False)
    wants_digest = models.BooleanField(default=True)
    digest_sent_on = models.DateField(null=True, blank=True)
    wants_mention_mail = models.BooleanField(default=True)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "username"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["folded_username", "twin"], name="folded_username_unique"
            )
        ]

    def __str__(self) -> str:
        return self.name or self.username

    def save(self, *args: Any, **options: Any) -> None:
        self.folded_username = fold(self.username)
        if "username" in (options.get("update_fields") or ()):
            options["update_fields"] = [*options["update_fields"], "folded_username"]
        super().save(*args, **options)

    def answers_to(self, username: str) -> bool:
        """Whether this name means this account, and not its twin."""
        return (
            fold(username.strip()) == fold(self.username) and User.objects.named(username) == self
        )


class Token(models.Model):
    """Only the SHA-256 digest of a token is stored; its 256 random bits need no slow hash."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200)
    digest = models.CharField(max_length=64, unique=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_at = models.DateTimeField(null=True, blank=True)
    last_used_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return self.name


class Group(models.Model):
    """People who get a role together. The provider's groups and ours never mix, even by name."""

    name = models.CharField(max_length=200)
    from_provider = models.BooleanField(default=False)

    class Meta:
        ordering = ["name", "id"]
        constraints = [models.UniqueConstraint(fields=["name", "from_provider"], name="group_name")]

    def __str__(self) -> str:
        return f"{self.name} (company login)" if self.from_provider else self.name


class Membership(models.Model):
    group = models.ForeignKey(Group, models.CASCADE, related_name="memberships", db_index=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["group", "user"], name="in_group_once")]

    def __str__(self) -> str:
        return f"{self.user} in {self.group}"


class SiteEvent(models.Model):
    """One line of the site log. It is all text, so it outlives what it names. Never edited."""

    at = models.DateTimeField(default=timezone.now)
    kind = models.CharField(max_length=20)
    actor = models.CharField(max_length=200, blank=True)
    what = models.TextField()
    address = models.CharField(max_length=60, blank=True)
    folded = models.TextField()  # what a search looks at

    def __str__(self) -> str:
        return self.what
