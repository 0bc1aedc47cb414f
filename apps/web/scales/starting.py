"""The profiles that a project can start from: those that come with the product, and saved ones."""

from typing import NamedTuple

from apps.methods.scale import SOD, one_to
from apps.methods.scale_checks import levels_in
from apps.methods.standards import OWN, PROFILES
from apps.profiles.models import SavedProfile
from apps.profiles.saving import saved_profile

SAVED = "saved-"
FIRST_LEVELS = 5


class Start(NamedTuple):
    key: str
    name: str
    about: str


def starts() -> list[Start]:
    saved = SavedProfile.objects.select_related("owner")
    return [
        *(Start(key, profile.name, profile.about) for key, profile in PROFILES.items()),
        *(
            Start(f"{SAVED}{each.pk}", each.name, f"Saved by {each.owner or 'a former user'}.")
            for each in saved
        ),
    ]


def profile_to_start(key: str) -> SavedProfile:
    """One that comes with the product is given in the same form, though it is not stored."""
    if key.startswith(SAVED):
        return saved_profile(key.removeprefix(SAVED), "profile")
    scales = dict.fromkeys(SOD, levels_in(one_to(FIRST_LEVELS))) if key == OWN else None
    return SavedProfile(settings={"profile": key, "scales": scales})
