"""The card on which a member sends ideas."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404

from apps.gathering.fields import MAX_TEXT, TEXTS
from apps.gathering.ideas import send_ideas
from apps.gathering.models import Gathering
from apps.gathering.taking import sessions_from
from apps.projects.editing import Edit
from apps.projects.fields import RATER
from apps.projects.models import Member
from apps.web import news
from apps.web.pages import json_body, page, project_edit, project_view
from apps.web.subscriptions import pulse_of


def gathering_of(seat: Member, gathering_id: int) -> Gathering:
    return get_object_or_404(seat.project.gatherings.select_related("process"), pk=gathering_id)


def purpose_of(gathering: Gathering) -> str:
    """What the step or function should do, and so can fail at."""
    if (step := gathering.process) is None:
        return ""
    own = [(f["name"], f["requirement"]) for f in step.functions if f["key"] == gathering.function]
    return " · ".join(filter(None, own[0] if own else (step.function, step.requirement)))


def _own_ideas(gathering: Gathering, seat: Member) -> list[dict[str, str]]:
    own = gathering.ideas.filter(member=seat.pk)
    return [{name: getattr(idea, name) for name in ("key", *TEXTS)} for idea in own]


@project_view(RATER)
def card(request: HttpRequest, seat: Member, gathering_id: int) -> HttpResponse:
    gathering = gathering_of(seat, gathering_id)
    config = {"store": f"ideas {seat.user_id} {gathering.pk}", "ideas": _own_ideas(gathering, seat)}
    return page(
        request,
        seat,
        "gathering/card.html",
        gathering=gathering,
        purpose=purpose_of(gathering),
        rating=sessions_from(gathering).filter(closed=False).first(),
        config=config,
        longest=MAX_TEXT,
    )


@project_edit(RATER)
def send(request: HttpRequest, edit: Edit, gathering_id: int) -> HttpResponse:
    gathering, body = gathering_of(edit.seat, gathering_id), json_body(request)
    send_ideas(edit, gathering, [{name: body.get(name) for name in ("key", *TEXTS)}])
    return JsonResponse({"ideas": _own_ideas(gathering, edit.seat)})


@project_view()
def pulse(request: HttpRequest, seat: Member, gathering_id: int) -> HttpResponse:
    return pulse_of(request, seat, news.of_gatherings, gathering_of(seat, gathering_id).pk)
