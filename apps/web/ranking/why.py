"""Why this number?"""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from apps.methods.arrays import indices
from apps.methods.derivation import derivation
from apps.methods.scale import BEFORE
from apps.projects.models import Member
from apps.ratings.cells import Place
from apps.ratings.sources import severity_sources
from apps.ratings.standing import Standings
from apps.scoring.results import latest
from apps.web.charting import method_of
from apps.web.method_picker import offer
from apps.web.pages import page, project_view
from apps.web.ranking.rows import shown_rows


@project_view()
def why(request: HttpRequest, seat: Member, row_id: int) -> HttpResponse:
    project, method = seat.project, method_of(request, seat.project)
    cause = get_object_or_404(project.causes, pk=row_id)
    outcome, state = latest(project, wait=2)
    found = offer(project.scoring, outcome)
    context: dict[str, Any] = {
        "state": state,
        "method": method,
        "methods": found.groups(method),
        "cause": cause,
    }
    if outcome and (place := outcome.place_of(row_id)) is not None:
        [row] = shown_rows(project.pk, outcome, method, indices([place]))
        effects = [
            Place(effect, BEFORE, "severity") for effect in severity_sources(project, cause.mode_id)
        ]
        factors = [*project.profile.keys[1:], *["economy"] * (method.grp_width == 4)]
        places = effects + [Place(cause, BEFORE, factor) for factor in factors]
        standings = Standings.of(project, places)
        context |= {
            "row": row,
            "found": derivation(outcome.stages[BEFORE], method, place),
            "cells": [
                (p, standings[p], sum(v.member.weight for v in standings[p].voices)) for p in places
            ],
            "several_effects": len(effects) > 1,
            "settings": outcome.settings,
            "warning": method.warning(outcome.settings),
            "others": [(each, row["scores"][each.key]) for each in found.able],
        }
    return page(request, seat, "ranking/why.html", **context)
