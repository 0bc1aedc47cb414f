"""The rating card: its page, the questions that its script reads, and the answers that it sends."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods.scale import BANDS, GRADE_NAMES, GRADES, IMPORTANCE, written
from apps.projects.compiled import compiled
from apps.projects.editing import Edit, editing, find
from apps.projects.fields import RATER
from apps.projects.models import Member, Project
from apps.projects.seats import needs_lending
from apps.ratings.ballots import Answer, cast
from apps.ratings.models import Question
from apps.ratings.sessions import touch
from apps.web.pages import json_body, page, project_edit, project_view, user_of, whole_number
from apps.web.raters import chosen_seat, seats_to_rate_for
from apps.web.rating.deck import deck_of
from apps.web.rating.sessions import session_of


def _asking(project: Project, key: str, stage: str) -> dict[str, Any]:
    """Where every level has a word of its own, grades would only be a second set of words."""
    factor, scale = project.profile.by_key[key], project.profile.scale(key, stage)
    texts = [""] * len(scale) if stage == IMPORTANCE else project.criteria[key]
    bands = BANDS[len(scale)] if scale.graded and (len(scale) == 10 or not scale.labels) else ()
    return {
        "name": factor.name.lower(),
        "question": factor.question,
        "levels": [
            {"value": written(value), "label": scale.label_of(value), "text": text}
            for value, text in zip(scale.values, texts, strict=True)
        ],
        "grades": [
            {"grade": grade, "name": name, "band": band}
            for grade, name, band in zip(GRADES, GRADE_NAMES, bands, strict=False)
        ],
    }


@project_view(RATER)
def card(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    session = session_of(seat, session_id)
    if needs_lending(seat) and not session.closed:  # so that the room sees whom it waits for
        with editing(user_of(request), seat.project_id) as edit:
            seat = edit.seat
            for each in edit.project.sessions.filter(closed=False):
                touch(each)  # a seat alone raises no revision
    project, rater = seat.project, chosen_seat(seat, request.GET.get("as"))
    config: dict[str, Any] = {
        "store": f"unsent {seat.pk} {rater.pk} {session.pk}",
        "as": rater.pk if rater != seat else "me",
        "answerTo": "blind" if session.blind else "openly",
        "stage": session.stage,
        "factors": {key: _asking(project, key, session.stage) for key in project.profile.by_key},
    }
    graded = any(config["factors"][key]["grades"] for key in project.profile.keys)
    context = {"graded": graded, "session": session, "config": config, "rater": rater}
    return page(request, seat, "rating/card.html", raters=seats_to_rate_for(seat), **context)


@project_view(RATER)
def questions(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    """Those around the question `at`, the facilitator's row (`follow`), or the first unanswered."""
    session, rater = session_of(seat, session_id), chosen_seat(seat, request.GET.get("as"))
    at, follow = whole_number(request, "at"), "follow" in request.GET
    return JsonResponse(deck_of(session, rater, rater == seat, at, follow))


@project_edit(RATER, shared=True)
def answer_blind(request: HttpRequest, edit: Edit, session_id: int) -> HttpResponse:
    """A blind ballot changes nothing but itself, so a whole room's can be saved side by side."""
    return _answer(request, edit, session_id, blind=True)


@project_edit(RATER)
def answer_openly(request: HttpRequest, edit: Edit, session_id: int) -> HttpResponse:
    return _answer(request, edit, session_id, blind=False)


@compiled
def _question(project: int, session: int, pk: int) -> QuerySet[Question]:
    asked = Question.objects.filter(pk=pk, session=session, session__project=project)
    return asked.select_related("session", "cell")


def _answer(request: HttpRequest, edit: Edit, session_id: int, blind: bool) -> HttpResponse:
    def asked(pk: int) -> list[Question]:
        return [q for q in _question(edit.project.pk, session_id, pk) if q.session.blind == blind]

    body = json_body(request)
    question = find(asked, body.get("question"), "question")
    given = Answer(question, body.get("belief"), body.get("reason"), body.get("round"))
    [ballot] = cast(edit, question.session, [given], chosen_seat(edit.seat, body.get("as")))
    return JsonResponse({"belief": ballot.belief})
