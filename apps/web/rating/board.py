"""The facilitator's view, for the projector: who has rated, and after the reveal, what."""

from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize

from apps.methods.beliefs import Belief, parse_belief
from apps.methods.errors import Invalid
from apps.methods.group import Verdict, verdict
from apps.projects.editing import Edit, find
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.projects.team import raters_of
from apps.ratings import operations, sessions
from apps.ratings.cells import Place
from apps.ratings.discussion import topics
from apps.ratings.minutes import Record
from apps.ratings.models import Question, Session
from apps.ratings.questions import (
    current_ballots,
    public_ballots,
    questions_of,
    rows_borne_on,
    rows_of,
)
from apps.ratings.standing import Standing, Voice
from apps.web import forms
from apps.web.invitations import standing_invitation
from apps.web.pages import page, project_edit, project_form, project_view, saves, sent, whole_number
from apps.web.paging import paged
from apps.web.rating.deck import controls_of
from apps.web.rating.sessions import session_of
from apps.worksheets.models import Cause, Cell


class SettleForm(forms.Form):
    value = forms.line("Agree another value", size=3)
    reason = forms.line("Reason")


@dataclass
class Tile:
    """One question of the current row."""

    question: Question
    factor: str
    seats: list[tuple[Member, bool]]  # and whether each has answered
    standing: Standing | None  # only once the answers are out
    voices: list[tuple[Voice, Belief | None]]  # with the belief of the round before
    earlier: Verdict | None
    form: SettleForm
    moved_on: bool  # the session is closed, and the cell has been rated again since

    @property
    def answered(self) -> int:
        return sum(done for _, done in self.seats)


def _tiles(session: Session, row: Cause, raters: list[Member], refused: SettleForm) -> list[Tile]:
    asked = questions_of(session, [row])
    questions = list(asked.select_related("cell__effect__mode"))
    answered = set(current_ballots(asked).values_list("question", "member"))
    record = Record(session, asked)
    past = list(
        public_ballots(session).filter(question__in=questions).exclude(belief="").order_by("round")
    )
    tiles = []
    for question in questions:
        standing = record.standings[question.pk] if question.revealed or not session.blind else None
        scale = record.standings[question.pk].scale
        before = {
            b.member_id: parse_belief(b.belief, scale)
            for b in past
            if b.question_id == question.pk and b.round < question.round
        }
        voices = sorted(
            standing.voices if standing else [], key=lambda voice: -voice.belief.expected_score
        )
        then = [voice for voice in voices if voice.member.pk in before]
        beliefs = [before[voice.member.pk] for voice in then]
        prefix = f"q{question.pk}"
        tile = Tile(
            question,
            session.project.profile.name_of(question.cell.factor),
            [(member, (question.pk, member.pk) in answered) for member in raters],
            standing,
            [(voice, before.get(voice.member.pk)) for voice in voices],
            verdict(beliefs, [voice.weight for voice in then], scale) if then else None,
            refused if refused.prefix == prefix else SettleForm(prefix=prefix),
            question.pk in record.moved_on,
        )
        tiles.append(tile)
    return tiles


def _settle(edit: Edit, session_id: int, request: HttpRequest, form: SettleForm) -> None:
    session = session_of(edit.seat, session_id)
    question = find(questions_of(session), request.POST.get("question"), "question")
    with sessions.settling(edit, session, session.questions.filter(pk=question.pk)):
        _settle_cell(edit, question.cell, request, form)


def _settle_cell(edit: Edit, cell: Cell, request: HttpRequest, form: SettleForm) -> None:
    place, reason = Place(cell.owner, cell.stage, cell.factor), form.cleaned_data["reason"]
    if request.POST.get("do") == "accept":
        operations.accept(edit, place)
    elif request.POST.get("do") == "dismiss":
        operations.dismiss_concern(edit, place, reason)
    elif not form.cleaned_data["value"]:
        raise Invalid("Type the score that the team agrees on.", "value")
    elif not reason:
        raise Invalid("Say why the team departs from the group's belief.", "reason")
    else:
        operations.agree(edit, place, form.cleaned_data["value"], reason)


def _progress(session: Session, raters: list[Member]) -> dict[str, Any]:
    waiting = questions_of(session).filter(revealed=False)
    counts = dict(current_ballots(waiting).values_list("member").annotate(Count("pk")))
    return {"waiting": waiting.count(), "progress": [(m, counts.get(m.pk, 0)) for m in raters]}


