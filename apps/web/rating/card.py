"""The rating card: its page, the questions that its script reads, and the answers that it sends."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse

from apps.methods.profile import Profile
from apps.methods.scale import BANDS, GRADE_NAMES, GRADES, IMPORTANCE, written
from apps.projects.editing import Edit, editing, find
from apps.projects.fields import RATER
from apps.projects.models import Member, Project
from apps.projects.seats import needs_lending
from apps.ratings.ballots import Answer, cast
from apps.ratings.models import Ballot, Question
from apps.ratings.questions import current_ballots, questions_of, unanswered, with_present_rows
from apps.web.pages import json_body, page, project_edit, project_view, user_of, whole_number
from apps.web.raters import chosen_seat, seats_to_rate_for
from apps.web.rating.sessions import session_of
from apps.worksheets.links import next_links
from apps.worksheets.models import Cause, Effect

# Enough questions around the current one to carry on for a long while without a connection.
BEHIND, AHEAD = 60, 240


_SHORT_TITLES = {"Prevention control": "Prevention", "Detection control": "Detection"}


def controls_of(row: Cause, profile: Profile) -> dict[str, tuple[str, str]]:
    """The texts that its ratings rest on, each with its title. They go by factor or by field."""
    found = {
        factor.key: (
            _SHORT_TITLES.get(factor.control_title, factor.control_title),
            getattr(row, factor.control),
        )
        for factor in profile.factors[1:]
    }
    if profile.has_response:
        found["response"] = "System response", row.system_response
    return {key: fact for key, fact in found.items() if fact[1]}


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


def _question(
    question: Question, effects: list[str], ballot: Ballot | None, own: bool, profile: Profile
) -> dict[str, Any]:
    row, effect = question.row, question.cell.effect
    mode = effect.mode if effect else row.mode  # a severity may arise above the row
    # What a facilitator entered for a seat is not shown again while it is blind.
    visible = ballot and (own or question.revealed or not question.session.blind)
    return {
        "id": question.pk,
        "round": question.round,
        "open": not question.revealed,
        "factor": question.cell.factor,
        "ref": row.ref,
        "step": mode.process.name,
        "mode": mode.name,
        "effect": effect.name if effect else "; ".join(filter(None, effects)),
        "cause": "" if effect else row.name,
        "controls": {} if effect else controls_of(row, profile),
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
    full = asked.select_related("cell__effect__mode__process", "row__mode__process")
    earlier = list(full.filter(pk__lt=centre).reverse()[:BEHIND])[::-1]
    window = earlier + list(full.filter(pk__gte=centre)[:AHEAD])
    with_present_rows(window)
    near = session.questions.filter(pk__in=[question.pk for question in window])
    ballots = {ballot.question_id: ballot for ballot in current_ballots(near).filter(member=rater)}
    profile = seat.project.profile
    effects: dict[int, list[str]] = {}
    of_modes = Effect.objects.filter(mode__in={question.row.mode_id for question in window})
    for mode, name in of_modes.values_list("mode", "name"):
        effects.setdefault(mode, []).append(name)
    for link in next_links(seat.project, list(effects), up=True):
        effects[link.lower] += [link.upper_name] * (link.upper_name not in effects[link.lower])
    return JsonResponse(
        {
            "questions": [
                _question(
                    q, effects.get(q.row.mode_id, []), ballots.get(q.pk), rater == seat, profile
                )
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
