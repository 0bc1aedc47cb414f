"""Keeping a profile for other projects, and starting a project with one."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.methods.folding import fold
from apps.methods.settings import PROFILE_SETTINGS, changed_settings
from apps.methods.study import Settings
from apps.profiles.models import SavedProfile
from apps.projects import operations
from apps.projects.editing import Edit
from apps.projects.fields import check_criteria

MAX_PROFILES = 200


def profile_settings(current: Settings, values: Mapping[str, object]) -> Settings:
    for name in values.keys() - {*PROFILE_SETTINGS}:
        raise Invalid(f"A profile has only these: {', '.join(PROFILE_SETTINGS)}.", name[:80])
    return changed_settings(current, values)


def save_profile(
    user: User, name: object, values: Mapping[str, object], criteria: object
) -> SavedProfile:
    """It replaces the user's own of that name. Projects that started from that stay as they are."""
    with at("name"):
        title = inputs.name(name)
    with at("settings"):
        settings = profile_settings(Settings(), values)
    with at("criteria"):
        worded = check_criteria(criteria, settings.in_force)
    content = {
        "name": title,
        "settings": {key: getattr(settings, key) for key in PROFILE_SETTINGS},
        "criteria": worded,
        "saved_at": timezone.now(),
    }
    with transaction.atomic():
        saved, new = SavedProfile.objects.get_or_create(
            folded_name=fold(title), defaults=content | {"owner": user}
        )
        if not saved.may_be_changed_by(user):
            raise Invalid(f"Someone else has saved a profile {quoted(title)}.", "name")
        if new and SavedProfile.objects.count() > MAX_PROFILES:
            raise Invalid(f"An installation keeps at most {MAX_PROFILES} profiles.", "name")
        SavedProfile.objects.filter(pk=saved.pk).update(**content)
    saved.refresh_from_db()
    return saved


def saved_profile(pk: object, field: str) -> SavedProfile:
    known = str(pk).isascii() and str(pk).isdigit() and len(str(pk)) < 18
    if not known or (saved := SavedProfile.objects.filter(pk=int(str(pk))).first()) is None:
        raise Invalid("There is no such profile; it may have been deleted.", field)
    return saved


def delete_profile(user: User, saved: SavedProfile) -> None:
    if not saved.may_be_changed_by(user):
        raise PermissionDenied("Only whoever saved a profile, or an administrator, may delete it.")
    saved.delete()


@contextmanager
def creating_with(
    user: User, values: Mapping[str, object], saved: SavedProfile | None
) -> Iterator[Edit]:
    with operations.creating(user, values) as edit:
        if saved:
            operations.update_settings(edit, saved.settings)
            operations.update_criteria(edit, saved.criteria)
        yield edit
