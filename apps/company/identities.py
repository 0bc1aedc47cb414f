"""Which account a company login opens."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import IntegrityError, transaction

from apps.accounts import site_log
from apps.accounts.models import User
from apps.accounts.users import draft_user, save_user
from apps.company import groups
from apps.company.models import Identity
from apps.company.provider import Person
from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.projects.invitations import free_username


def _issuer() -> str:
    if settings.OIDC is None:
        raise Invalid("Company login is not set up on this site.")
    return str(settings.OIDC.issuer)


def account_of(subject: str) -> User | None:
    return User.objects.filter(identity__issuer=_issuer(), identity__subject=subject).first()


def subject_of(user: User) -> str:
    """Empty if the account is not linked to today's provider."""
    known = Identity.objects.filter(user=user, issuer=settings.OIDC.issuer if settings.OIDC else "")
    return known.values_list("subject", flat=True).first() or ""


def _draft(person: Person) -> User:
    name = person.username or person.subject
    username = free_username(name.replace(".", " "))
    try:
        validate_email(person.email)
    except ValidationError:
        person = person._replace(email="")
    return draft_user({"username": username, "name": person.name, "email": person.email}, None)


def first_login(person: Person) -> User:
    """Always a new account: a name or an address proves nothing about an existing one."""
    try:
        with transaction.atomic():
            user = save_user(_draft(person))
            Identity.objects.create(user=user, issuer=_issuer(), subject=person.subject)
            return user
    except IntegrityError:
        raise Invalid("Two logins crossed. Try again.") from None


@transaction.atomic
def link(user: User, subject: object, by: User) -> None:
    """`by` is the account's owner, or an administrator. An account that had this login loses it."""
    with at("subject"):
        if not (wanted := inputs.text(subject, 255).strip()):
            raise Invalid("This cannot be empty.")
    if (holder := account_of(wanted)) == user:
        return
    for loser in filter(None, (holder, user)):
        unlink(loser, by)
    Identity.objects.create(user=user, issuer=_issuer(), subject=wanted)
    site_log.record(site_log.ACCOUNT, by, f"Linked {user.username} to the company login {wanted}")


@transaction.atomic
def unlink(user: User, by: User) -> None:
    if Identity.objects.filter(user=user).delete()[0]:
        site_log.record(site_log.ACCOUNT, by, f"Unlinked {user.username} from company login")
        groups.take_from_provider(user, [])