def _agenda(session: Session, row: Cause, discussing: bool) -> dict[str, Any]:
    """The row's place among the session's rows, and those before and after it."""
    ids = list(rows_of(session).values_list("pk", flat=True))
    found = topics(session) if discussing else []
    topic = next((topic for topic in found if topic.id == row.pk), None)
    if topic:
        ids = [topic.id for topic in found]
    place = ids.index(row.pk) if row.pk in ids else 0
    following = ids[place + 1 : place + 2]
    if topic and not following:  # past the last topic, go back to what was left open
        following = [each.id for each in found if not each.settled and each != topic][:1]
    return {
        "place": place + 1,
        "rows": len(ids),
        "previous": ids[max(place - 1, 0) : place],
        "following": following,
        "topic": topic,
    }


@project_form()
def board(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    form = SettleForm(sent(request), prefix=f"q{request.POST.get('question', '')}")
    if saves(form, seat, lambda edit: _settle(edit, session_id, request, form)):
        return redirect(request.get_full_path())
    with snapshot():
        session, raters = session_of(seat, session_id), list(raters_of(seat.project))
        rows = rows_borne_on(session).select_related("mode__process")
        wanted = whole_number(request, "row") or session.current_row_id
        row = rows.filter(pk=wanted or 0).first() or rows_of(session).first()
        context = _progress(session, raters)
        if row:
            tiles = _tiles(session, row, raters, form)
            context |= {"facts": controls_of(row, seat.project.profile).values()}
            context |= _agenda(session, row, "discuss" in request.GET)
            context |= {"tiles": tiles, "hidden": any(not t.question.revealed for t in tiles)}
    context["invitation"] = standing_invitation(request, seat)
    return page(request, seat, "rating/board.html", session=session, row=row, **context)


@project_view()
def discuss(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    session = session_of(seat, session_id)
    found = topics(session)
    unsettled = [topic for topic in found if not topic.settled]
    return page(
        request,
        seat,
        "rating/discuss.html",
        session=session,
        rescaled=seat.project.changes.filter(verb="rescale", at__gt=session.opened_at).exists(),
        shown=paged(request, found),
        agreeing=sum(topic.all_agree for topic in unsettled),
        disputed=sum(topic.disputed for topic in unsettled),
        differing=any(not topic.all_agree for topic in unsettled),
    )


def _unsettled_rows(session: Session, kind: str) -> list[Cause]:
    ids = [topic.id for topic in topics(session) if getattr(topic, kind) and not topic.settled]
    return list(session.project.causes.filter(pk__in=ids))


def _accept(request: HttpRequest, edit: Edit, session: Session, rows: sessions.Rows) -> None:
    accepted = sessions.accept_revealed(edit, session, rows)
    said = f"The group's belief stands in {accepted:,} cell{pluralize(accepted)}."
    if kept := sessions.standing_agreements(session, rows):
        said += f" In {kept:,} more, the value that you agreed after the reveal stands."
    messages.success(request, said)


@project_edit(FACILITATOR)
def steer(request: HttpRequest, edit: Edit, session_id: int) -> HttpResponse:
    session = session_of(edit.seat, session_id)
    command, _, row_id = request.POST.get("do", "").partition(" ")
    rows = [find(edit.project.causes.all(), row_id, "row")] if row_id else None
    to_discussion = False
    match command:
        case "go" | "discuss":
            sessions.go_to_row(edit, session, rows[0] if rows else None)
        case "reveal":
            sessions.reveal_round(edit, session, rows)
            to_discussion = rows is None
        case "accept" | "accept_agreeing":
            rows = _unsettled_rows(session, "all_agree") if command == "accept_agreeing" else rows
            _accept(request, edit, session, rows)
            to_discussion = not row_id
        case "again" | "again_disputed":
            rows = _unsettled_rows(session, "disputed") if command == "again_disputed" else rows
            sessions.another_round(edit, session, rows)
            sessions.go_to_row(edit, session, rows[0] if rows and row_id else None)
        case "names":
            sessions.update_session(edit, session, {"hide_names": not session.hide_names})
        case "close":
            sessions.close_session(edit, session)
            to_discussion = True
        case _:
            raise Invalid("There is no such command.")
    response = redirect("discuss" if to_discussion else "board", edit.project.pk, session.pk)
    if not to_discussion and (command == "discuss" or "discuss" in request.GET):
        response["Location"] += "?discuss"
    return response
