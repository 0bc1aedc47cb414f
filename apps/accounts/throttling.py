"""What failed logins are counted by."""

from collections.abc import Mapping

from axes.utils import reset
from django.http import HttpRequest

from apps.accounts.models import User
from apps.methods.folding import fold


def _folded(username: str) -> str:
    return fold(username.strip())[:150]


def address_of(request: HttpRequest) -> str:
    return str(request.META.get("REMOTE_ADDR", ""))


def username_of(request: HttpRequest, credentials: Mapping[str, str] | None) -> str:
    """Every spelling that reaches an account shares its count."""
    return _folded((credentials or request.POST).get("username") or "")


def unlock(user: User) -> None:
    reset(username=_folded(user.username))
