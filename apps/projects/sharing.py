"""Opening a project to groups: directly, or by the folder that it is in."""

from collections.abc import Mapping

from django.db.models import QuerySet

from apps.accounts.models import Group, User
from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.folding import fold
from apps.projects.access import group_role, role_with
from apps.projects.editing import Conflict, Edit, M, find, overseeing
from apps.projects.fields import FACILITATOR, NO_FOLDER, ROLES, VIEWER
from apps.projects.models import Folder, Grant, Member
from apps.projects.seats import make_own

VERBS = ("grant", "ungrant", "file")


def one_of_the_site(model: type[M], pk: object) -> M:
    """`find`, for what belongs to no project."""
    what = str(model._meta.verbose_name)
    try:
        return find(model._default_manager.all(), pk, what)
    except Invalid:
        raise Invalid(f"There is no such {what}; it may have been deleted.", what) from None


def group_and_role(values: Mapping[str, object]) -> tuple[Group, str]:
    checks: dict[str, inputs.Check] = {"group": lambda pk: pk, "role": inputs.one_of(ROLES)}
    chosen = inputs.checked({"group": None, "role": VIEWER, **values}, checks)
    return one_of_the_site(Group, chosen["group"]), chosen["role"]


def grant(edit: Edit, values: Mapping[str, object]) -> Grant:
    """A group that has a role here already gets the new one."""
    edit.require(FACILITATOR, even_if_archived=True)
    group, role = group_and_role(values)
    old = edit.project.grants.filter(group=group).values_list("role", flat=True).first()
    given, _ = edit.project.grants.update_or_create(group=group, defaults={"role": role})
    if old != role:
        edit.log("grant", given, old=old, new=role)
        follow_groups(edit)
    return given


def withdraw(edit: Edit, given: Grant) -> None:
    edit.require(FACILITATOR, even_if_archived=True)
    if given.folder:
        raise Conflict(f"This role comes with the folder {given.folder}. An administrator sets it.")
    edit.log("ungrant", given, old=given.role)
    given.delete()
    follow_groups(edit)


def folder_name(value: object) -> str:
    if (name := inputs.name(value)) == NO_FOLDER:
        raise Invalid("A dash stands for no folder, so it cannot name one.")
    return name


def folder_named(name: str) -> Folder:
    """A new name makes a folder."""
    return Folder.objects.get_or_create(folded_name=fold(name), defaults={"name": name})[0]


def move_to_folder(edit: Edit, name: object) -> None:
    """No name takes the project out of its folder."""
    edit.require(FACILITATOR, even_if_archived=True)
    with at("folder"):
        wanted = inputs.label(name) and folder_name(name)
    project, folder = edit.project, folder_named(wanted) if wanted else None
    if folder != project.folder:
        old, new = (each and each.name for each in (project.folder, folder))
        edit.log("file", project, old=old, new=new)
        project.folder = folder
        project.save(update_fields=["folder"])
        follow_groups(edit)


def _role_due(seat: Member) -> str:
    assert seat.user is not None
    return role_with(seat, group_role(seat.user, seat.project))


def _lent(seats: QuerySet[Member]) -> QuerySet[Member]:
    return seats.filter(lent=True, removed=False).select_related("user")


def follow_groups(edit: Edit) -> None:
    """Bring the lent seats in line with the groups. Their ratings go on counting.

    Access never waits for this. It keeps the team list true, and with it who is asked and mailed.
    """
    for seat in _lent(edit.project.members.all()):
        role = _role_due(seat)
        changed = {"role": role} if role else {"removed": True}
        edit.update(seat, changed, reason="Their role came from a group")
        if role and role == seat.own_role:
            make_own(seat)


def follow_groups_everywhere(seats: QuerySet[Member], by: User | str) -> None:
    """After a change outside any project. `seats` are those that it may bear on."""
    behind = {
        s.project_id for s in _lent(seats).select_related("project") if s.role != _role_due(s)
    }
    for project_id in sorted(behind):
        with overseeing(project_id, by) as edit:
            follow_groups(edit)
