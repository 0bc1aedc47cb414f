"""Rating, agreeing and sessions, with a plain account of what ought to count."""

from typing import NamedTuple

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
    step,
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

    def some_cell(self, factors=FACTORS):
        """Its address for the API, and its failure mode."""
        if (row := self.pick(self.project.causes.all())) is None:
            return {"ref": "none", "factor": "severity"}, None
        place = {"ref": row.ref, "factor": self.pick(factors), "stage": self.pick(STAGES)}
        if place["factor"] == "severity" and place["stage"] != "importance":
            place["effect"] = self.pick(row.mode.effects.all()).pk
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

    @step(3, by=(*RATERS, "vic"), belief=BELIEFS)
    def rate_openly(self, by, belief):
        place, _ = self.some_cell()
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

    @step(2, by=FACILITATORS, value=(*SCORES, None))
    def agree(self, by, value):
        place, _ = self.some_cell()
        if self.send(by, "post", "cells/agree/", [place | {"value": value, "reason": "Agreed"}]):
            self.did_agree(self.cell_at(place), value)

    @step(2, by=FACILITATORS, verb=("accept", "dismiss"))
    def accept_or_dismiss(self, by, verb):
        place, mode = self.some_cell(FACTORS[:3])
        reason = {"reason": "Guarded"} if verb == "dismiss" else {}
        if self.send(by, "post", f"cells/{verb}/", [place | reason]) and "effect" in place:
            self.step.answers.add(mode)
            if verb == "dismiss":
                self.answered(self.cell_at(place))

    @step(
        4,
        when=lambda self: self.project.sessions.filter(closed=False).count() < 3,
        by=FACILITATORS,
        blind=(True, True, False),
    )
    def open_session(self, by, blind):
        factors = self.pick((["severity"], ["severity", "occurrence"], ["occurrence", "detection"]))
        body = {"blind": blind, "stage": self.pick(STAGES), "factors": factors}
        self.send(by, "post", "sessions/", body | self.some_rows())

    def some_rows(self):
        row = self.pick([None, None, *self.project.causes.all()])
        return {"rows": [row.ref]} if row else {}

    def some_session(self):
        sessions = list(self.project.sessions.all())
        return self.pick([session for session in sessions if not session.closed] * 3 + sessions)

    def _vote(self, session, question, by):
        cell, seat, query = question.cell, self.seats[by], ""
        if by == "ana" and self.pick((True, False)):
            seat = self.project.members.filter(user=None).first().pk
            query = f"?member={seat}"
        belief, time = self.pick(BELIEFS), next(self.clock)
        row = cell.cause or cell.effect.mode.causes.first() or question.row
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

    @step(5, when=has_sessions, by=RATERS)
    def vote(self, by):
        session = self.some_session()
        if question := self.pick(questions_of(session)):
            self._vote(session, question, by)

    @step(8, when=has_sessions, by=RATERS)
    def vote_where_others_have(self, by):
        """Overlaps are what breaks, and chance alone seldom makes them."""
        session = self.some_session()
        busy = {cell for _, cell, _ in self.hidden} | {cell for cell, _ in self.last_word}
        asked = list(questions_of(session))
        if question := self.pick([q for q in asked if q.cell_id in busy] or asked):
            self._vote(session, question, by)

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

    @step(6, when=has_sessions, by=FACILITATORS, close=(False, False, True))
    def reveal_or_close(self, by, close):
        session = self.some_session()
        route, body = ("close", None) if close else ("reveal", self.some_rows())
        if self.send(by, "post", f"/sessions/{session.pk}/{route}/", body):
            self._revealed(session)

    @step(2, when=has_sessions, by=FACILITATORS)
    def another_round(self, by):
        session = self.some_session()
        self.send(by, "post", f"/sessions/{session.pk}/rounds/", self.some_rows())
        again = session.questions.filter(revealed=False).values_list("cell", flat=True)
        self.agreed_since_reveal -= {(session.pk, cell) for cell in again}

    @step(3, when=has_sessions, by=FACILITATORS)
    def accept_revealed(self, by):
        session = self.some_session()
        standing = Cell.objects.filter(
            pk__in=[cell for pk, cell in self.agreed_since_reveal if pk == session.pk]
        )
        agreed = set(standing.values_list("pk", "agreed"))
        self.send(by, "post", f"/sessions/{session.pk}/accept/", self.some_rows())
        assert set(standing.values_list("pk", "agreed")) == agreed
        self.step.settles = session.pk
        self.step.answers = set(session.questions.values_list("cell__effect__mode", flat=True))

    @step(3, when=has_sessions, value=SCORES)
    def settle_on_the_board(self, value):
        session = self.some_session()
        if question := self.pick(questions_of(session).filter(revealed=True)):
            form = {f"q{question.pk}-value": value, f"q{question.pk}-reason": "Discussed"}
            form |= {"do": "agree", "question": question.pk}
            reply = self.press("ana", f"sessions/{session.pk}/", form)
            self.step.settles = session.pk
            if reply and reply.status_code == 302:
                self.did_agree(question.cell, value)
