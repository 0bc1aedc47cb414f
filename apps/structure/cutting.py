"""What follows when a link is cut, or when the far end of a link or of another key is gone."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Q

from apps.projects.editing import Edit
from apps.projects.models import Project
from apps.ratings.sources import rated_cells
from apps.structure.inheriting import Inheritance, replace_ratings
from apps.structure.loading import MODELS, load_structure, store
from apps.structure.model import Loose, Structure, unknown_key
from apps.worksheets.deleting import mark_deleted
from apps.worksheets.models import Effect, FailureMode, Process
from apps.worksheets.operations import add_effect, update_parts

Written = dict[tuple[str, int], dict[str, Any]]  # by entity and id: the fields' earlier values
CUT = "What it was linked to is gone"


def _nearest_left(project: Project, structure: Structure, key: str) -> str:
    """The parts of a deleted element move up."""
    gone = Process.with_deleted.filter(project=project).exclude(deleted_in=None).exclude(key="")
    parents = dict(gone.values_list("key", "parent"))
    while key in parents:
        key = parents.pop(key)
    return key if key in structure.element_by_key else ""


def _clear(edit: Edit, structure: Structure, loose: Loose) -> None:
    record, field, key = loose
    if field == "functions":
        for function in record["functions"]:
            function["serves"] = [other for other in function["serves"] if other != key]
        structure.touch(record)
    elif field == "parent":
        structure.put(record, field, _nearest_left(edit.project, structure, key))
    else:
        structure.put(record, field, "")


def _was_typed(loose: Loose, written: Written) -> bool:
    old = written.get((loose.record["entity"], loose.record["id"]), {})
    if loose.field == "functions" and "functions" in old:
        return all(loose.key not in function["serves"] for function in old["functions"])
    return loose.field in old


def _as_it_was(
    project: Project, written: Written, moves: dict[int, int], deletions: set[int]
) -> Structure:
    cut = {
        entity: ~Q(link="") | Q(pk__in=[pk for kind, pk in written if kind == entity])
        for entity in ("effect", "cause")
    }
    before = load_structure(project, cut, deletions)
    for part in (*before.effects, *before.causes):
        part["link"] = written.get((part["entity"], part["id"]), {}).get("link", part["link"])
    for row in before.causes:
        row["mode"] = moves.get(row["id"], row["mode"])
    before.effects = [effect for effect in before.effects if effect["mode"] in before.failure]
    before.causes = [row for row in before.causes if row["mode"] in before.failure]
    return before


def idle_effect(edit: Edit, mode: FailureMode) -> Effect:
    """The blank effect that a failure mode began with, or else a new one."""
    blank = mode.effects.filter(name="", link="")
    used = rated_cells().filter(effect__in=blank).values("effect")
    asked = Q(cells__questions__session__closed=False)
    return blank.exclude(pk__in=used).exclude(asked).first() or add_effect(edit, mode, {})


def _lost_ways_up(before: Structure, now: Structure) -> Iterator[tuple[int, int]]:
    """Each failure that a cause no longer joins to the one above, with that one."""
    links = now.links()
    # A row that is split off stands under a failure mode of the same name.
    joined = {(link.lower, name) for link in links for name in (link.upper, link.upper_name)}
    kept_as_effect = {link[:2] for link in before.links() if link.effect}
    lost = {link[:2]: link.upper_name for link in before.links() if link.cause}
    for (lower, upper), name in lost.items():
        still = (lower, upper) in joined or (name and (lower, name) in joined)
        if lower in now.failure and not still and (lower, upper) not in kept_as_effect:
            yield lower, upper


def _leave_ratings(edit: Edit, now: Structure, inheritance: Inheritance, loose: set[Any]) -> None:
    project, before = edit.project, inheritance.before
    linked = {(part["entity"], part["id"]): part["link"] for part in (*now.effects, *now.causes)}
    for part in (*before.effects, *before.causes):
        place, far = (part["entity"], part["id"]), before.failure_by_key.get(part["link"])
        if not far or linked.get(place) == part["link"] or (edit.reversing and place not in loose):
            continue
        own = MODELS[place[0]].objects.filter(pk=place[1]).first()
        if linked.get(place):
            if isinstance(own, Effect):
                inheritance.admit_relink(own, far["id"])
        elif isinstance(own, Effect):
            inheritance.leave_severity(own, far["id"])
        elif own:
            inheritance.leave_likelihood(own, far["id"])
    for lower, upper in () if edit.reversing else _lost_ways_up(before, now):
        effect = add_effect(
            edit, project.modes.get(pk=lower), {"name": before.failure[upper]["name"]}
        )
        inheritance.leave_severity(effect, upper)


def cut_loose_ends(
    edit: Edit, structure: Structure, written: Written, changes: Sequence[dict[str, Any]]
) -> None:
    """A key that was just typed must name something. Any other that names nothing is cleared."""
    project, loose = edit.project, list(structure.loose_ends())
    for end in loose:
        if _was_typed(end, written):
            raise unknown_key(end)
    for end in loose:
        part = end.record["entity"], end.record["id"]
        if end.field in ("link", "parent"):
            written.setdefault(part, {})[end.field] = end.key
        _clear(edit, structure, end)
    usual, edit.reason = edit.reason, CUT
    store(edit, structure)
    moves = {
        change["entity_id"]: change["detail"]["from"][0]
        for change in reversed(changes)
        if (change["entity"], change["verb"]) == ("cause", "move")
    }
    deleted = any(change["verb"] == "delete" for change in changes)
    if deleted or moves or any(old.get("link") for old in written.values()):
        keys = {end.key for end in loose if end.field == "link"}
        gone = FailureMode.with_deleted.filter(project=project, key__in=keys)
        deletions = {edit.revision, *filter(None, gone.values_list("deleted_in", flat=True))}
        before = _as_it_was(project, written, moves, deletions)
        parts = {(end.record["entity"], end.record["id"]) for end in loose}
        _leave_ratings(edit, structure, Inheritance(edit, before, deletions), parts)
    edit.reason = usual


def join_again(edit: Edit, deletion: int, **signal: object) -> None:
    """The deleted parts are back. What was cut with them is joined, unless it has changed since."""
    project = edit.project
    cuts = list(project.changes.filter(revision=deletion, reason=CUT, entity__in=MODELS))
    if not cuts:
        return
    since = project.changes.filter(revision__gt=deletion, entity_id__in={c.entity_id for c in cuts})
    touched = set(since.values_list("entity", "entity_id"))
    rescaled = project.changes.filter(revision__gt=deletion, verb="rescale").exists()
    spare = []
    for change in cuts:
        part = MODELS[change.entity].objects.filter(pk=change.entity_id).first()
        if part is None or (change.entity, part.pk) in touched:
            continue
        if change.verb == "update" and getattr(part, change.field) == change.new:
            update_parts(edit, {part: {change.field: change.old}})
        elif change.verb == "create" and part.mode.effects.count() > 1:
            spare.append(part)
        elif change.verb == "inherit" and change.detail:
            replace_ratings(edit, part, [] if rescaled else change.detail["was"])
    mark_deleted(edit, spare)
