"""What keeps a structure whole. Every edit, undo, restore and append passes here before it ends."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from apps.methods.errors import Invalid, quoted
from apps.projects.editing import Edit
from apps.projects.models import Project
from apps.structure import classes, mirror
from apps.structure.cutting import Written, cut_loose_ends
from apps.structure.inheriting import admit_links
from apps.structure.loading import MODELS, TAKING_PART, load_structure, store, store_quietly
from apps.structure.model import FIELDS, Fault, Record, Structure
from apps.worksheets.deleting import mark_deleted
from apps.worksheets.operations import check_rowless, fill_empty_modes, is_untouched
from apps.worksheets.structure_fields import PUBLIC_LINK, STRUCTURE_FIELDS

Logged = Sequence[dict[str, Any]]
_RATING = ("rate", "agree", "accept", "dismiss")
_RESHAPING = {"delete", "restore", "move", "append"}
_PLAIN = {"affects", "classification", "prevention_control", "detection_control", "number"}


def _written(changes: Logged) -> Written:
    written: Written = {}
    for change in changes:
        watched = change.get("field") in {*FIELDS.get(change["entity"], ())} - _PLAIN
        if change["verb"] == "update" and watched:
            part = change["entity"], change["entity_id"]
            written.setdefault(part, {}).setdefault(change["field"], change["old"])
    return written


def _has_structure(project: Project) -> bool:
    shaped = project.processes.filter(~Q(parent="") | Q(focus=False) | ~Q(functions=[]))
    linked = (getattr(project, f"{name}s").filter(wanted) for name, wanted in TAKING_PART.items())
    return any(parts.exists() for parts in (shaped, *linked))


def _reaches_the_structure(project: Project, written: Written) -> bool:
    """Most typing does not, and stays as quick as in a flat project."""
    conditions = TAKING_PART | {"failure_mode": ~Q(key=""), "process": Q()}
    for entity, model in MODELS.items():
        ids = [pk for kind, pk in written if kind == entity]
        if ids and model.objects.filter(conditions[entity], pk__in=ids).exists():
            return True
    return False


def _refuse_inherited_ratings(project: Project, changes: Logged) -> None:
    ids = {c["entity_id"] for c in changes if c["entity"] == "effect" and c["verb"] in _RATING}
    if ids and (effect := project.effects.filter(pk__in=ids).exclude(link="").first()):
        raise Invalid(
            f"This severity comes from the failure {quoted(effect.name)}, and is rated there. "
            "The side panel leads to it.",
            "severity",
        )


def _keep_rows_in_focus(edit: Edit) -> None:
    stray = list(edit.project.causes.filter(mode__process__focus=False))
    for row in (row for row in stray if not is_untouched(row)):
        raise Invalid(
            f"Only a focus element has rows, and {quoted(row.mode.process.name)} would have "
            f"{row.ref}. Delete or move that row, or put the element in focus.",
            "focus",
        )
    if stray:
        mark_deleted(edit, stray)
    fill_empty_modes(edit)
    check_rowless(edit)


def _records(structure: Structure) -> dict[tuple[str, int], Record]:
    parts = (*structure.elements, *structure.effects, *structure.causes)
    return {(record["entity"], record["id"]): record for record in parts}


def _take_writes(structure: Structure, written: Written) -> None:
    """A linked part that is given another name is its own from now on."""
    for part, record in _records(structure).items():
        old = written.get(part, {})
        typed = {field: record[field] for field in old}
        following = mirror.texts_of(structure, record) if old else {}
        differing = [
            f for f in mirror.OF_LINK if f in old and following.get(f, typed[f]) != typed[f]
        ]
        if differing and "link" not in old:
            if "name" not in differing:
                raise Fault("This follows the failure that the cause is.", record, differing[0])
            old["link"] = record["link"]
            structure.put(record, "link", "")
        if old.keys() & {"functions", "parent", "characteristic_key"}:
            if old.get("characteristic_key") == "" and "characteristic" in following:
                mirror.carry_wording(structure, record)
            continue
        for field in (field for field in mirror.WRITABLE.get(part[0], ()) if field in old):
            mirror.take_write(structure, record, field, typed[field])


def _mirror(edit: Edit, structure: Structure, written: Written) -> None:
    """A text that its own part's change replaces is logged, so that an undo brings it back."""
    quiet: dict[tuple[str, int], dict[str, Any]] = {}
    for record, field, text in list(mirror.stale_texts(structure)):
        part = record["entity"], record["id"]
        if written.get(part, {}).keys() & {field, *STRUCTURE_FIELDS[part[0]]}:
            structure.put(record, field, text)
        else:
            quiet.setdefault(part, {})[field] = text
    store(edit, structure)
    store_quietly(quiet)


def _admit(edit: Edit, structure: Structure, written: Written) -> None:
    ends = {
        effect["id"]: structure.failure_by_key[effect["link"]]["id"]
        for effect in structure.effects
        if effect["link"] and written.get(("effect", effect["id"]), {}).get("link") == ""
    }
    if ends:
        modes = edit.project.modes.in_bulk(set(ends.values()))
        effects = list(edit.project.effects.filter(pk__in=ends))
        admit_links(edit, effects, {pk: modes[mode] for pk, mode in ends.items()})


def _carry_classes(edit: Edit, structure: Structure, written: Written) -> None:
    """A row without a characteristic still needs its failure mode's class as it is."""
    functions = [each for old in written.values() for each in old.get("functions", ())]
    moved = {pk for (_, pk), old in written.items() if "characteristic_key" in old}
    if (functions or moved) and (offered := classes.offered(structure, functions, moved)):
        bare = edit.project.causes.filter(characteristic_key="").values_list("mode", flat=True)
        for pk in sorted(offered.keys() - set(bare)):
            structure.put(structure.failure[pk], "classification", offered[pk])


def _mark(edit: Edit, structured: bool) -> None:
    project = edit.project
    if project.structured != structured:
        project.structured, project.arranged_in = structured, edit.revision
        project.save(update_fields=["structured"])


def _mend(edit: Edit, changes: Logged, written: Written) -> None:
    _mark(edit, True)
    structure = load_structure(edit.project)
    structure.check_keys()
    if not edit.reversing:
        _take_writes(structure, written)
        store(edit, structure)
    cut_loose_ends(edit, structure, written, changes)
    structure.check_cycles()
    _admit(edit, structure, written)
    if not edit.reversing:
        _carry_classes(edit, structure, written)
    _mirror(edit, structure, written)
    _mark(edit, structure.in_use)


def settle(edit: Edit, changes: Logged, **signal: object) -> None:
    project, written = edit.project, _written(changes)
    verbs = {c["verb"] for c in changes if c["entity"] in MODELS or c["verb"] == "append"}
    shaped = any(old.keys() & STRUCTURE_FIELDS[part[0]].keys() for part, old in written.items())
    returning = bool(verbs & {"restore", "append"})
    if not (project.structured or shaped or (returning and _has_structure(project))):
        return
    try:
        _refuse_inherited_ratings(project, changes)
        if shaped or verbs & {"create", *_RESHAPING}:
            _keep_rows_in_focus(edit)
        if shaped or verbs & _RESHAPING or _reaches_the_structure(project, written):
            _mend(edit, changes, written)
    except Invalid as error:
        error.field = PUBLIC_LINK if error.field == "link" else error.field
        raise
