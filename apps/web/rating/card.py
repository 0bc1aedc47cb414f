"""The rating card: its page, the questions that its script reads, and the answers that it sends."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods.scale import BANDS, FACTORS, GRADE_NAMES, GRADES, IMPORTANCE
from apps.projects.editing import Edit, find
from apps.projects.fields import RATER
from apps.projects.models import Member
from apps.ratings.ballots import Answer, cast
from apps.ratings.models import Ballot, Question
from apps.ratings.questions import current_ballots, questions_of, unanswered, with_present_rows
from apps.web.pages import json_body, page, project_edit, project_view, whole_number
from apps.web.raters import chosen_seat, seats_to_rate_for
from apps.web.rating.sessions import session_of
from apps.worksheets.models import Effect

# Enough questions around the current one to carry on for a long while without a connection.
BEHIND, AHEAD = 60, 240


@project_view(RATER)
def card(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    project, session = seat.project, session_of(seat, session_id)
    rater = chosen_seat(seat, request.GET.get("as"))
    criteria = project.criteria
    if session.stage == IMPORTANCE:
        criteria = dict.fromkeys(FACTORS, [""] * project.scale)
    config = {
        "store": f"unsent {seat.pk} {rater.pk} {session.pk}",
        "as": rater.pk if rater != seat else "me",
        "answerTo": "blind" if session.blind else "openly",
        "stage": session.stage,
        "criteria": criteria,
        "grades": [
            {"grade": grade, "name": name, "band": band}
            for grade, name, band in zip(GRADES, GRADE_NAMES, BANDS[project.scale], strict=True)
        ],
    }
    context = {"session": session, "config": config, "rater": rater}
    return page(request, seat, "rating/card.html", raters=seats_to_rate_for(seat), **context)


def _question(
    question: Question, effects: list[str], ballot: Ballot | None, own: bool
) -> dict[str, Any]:
    row, effect = question.row, question.cell.effect
    # What a facilitator entered for a seat is not shown again while it is blind.
    visible = ballot and (own or question.revealed or not question.session.blind)
    return {
        "id": question.pk,
        "round": question.round,
        "open": not question.revealed,
        "factor": question.cell.factor,
        "ref": row.ref,
        "step": row.mode.process.name,
        "mode": row.mode.name,
        "effect": effect.name if effect else "; ".join(filter(None, effects)),
        "cause": "" if effect else row.name,
        "prevention": "" if effect else row.prevention_control,
        "detection": "" if effect else row.detection_control,
        "answered": ballot is not None,
        "belief": ballot.belief if ballot and visible else None,
        "reason": ballot.reason if ballot and visible else "",
    }


@project_view(RATER)
def questions(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    """Those around the question `at`, the facilitator's row (`follow`), or the first unanswered."""
    session, rater = session_of(seat, session_id), chosen_seat(seat, request.GET.get("as"))
    asked, lead = questions_of(session), session.current_row
    led = list(questions_of(session, [lead]).values_list("pk", flat=True)) if lead else []
    owed = unanswered(asked, rater).values_list("pk", flat=True)
    centre = whole_number(request, "at") or (
        led[0] if led and "follow" in request.GET else owed.first() or 0
    )
    full = asked.select_related("cell__effect", "row__mode__process")
    earlier = list(full.filter(pk__lt=centre).reverse()[:BEHIND])[::-1]
    window = earlier + list(full.filter(pk__gte=centre)[:AHEAD])
    with_present_rows(window)
    near = session.questions.filter(pk__in=[question.pk for question in window])
    ballots = {ballot.question_id: ballot for ballot in current_ballots(near).filter(member=rater)}
    effects: dict[int, list[str]] = {}
    of_modes = Effect.objects.filter(mode__in={question.row.mode_id for question in window})
    for mode, name in of_modes.values_list("mode", "name"):
        effects.setdefault(mode, []).append(name)
    return JsonResponse(
        {
            "questions": [
                _question(q, effects.get(q.row.mode_id, []), ballots.get(q.pk), rater == seat)
                for q in window
            ],
            "start": asked.filter(pk__lt=centre).count() - len(earlier),
            "total": asked.count(),
            "open": asked.filter(revealed=False).count(),
            "owed": owed.count(),
            "led": led,
            "closed": session.closed,
        }
    )


@project_edit(RATER, shared=True)
def answer_blind(request: HttpRequest, edit: Edit, session_id: int) -> HttpResponse:
    """A blind ballot changes nothing but itself, so a whole room's can be saved side by side."""
    return _answer(request, edit, session_id, blind=True)


@project_edit(RATER)
def answer_openly(request: HttpRequest, edit: Edit, session_id: int) -> HttpResponse:
    return _answer(request, edit, session_id, blind=False)


def _answer(request: HttpRequest, edit: Edit, session_id: int, blind: bool) -> HttpResponse:
    body = json_body(request)
    asked = Question.objects.filter(
        session=session_id, session__project=edit.project, session__blind=blind
    )
    question = find(asked.select_related("session"), body.get("question"), "question")
    given = Answer(question, body.get("belief"), body.get("reason"), body.get("round"))
    [ballot] = cast(edit, question.session, [given], chosen_seat(edit.seat, body.get("as")))
    return JsonResponse({"belief": ballot.belief})
