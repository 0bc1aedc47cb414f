"""Giving a project another profile or other levels, with a mapping for the ratings that it has."""

from collections.abc import Mapping
from typing import NamedTuple

from django.db import transaction

from apps.grid.models import Act
from apps.methods.errors import Invalid, at
from apps.methods.profile import Profile
from apps.methods.remapping import Moves, check_moves, proposed_moves, reread
from apps.methods.scale import IMPORTANCE, SOD
from apps.profiles import moving
from apps.profiles.effect import Effect, effect_of, improvements, standings
from apps.profiles.saving import profile_settings
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.projects.models import Project
from apps.projects.operations import store_settings, update_criteria


class Request(NamedTuple):
    settings: Mapping[str, object]
    criteria: object = None
    mapping: Mapping[str, object] | None = None  # by factor: from each old level to a new one


class Preview(NamedTuple):
    mapping: dict[str, Moves]  # as it was asked for, and proposed where it was not
    effect: Effect


def factors_to_map(project: Project, new: Profile) -> list[str]:
    old, rated = project.profile, set(project.cells.values_list("factor", flat=True).distinct())
    return [key for key in reread(old, new) if project.scale_fixed and key in {*SOD, *rated}]


def _mapping(project: Project, new: Profile, request: Request, propose: bool) -> dict[str, Moves]:
    old, given, found = project.profile, request.mapping or {}, {}
    wanted = factors_to_map(project, new)
    for key in given.keys() - {*wanted}:
        raise Invalid("This factor keeps its levels, or has no ratings to map.", key[:40])
    for key in wanted:
        scales = old.scale(key), new.scale(key)
        with at(key):
            if key not in given and not propose:
                raise Invalid("This project has ratings. Say what each of its old levels becomes.")
            found[key] = (
                check_moves(given[key], *scales) if key in given else proposed_moves(*scales)
            )
    return found


def _require_closed_sessions(project: Project) -> None:
    if session := project.sessions.filter(closed=False).first():
        raise Conflict(f"Close the session “{session}” first: its members rate on the old levels.")


def _require_still_unconfirmed(project: Project, waiting: set[tuple[str, str]]) -> None:
    """Merged levels can blur which action a better re-rating is waiting for."""
    if waiting and (refs := sorted({ref for ref, _ in waiting & improvements(project).counted})):
        raise Conflict(
            f"On the new levels, the unconfirmed re-rating of {', '.join(refs[:10])} would count "
            "as achieved. Complete the action that it waits for, or clear the re-rating, first."
        )


def _move_ratings(edit: Edit, new: Profile, mapping: dict[str, Moves]) -> None:
    project, old = edit.project, edit.project.profile
    told = {}
    for key, moves in mapping.items():
        scales = old.scale(key), new.scale(key)
        moving.move_cells(
            project.cells.filter(factor=key).exclude(stage=IMPORTANCE), *scales, moves
        )
        told[key] = [f"{scales[0].named(a)} → {scales[1].named(b)}" for a, b in moves.items()]
        if key in SOD:
            moving.move_expectations(edit, key, moves)
    if (scales := (old.economy.scale, new.economy.scale))[0] != scales[1]:
        moving.move_cells(project.cells.filter(stage=IMPORTANCE), *scales, proposed_moves(*scales))
    if old.rates_detection != new.rates_detection:
        moving.drop_cells(edit, project.cells.filter(factor="detection"))
        moving.move_expectations(edit, "detection", {})
        told["detection"] = ["rated from now on" if new.rates_detection else "no longer rated"]
    # What an undo would put back is on the old levels.
    Act.objects.filter(member__project=project).delete()
    edit.log("rescale", project, new=told)


def change_scales(edit: Edit, request: Request, propose: bool = False) -> dict[str, Moves]:
    """Releases stay as they are. With `propose`, a mapping that is missing is our own."""
    edit.require(FACILITATOR)
    project, edit.undoable = edit.project, False
    with at("settings"):
        settings = profile_settings(project.scoring, request.settings)
    with at("mapping"):
        mapping = _mapping(project, settings.in_force, request, propose)
    old, new, waiting = project.profile, settings.in_force, set[tuple[str, str]]()
    moved = any(was != to for moves in mapping.values() for was, to in moves.items())
    if project.scale_fixed and (moved or new.levels != old.levels):
        _require_closed_sessions(project)
        waiting = improvements(project).waiting
        _move_ratings(edit, new, mapping)
    elif new.has_response != old.has_response:
        _require_closed_sessions(project)
    store_settings(edit, settings)
    _require_still_unconfirmed(project, waiting)
    if request.criteria is not None:
        with at("criteria"):
            update_criteria(edit, request.criteria)
    return mapping


def preview_scales(edit: Edit, request: Request) -> Preview:
    """The change itself is made and taken back, so the preview cannot differ from it."""
    before, logged = standings(edit.project), len(edit.changes)
    try:
        with transaction.atomic():
            mapping = change_scales(edit, request, propose=True)
            effect = effect_of(before, standings(edit.project))
            transaction.set_rollback(True)
    finally:
        del edit.changes[logged:]
        edit.project.refresh_from_db()
    return Preview(mapping, effect)
