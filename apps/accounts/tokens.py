"""Making and recognising API tokens."""

import hashlib
import secrets
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from apps.accounts import site_log
from apps.accounts.models import Token, User


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@transaction.atomic
def issue_token(
    user: User, name: str, read_only: bool = False, expires_at: datetime | None = None, by: str = ""
) -> str:
    """Returns the secret, which cannot be read again."""
    secret = f"fmea_{secrets.token_urlsafe(32)}"
    user.tokens.create(
        name=name, digest=digest_of(secret), read_only=read_only, expires_at=expires_at
    )
    kind = "read-only token" if read_only else "token"
    site_log.record(site_log.TOKEN, by or user, f"Made the {kind} “{name}” for {user.username}")
    return secret


@transaction.atomic
def revoke_token(token: Token) -> None:
    token.delete()
    site_log.record(site_log.TOKEN, token.user, f"Revoked the token “{token.name}”")


def valid_token(secret: str) -> Token | None:
    tokens = Token.objects.select_related("user").filter(user__is_active=True)
    token = tokens.filter(digest=digest_of(secret)).first()
    if token is None or (token.expires_at and token.expires_at <= timezone.now()):
        return None
    if token.last_used_on != timezone.localdate():
        Token.objects.filter(pk=token.pk).update(last_used_on=timezone.localdate())
    return token
