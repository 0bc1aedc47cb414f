"""Making and recognising API tokens."""

import hashlib
import secrets
from datetime import datetime

from django.utils import timezone

from apps.accounts.models import Token, User


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue_token(
    user: User, name: str, read_only: bool = False, expires_at: datetime | None = None
) -> str:
    """Returns the secret, which cannot be read again."""
    secret = f"fmea_{secrets.token_urlsafe(32)}"
    user.tokens.create(
        name=name, digest=digest_of(secret), read_only=read_only, expires_at=expires_at
    )
    return secret


def valid_token(secret: str) -> Token | None:
    tokens = Token.objects.select_related("user").filter(user__is_active=True)
    token = tokens.filter(digest=digest_of(secret)).first()
    if token is None or (token.expires_at and token.expires_at <= timezone.now()):
        return None
    if token.last_used_on != timezone.localdate():
        Token.objects.filter(pk=token.pk).update(last_used_on=timezone.localdate())
    return token
