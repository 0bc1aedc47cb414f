"""Making accounts, the first one included."""

from collections.abc import Mapping

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.crypto import constant_time_compare, salted_hmac

from apps.accounts import site_log
from apps.accounts.models import User
from apps.methods import inputs
from apps.methods.errors import Invalid

TAKEN = "This username is taken; choose another."


def _validate(user: User) -> None:
    try:
        user.clean_fields(exclude=["password", "folded_username"])
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise Invalid(" ".join(messages), field) from None


def set_password(user: User, password: str) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Invalid(" ".join(error.messages), "password") from None
    user.set_password(password)


def draft_user(values: Mapping[str, object], password: str | None) -> User:
    """A checked user, not yet saved. Hashing is slow, so it is done outside any transaction."""
    checks = {"username": inputs.name, "name": inputs.label, "email": inputs.label}
    user = User(**inputs.checked(values, checks))
    user.username = User.normalize_username(user.username)
    _validate(user)
    if User.objects.spelled_like(user.username).exists():
        raise Invalid(TAKEN, "username")
    if password is None:
        user.set_unusable_password()
    else:
        set_password(user, password)
    return user


def save_user(user: User, by: User | str = "") -> User:
    """`by` is who makes the account, if not its owner."""
    try:
        with transaction.atomic():
            user.save()
            kind = "administrator's account" if user.is_admin else "account"
            site_log.record(site_log.ACCOUNT, by or user, f"Made the {kind} {user.username}")
    except IntegrityError:
        raise Invalid(TAKEN, "username") from None
    return user


def update_profile(user: User, values: Mapping[str, object]) -> None:
    checks = {
        "name": inputs.label,
        "email": inputs.label,
        "wants_digest": inputs.flag,
        "wants_mention_mail": inputs.flag,
    }
    changed = inputs.checked(values, checks)
    for field, value in changed.items():
        setattr(user, field, value)
    _validate(user)
    user.save(update_fields=list(changed))


def setup_code() -> str | None:
    """The secret part of the first-account link, for as long as there is no administrator."""
    if User.objects.filter(is_admin=True).exists():
        return None
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:32]


def is_setup_code(code: str) -> bool:
    expected = setup_code()
    return expected is not None and constant_time_compare(code, expected)


def create_first_account(code: str, values: Mapping[str, object], password: str) -> User:
    user = draft_user(values, password)
    user.is_admin = True
    with transaction.atomic():
        if not is_setup_code(code):
            raise Invalid("This link has been used. Log in instead.")
        return save_user(user)


@transaction.atomic
def become_first_administrator(code: str, user: User) -> None:
    """For someone who has an account already, as after a company login."""
    if not is_setup_code(code):
        raise Invalid("This link has been used.")
    User.objects.filter(pk=user.pk).update(is_admin=True)
    site_log.record(site_log.ACCOUNT, user, "Became the first administrator")
