"""What an administrator does with folders. Facilitators put their projects into them."""

from collections.abc import Mapping

from django.db import transaction

from apps.accounts import site_log
from apps.accounts.models import User
from apps.company.people import as_administrator
from apps.methods.errors import Invalid, at, quoted
from apps.methods.folding import fold
from apps.projects.editing import Conflict
from apps.projects.models import Folder, Grant, Member
from apps.projects.sharing import folder_name, follow_groups_everywhere, group_and_role


@transaction.atomic
def name_folder(admin: User, folder: Folder, name: object) -> Folder:
    """Renames it, or stores a new one."""
    as_administrator(admin)
    with at("name"):
        wanted = folder_name(name)
        if Folder.objects.exclude(pk=folder.pk).filter(folded_name=fold(wanted)).exists():
            raise Invalid(f"There is a folder named {quoted(wanted)} already.")
    if wanted != folder.name:
        told = f"Renamed the folder {folder} to" if folder.pk else "Made the folder"
        folder.name, folder.folded_name = wanted, fold(wanted)
        folder.save()
        site_log.record(site_log.ACCESS, admin, f"{told} {wanted}")
    return folder


@transaction.atomic
def delete_folder(admin: User, folder: Folder) -> None:
    as_administrator(admin)
    if folder.projects.exists():
        raise Conflict("This folder holds projects. Their facilitators can move them out.")
    site_log.record(site_log.ACCESS, admin, f"Deleted the folder {folder}")
    folder.delete()


def _changed(admin: User, folder: Folder | None, told: str) -> None:
    site_log.record(site_log.ACCESS, admin, f"Folder “{folder}”: {told}")
    follow_groups_everywhere(Member.objects.filter(project__folder=folder), admin)


@transaction.atomic
def grant_in_folder(admin: User, folder: Folder, values: Mapping[str, object]) -> Grant:
    as_administrator(admin)
    group, role = group_and_role(values)
    if given := folder.grants.filter(group=group, role=role).first():
        return given
    given, _ = folder.grants.update_or_create(group=group, defaults={"role": role})
    _changed(admin, folder, f"Gave the group {group} the role of {role}")
    return given


@transaction.atomic
def withdraw_from_folder(admin: User, given: Grant) -> None:
    as_administrator(admin)
    given.delete()
    _changed(admin, given.folder, f"Took the role from the group {given.group}")
