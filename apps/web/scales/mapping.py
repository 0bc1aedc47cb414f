"""Between editing a rated project's levels and saving them: the mapping, and its effect."""

from hashlib import blake2s
from typing import Any

from django.http import HttpRequest

from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.scale import written
from apps.profiles.changing import Preview, Request, change_scales, factors_to_map, preview_scales
from apps.projects.editing import Conflict, Edit
from apps.ratings.models import Rating
from apps.records.releases import changed_since_release

COUNTS = {
    "rated": "Rows with an RPN",
    "high": "High",
    "safety": "With a safety flag",
    "needs_action": "Need action",
}


def _stamp(found: Preview) -> str:
    return blake2s(repr(found).encode(), digest_size=8).hexdigest()


def _detection_ratings(edit: Edit) -> int:
    cells = edit.project.cells.filter(factor="detection")
    return cells.exclude(agreed=None).count() + Rating.objects.filter(cell__in=cells).count()


def review(
    request: HttpRequest, edit: Edit, wanted: Request, new: Profile
) -> dict[str, Any] | None:
    """Makes the change if this very effect has been shown. Otherwise, returns what to show."""
    old, sent, problem = edit.project.profile, request.POST, ""
    keys = factors_to_map(edit.project, new)
    asked = {
        key: {v: sent.get(f"{key}:{v}") for v in map(written, old.scale(key).values)}
        for key in keys
    }
    chosen = {key: moves for key, moves in asked.items() if all(moves.values())}
    found = None
    try:
        found = preview_scales(edit, wanted._replace(mapping=chosen))
    except Invalid as error:
        if isinstance(error, Conflict) or not error.field.startswith("mapping"):
            raise
        problem = error.message
    if found and sent.get("do") == "apply":
        if sent.get("shown") == _stamp(found):
            change_scales(edit, wanted._replace(mapping=found.mapping))
            return None
        problem = "Nothing is changed yet: the effect is now another. Check it, then apply it."

    def target(key: str, value: float) -> object:
        return written(found.mapping[key][value]) if found else asked[key][written(value)]

    return {
        "old": old,
        "new": new,
        "problem": problem,
        "mappings": [
            {
                "factor": new.by_key[key],
                "options": [(written(v), new.scale(key).named(v)) for v in new.scale(key).values],
                "levels": [
                    (written(v), old.scale(key).named(v), target(key, v))
                    for v in old.scale(key).values
                ],
            }
            for key in keys
        ],
        "effect": found and found.effect,
        "counts": [(title, *found.effect.counts[key]) for key, title in COUNTS.items() if found],
        "shown": found and _stamp(found),
        "dropped": _detection_ratings(edit) if not new.rates_detection else 0,
        "moves_ratings": old.levels != new.levels or bool(keys),
        "unreleased": changed_since_release(edit.project),
    }
