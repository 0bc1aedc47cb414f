"""Groups and who is in them. Administrators keep some, and each login fills the provider's."""

from collections.abc import Collection, Iterable

from django.db import transaction

from apps.accounts import site_log
from apps.accounts.models import Group, Membership, User
from apps.company.people import active_account, as_administrator
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.methods.folding import fold
from apps.projects.models import Member
from apps.projects.sharing import follow_groups_everywhere

PROVIDER = "Company login"


def _free_name(name: object, from_provider: bool, own: Group | None = None) -> str:
    others = Group.objects.filter(from_provider=from_provider).exclude(pk=own.pk if own else 0)
    with at("name"):
        wanted, taken = inputs.name(name), list(others.values_list("name", flat=True))
        if wanted in taken or (not from_provider and fold(wanted) in map(fold, taken)):
            raise Invalid(f"There is a group named {quoted(wanted)} already.")
    return wanted


def _kept_by_hand(group: Group) -> None:
    if group.from_provider:
        raise Invalid("The provider names this group and says who is in it. Change it there.")


@transaction.atomic
def add_group(admin: User, name: object, from_provider: bool = False) -> Group:
    """One of the provider's can be named ahead of its first login, to be given its roles."""
    as_administrator(admin)
    group = Group.objects.create(name=_free_name(name, from_provider), from_provider=from_provider)
    site_log.record(site_log.ACCESS, admin, f"Made the group {group}")
    return group


@transaction.atomic
def rename_group(admin: User, group: Group, name: object) -> None:
    as_administrator(admin)
    if name != group.name:
        _kept_by_hand(group)
        old, group.name = group.name, _free_name(name, False, group)
        group.save()
        site_log.record(site_log.ACCESS, admin, f"Renamed the group {old} to {group}")


@transaction.atomic
def delete_group(admin: User, group: Group) -> None:
    as_administrator(admin)
    users = list(group.memberships.values_list("user", flat=True))
    site_log.record(site_log.ACCESS, admin, f"Deleted the group {group}, with its roles")
    group.delete()
    follow_groups_everywhere(Member.objects.filter(user__in=users), admin)


def _enter(group: Group, user: User, by: User | str) -> None:
    if Membership.objects.get_or_create(group=group, user=user)[1]:
        site_log.record(site_log.ACCESS, by, f"Added {user.username} to the group {group}")


def _leave(group: Group, user: User, by: User | str) -> None:
    if group.memberships.filter(user=user).delete()[0]:
        site_log.record(site_log.ACCESS, by, f"Took {user.username} out of the group {group}")


@transaction.atomic
def add_to_group(admin: User, group: Group, username: object) -> None:
    as_administrator(admin)
    _kept_by_hand(group)
    _enter(group, user := active_account(username), admin)
    follow_groups_everywhere(user.seats.all(), admin)


@transaction.atomic
def take_from_group(admin: User, group: Group, user: User) -> None:
    """Someone in a provider's group is back in it at their next login, if it still says so."""
    as_administrator(admin)
    _leave(group, user, admin)
    follow_groups_everywhere(user.seats.all(), admin)


@transaction.atomic
def set_members(admin: User, group: Group, usernames: Iterable[object]) -> None:
    present = {user.username: user for user in User.objects.filter(memberships__group=group)}
    named = [inputs.name(username) for username in usernames]
    wanted = {present.get(name) or active_account(name, "") for name in named}
    for user in sorted({*present.values()} - wanted, key=lambda user: user.pk):
        take_from_group(admin, group, user)
    for user in sorted(wanted - {*present.values()}, key=lambda user: user.pk):
        add_to_group(admin, group, user.username)


@transaction.atomic
def take_from_provider(user: User, names: Collection[str]) -> None:
    """These, and no others of the provider's groups."""
    theirs = Group.objects.filter(from_provider=True)
    present = {group.name: group for group in theirs.filter(memberships__user=user)}
    for name in sorted(present.keys() - {*names}):
        _leave(present[name], user, PROVIDER)
    for name in sorted({*names} - present.keys()):
        _enter(Group.objects.get_or_create(name=name, from_provider=True)[0], user, PROVIDER)
    follow_groups_everywhere(user.seats.all(), PROVIDER)
