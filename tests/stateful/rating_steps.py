"""Rating, agreeing and sessions, with a plain account of what ought to count."""

from typing import NamedTuple

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from apps.ratings.models import Rating
from apps.ratings.questions import questions_of
from apps.worksheets.models import Cell
from tests.stateful.world import (
    BELIEFS,
    FACILITATORS,
    RATERS,
    SCORES,
    TOP_GRADE,
    World,
    one_of,
    pick,
)

FACTORS = ("severity", "severity", "occurrence", "detection", "economy")
STAGES = ("before", "before", "after", "after", "importance")


class Hidden(NamedTuple):
    belief: str
    secret: str
    author: str
    time: int


def has_sessions(self):
    return self.project.sessions.exists()


class RatingSteps(World):
    def __init__(self):
        super().__init__()
        self.hidden = {}  # by session, cell and seat
        self.last_word = {}  # when each seat's counted rating of a cell was given
        self.rolled_at = {}  # by cell
        self.concerns = set()  # cell and seat of each top-grade severity that nobody has answered
        self.agreed_since_reveal = set()  # session and cell

    def some_cell(self, data, factors=FACTORS):
        """Its address for the API, and its failure mode."""
        if (row := pick(data, self.project.causes.all())) is None:
            return {"ref": "none", "factor": "severity"}, None
        place = {"ref": row.ref, "factor": pick(data, factors), "stage": pick(data, STAGES)}
        if place["factor"] == "severity" and place["stage"] != "importance":
            place["effect"] = pick(data, row.mode.effects.all()).pk
        return place, row.mode_id

    def cell_at(self, place):
        owner = {"effect": place["effect"]} if "effect" in place else {"cause__ref": place["ref"]}
        return self.project.cells.get(stage=place["stage"], factor=place["factor"], **owner)

    def counts(self, cell, seat, belief, time):
        stored = Rating.objects.filter(cell=cell, member=seat).values_list("belief", flat=True)
        assert list(stored) == ([belief] if belief else [])
        if belief:
            self.last_word[cell.pk, seat] = time
        self.concerns.discard((cell.pk, seat))
        if cell.effect_id and belief in TOP_GRADE:
            self.concerns.add((cell.pk, seat))
        elif cell.effect_id:  # the flag may rest on this member, or on the mean
            self.step.answers.add(cell.effect.mode_id)

    def answered(self, cell):
        self.concerns -= {concern for concern in self.concerns if concern[0] == cell.pk}

    @rule(data=st.data(), by=one_of(*RATERS, "vic"), belief=one_of(*BELIEFS))
    def rate_openly(self, data, by, belief):
        place, _ = self.some_cell(data)
        if self.send(by, "post", "ratings/", [place | {"belief": belief}]):
            self.counts(self.cell_at(place), self.seats[by], belief, next(self.clock))

    def did_agree(self, cell, value):
        if cell.effect_id:
            self.step.answers.add(cell.effect.mode_id)
        if value:
            self.answered(cell)
        for question in cell.questions.filter(revealed=True, session__blind=True):
            voted = question.ballots.exclude(belief="").exists()
            mark = (
                self.agreed_since_reveal.add
                if value and voted
                else self.agreed_since_reveal.discard
            )
            mark((question.session_id, cell.pk))

    @rule(data=st.data(), by=one_of(*FACILITATORS), value=one_of(*SCORES, None))
    def agree(self, data, by, value):
        place, _ = self.some_cell(data)
        if self.send(by, "post", "cells/agree/", [place | {"value": value, "reason": "Agreed"}]):
            self.did_agree(self.cell_at(place), value)

    @rule(data=st.data(), by=one_of(*FACILITATORS), verb=one_of("accept", "dismiss"))
    def accept_or_dismiss(self, data, by, verb):
        place, mode = self.some_cell(data, FACTORS[:3])
        reason = {"reason": "Guarded"} if verb == "dismiss" else {}
        if self.send(by, "post", f"cells/{verb}/", [place | reason]) and "effect" in place:
            self.step.answers.add(mode)
            if verb == "dismiss":
                self.answered(self.cell_at(place))

    @precondition(lambda self: self.project.sessions.filter(closed=False).count() < 3)
    @rule(data=st.data(), by=one_of(*FACILITATORS), blind=one_of(True, True, False))
    def open_session(self, data, by, blind):
        factors = pick(
            data, (["severity"], ["severity", "occurrence"], ["occurrence", "detection"])
        )
        body = {"blind": blind, "stage": pick(data, STAGES), "factors": factors}
        self.send(by, "post", "sessions/", body | self.some_rows(data))

    def some_rows(self, data):
        row = pick(data, [None, None, *self.project.causes.all()])
        return {"rows": [row.ref]} if row else {}

    def some_session(self, data):
        sessions = list(self.project.sessions.all())
        return pick(data, [session for session in sessions if not session.closed] * 3 + sessions)

    def _vote(self, data, session, question, by):
        cell, seat, query = question.cell, self.seats[by], ""
        if by == "ana" and data.draw(st.booleans()):
            seat = self.project.members.filter(user=None).first().pk
            query = f"?member={seat}"
        belief, time = pick(data, BELIEFS), next(self.clock)
        row = cell.cause or cell.effect.mode.causes.first()
        secret = f"secret-{time}-of-{by}"
        answer = {"ref": row.ref, "factor": cell.factor, "effect": cell.effect_id}
        answer |= {"belief": belief, "reason": secret}
        if not self.send(by, "put", f"/sessions/{session.pk}/ratings/{query}", [answer]):
            return
        if session.blind:
            self.hidden[session.pk, cell.pk, seat] = Hidden(belief, secret, by, time)
        elif belief:
            self.counts(cell, seat, belief, time)
        elif cell.effect_id:  # a skip may take back this round's rating
            self.concerns.discard((cell.pk, seat))
            self.step.answers.add(cell.effect.mode_id)

    @precondition(has_sessions)
    @rule(data=st.data(), by=one_of(*RATERS))
    def vote(self, data, by):
        session = self.some_session(data)
        if question := pick(data, questions_of(session)):
            self._vote(data, session, question, by)

    @precondition(has_sessions)
    @rule(data=st.data(), by=one_of(*RATERS))
    def vote_where_others_have(self, data, by):
        """Overlaps are what breaks, and chance alone seldom makes them."""
        session = self.some_session(data)
        busy = {cell for _, cell, _ in self.hidden} | {cell for cell, _ in self.last_word}
        asked = list(questions_of(session))
        if question := pick(data, [q for q in asked if q.cell_id in busy] or asked):
            self._vote(data, session, question, by)

    def _revealed(self, session):
        out = set(session.questions.filter(revealed=True).values_list("cell", flat=True))
        due = {key: b for key, b in self.hidden.items() if key[0] == session.pk and key[1] in out}
        for (_, pk, seat), ballot in due.items():
            del self.hidden[session.pk, pk, seat]
            if not ballot.belief:
                continue
            entry = self.project.changes.get(reason=ballot.secret)
            assert entry.member_id == self.seats[ballot.author]
            self.step.authors.add(ballot.author)
            latest = ballot.time > self.last_word.get((pk, seat), 0)
            rolled, lowered = self.rolled_at.get(pk, (0, 0))
            cell = Cell.objects.get(pk=pk)
            concern = cell.effect_id and ballot.belief in TOP_GRADE
            counts = latest and ballot.time > (lowered if concern else rolled)
            assert entry.verb == ("rate" if counts else "supersede")
            if counts:
                self.counts(cell, seat, ballot.belief, ballot.time)

    @precondition(has_sessions)
    @rule(data=st.data(), by=one_of(*FACILITATORS), close=one_of(False, False, True))
    def reveal_or_close(self, data, by, close):
        session = self.some_session(data)
        route, body = ("close", None) if close else ("reveal", self.some_rows(data))
        if self.send(by, "post", f"/sessions/{session.pk}/{route}/", body):
            self._revealed(session)

    @precondition(has_sessions)
    @rule(data=st.data(), by=one_of(*FACILITATORS))
    def another_round(self, data, by):
        session = self.some_session(data)
        self.send(by, "post", f"/sessions/{session.pk}/rounds/", self.some_rows(data))
        again = session.questions.filter(revealed=False).values_list("cell", flat=True)
        self.agreed_since_reveal -= {(session.pk, cell) for cell in again}

    @precondition(has_sessions)
    @rule(data=st.data(), by=one_of(*FACILITATORS))
    def accept_revealed(self, data, by):
        session = self.some_session(data)
        standing = Cell.objects.filter(
            pk__in=[cell for pk, cell in self.agreed_since_reveal if pk == session.pk]
        )
        agreed = set(standing.values_list("pk", "agreed"))
        self.send(by, "post", f"/sessions/{session.pk}/accept/", self.some_rows(data))
        assert set(standing.values_list("pk", "agreed")) == agreed
        self.step.settles = session.pk
        self.step.answers = set(session.questions.values_list("cell__effect__mode", flat=True))

    @precondition(has_sessions)
    @rule(data=st.data(), value=one_of(*SCORES))
    def settle_on_the_board(self, data, value):
        session = self.some_session(data)
        if question := pick(data, questions_of(session).filter(revealed=True)):
            form = {f"q{question.pk}-value": value, f"q{question.pk}-reason": "Discussed"}
            form |= {"do": "agree", "question": question.pk}
            reply = self.press("ana", f"sessions/{session.pk}/", form)
            self.step.settles = session.pk
            if reply and reply.status_code == 302:
                self.did_agree(question.cell, value)
