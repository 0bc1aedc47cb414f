"""Links that log someone in once, with neither a password nor the provider."""

from datetime import timedelta

from django.core import signing
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from apps.accounts import site_log
from apps.accounts.models import User

_SALT = "login link"


def _state(user: User) -> str:
    """Any login changes it, and so ends the link."""
    return salted_hmac(_SALT, f"{user.last_login} {user.password}", algorithm="sha256").hexdigest()


def login_path(user: User, lifetime: timedelta, by: User | str) -> str:
    until = int((timezone.now() + lifetime).timestamp())
    site_log.record(site_log.ACCOUNT, by, f"Made a login link for {user.username}")
    return reverse("enter", args=[signing.dumps([user.pk, until, _state(user)[:16]], salt=_SALT)])


def user_for(code: str) -> User | None:
    try:
        pk, until, state = signing.loads(code, salt=_SALT)
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=pk, is_active=True).first()
    valid = user and until > timezone.now().timestamp()
    return user if user and valid and constant_time_compare(state, _state(user)[:16]) else None
