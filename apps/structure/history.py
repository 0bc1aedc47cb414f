"""A change of the structure as the history shows it: by names, not by keys."""

from typing import Any

from apps.projects.models import Change
from apps.structure.loading import load_elements
from apps.structure.wording import functions_in_words
from apps.worksheets.models import FailureMode, Process

_KEYED: dict[tuple[str, str], Any] = {
    ("process", "parent"): Process,
    ("effect", "link"): FailureMode,
    ("cause", "link"): FailureMode,
    ("action", "failure"): FailureMode,
}
_NESTED = {("failure_mode", "function"), ("cause", "characteristic_key"), ("process", "functions")}


def structure_in_words(change: Change) -> tuple[str, str] | None:
    """The old and the new value of an update, or None if it is about something else."""
    about, values = (change.entity, change.field), (change.old, change.new)
    if model := _KEYED.get(about):
        keyed = model.with_deleted.filter(project=change.project_id, key__in=map(str, values))
        names = dict(keyed.exclude(key="").values_list("key", "name"))
    elif about in _NESTED:
        structure = load_elements(change.project)
        names = {
            k: p.own["name"] for k, p in (structure.function | structure.characteristic).items()
        }
    else:
        return None
    if change.field == "functions":
        try:
            old, new = (functions_in_words(each, names) for each in values)
        except (KeyError, TypeError, AttributeError):  # a file's history may hold anything
            return None
        return "\n".join(x for x in old if x not in new), "\n".join(x for x in new if x not in old)
    old_name, new_name = (names.get(str(key), "(deleted)") if key else "" for key in values)
    return old_name, new_name
