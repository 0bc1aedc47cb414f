"""The scale editor: levels, labels, criteria and the risk matrix."""

import json
from collections.abc import Iterator
from hashlib import blake2s
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.methods.errors import Invalid, at
from apps.methods.remapping import reread
from apps.methods.scale_checks import FEWEST_LEVELS, MOST_LEVELS, matrix_warnings
from apps.methods.standards import OWN, STANDARD
from apps.methods.study import Settings
from apps.profiles import saving
from apps.profiles.changing import Request, change_scales
from apps.profiles.models import SavedProfile
from apps.projects.access import require
from apps.projects.editing import Conflict, editing
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member, Project
from apps.web.pages import page, project_form, user_of
from apps.web.scales.draft import PARTS, Draft
from apps.web.scales.mapping import review
from apps.web.scales.starting import profile_to_start, starts

FIVE = "standard-5"


def _stamp(project: Project) -> str:
    """Of what the editor shows, so that it replaces no change that it has not shown."""
    shown = Draft.of(project.scoring, project.own_criteria, project.kind)
    return blake2s(json.dumps(vars(shown)).encode(), digest_size=8).hexdigest()


def _started(project: Project, key: str) -> Draft:
    start = profile_to_start(STANDARD if key == FIVE else key)
    scale = {FIVE: 5, STANDARD: 10}.get(key, project.scale)
    settings = saving.profile_settings(Settings(scale), start.settings)
    return Draft.of(settings, start.criteria, project.kind)


def _save(request: HttpRequest, seat: Member, draft: Draft) -> HttpResponse | None:
    """Returns the page that asks for a mapping, if that is due first."""
    with editing(user_of(request), seat.project_id) as edit:
        edit.require(FACILITATOR)
        project, wanted = edit.project, Request(draft.settings(), draft.criteria())
        if request.POST.get("seen") != _stamp(project):
            raise Conflict("Someone else has changed these scales. Save again to replace theirs.")
        with at("settings"):
            new = saving.profile_settings(project.scoring, wanted.settings).in_force
        old = project.profile
        other = (new.levels, new.table) != (old.levels, old.table) or reread(old, new)
        if project.scale_fixed and other:
            context = review(request, edit, wanted, new)
        else:
            context = None
            change_scales(edit, wanted)
    if context:
        carried = [*draft.hidden_fields(), ("seen", request.POST["seen"])]
        return page(request, seat, "settings/mapping.html", carried=carried, **context)
    messages.success(request, "Saved.")
    return None


def _factors(draft: Draft, errors: dict[str, str]) -> Iterator[dict[str, Any]]:
    for factor in draft.named.factors:
        if not (levels := draft.levels.get(factor.key)):
            continue
        path = f"settings.scales.{factor.key}"
        yield {
            "factor": factor,
            "problem": errors.pop(path, "") or errors.pop(f"criteria.{factor.key}", ""),
            "may_add": len(levels) < MOST_LEVELS,
            "may_remove": len(levels) > FEWEST_LEVELS,
            "levels": [
                {part: (level[part], errors.pop(f"{path}[{at}].{part}", "")) for part in PARTS}
                for at, level in enumerate(levels)
            ],
        }


def _matrix(draft: Draft) -> dict[str, Any]:
    down, across = (
        [level["label"] or level["value"] for level in draft.levels[factor.key]]
        for factor in draft.named.factors[:2]
    )
    lines = [
        (s, down[s], list(zip(across, line, strict=True))) for s, line in enumerate(draft.matrix)
    ]
    return {"lines": lines[::-1], "across": across}


def _press(request: HttpRequest, seat: Member, draft: Draft, button: str) -> Draft:
    """The buttons that leave the project as it is."""
    user, (verb, _, pk) = user_of(request), button.partition(" ")
    if verb == "start":
        return _started(seat.project, request.POST.get("start", ""))
    if verb == "keep":
        name = request.POST.get("name")
        saved = saving.save_profile(user, name, draft.settings(), draft.criteria())
        messages.success(request, f"New projects can now start with “{saved}”.")
    elif verb == "forget":
        saving.delete_profile(user, saving.saved_profile(pk, ""))
        messages.success(request, "The profile is deleted. Projects that use it keep their copy.")
    return draft.pressed(button)


@project_form()
def editor(request: HttpRequest, seat: Member) -> HttpResponse:
    project, errors = seat.project, {}
    draft = stored = Draft.of(project.scoring, project.own_criteria, project.kind)
    seen = request.POST.get("seen") or _stamp(project)
    if request.method == "POST":
        require(seat, FACILITATOR)
        draft, button = Draft.sent(request.POST), request.POST.get("do", "save")
        try:
            if button in ("save", "apply"):
                return _save(request, seat, draft) or redirect(request.path)
            draft = _press(request, seat, draft, button)
        except Invalid as error:
            errors[error.field] = error.message
            seen = _stamp(project)
    choices = [(start.key, start.name) for start in starts()]
    choices[:1] = [(STANDARD, "The standard form, 1–10"), (FIVE, "The standard form, 1–5")]
    failed = bool(errors)
    return page(
        request,
        seat,
        "settings/scales.html",
        draft=draft,
        seen=seen,
        unsaved=draft != stored,
        is_own=draft.profile == OWN,
        starts=choices,
        factors=list(_factors(draft, errors)),
        matrix=_matrix(draft),
        notices=matrix_warnings(project.profile) if draft == stored else [],
        deletable=[p for p in SavedProfile.objects.all() if p.may_be_changed_by(user_of(request))],
        name_problem=errors.pop("name", ""),
        problems=list(errors.values()) or ["Nothing was saved; see below."] * failed,
    )
