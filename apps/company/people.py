"""Who is an administrator, and switching accounts on and off."""

from django.core.exceptions import PermissionDenied
from django.db import transaction

from apps.accounts import site_log
from apps.accounts.models import User
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted

_TOLD = {
    "is_active": ("Switched off {}", "Switched on {}"),
    "is_admin": ("Made {} an ordinary user", "Made {} an administrator"),
}


def as_administrator(user: User) -> None:
    if not user.is_admin:
        raise PermissionDenied("Only an administrator manages accounts, groups and folders.")


def active_account(username: object, field: str = "username") -> User:
    with at(field):
        typed = inputs.name(username)
        user = User.objects.named(typed)
        if user is None or not user.is_active:
            raise Invalid(f"There is no account named {quoted(typed)}, or it is switched off.")
    return user


@transaction.atomic
def switch(user: User, field: str, on: bool, by: User | str) -> None:
    if getattr(user, field) != on:
        setattr(user, field, on)
        user.save(update_fields=[field])
        site_log.record(site_log.ACCOUNT, by, _TOLD[field][on].format(user.username))
