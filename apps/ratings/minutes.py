"""How a session's cells stand: live while it is open, and as it ended once it is closed.

Ratings move on, through later sessions and rolling forward, so closing writes them down.
"""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from apps.methods.beliefs import parse_belief
from apps.projects.bulk import update_column
from apps.ratings.models import Ballot, Question, Session
from apps.ratings.standing import Standing, Standings, Voice, rate_groups
from apps.worksheets.models import Cell

_PLACE = ("id", "effect_id", "cause_id", "stage", "factor")
SETTLEMENT = ("agreed", "agreed_reason", "settled", "concern_raised", "dismissal")
# What is set of SETTLEMENT, and `voices`: each a member's key, weight, belief and reason.
Ended = dict[str, Any]


def _ended(standing: Standing) -> Ended:
    said = [[v.member.key, v.weight, v.belief.text, v.reason] for v in standing.voices]
    settled = {name: value for name in SETTLEMENT if (value := getattr(standing.cell, name))}
    return {**settled, "voices": said}


def _live(session: Session, questions: QuerySet[Question]) -> dict[int, Standing]:
    cells = Standings(session.project, Q(pk__in=questions.order_by().values("cell"))).by_id
    return {pk: cells[cell] for pk, cell in questions.values_list("pk", "cell")}


def write_down(session: Session, questions: QuerySet[Question]) -> None:
    live = _live(session, questions)
    update_column(Question, "ended", {pk: _ended(standing) for pk, standing in live.items()})


def _beliefs(voices: Collection[list[Any]]) -> set[tuple[str, str]]:
    return {(key, belief) for key, _, belief, _ in voices}


def _from_ballots(questions: QuerySet[Question], live: dict[int, Standing]) -> dict[int, Ended]:
    """For a session that was closed by a version that wrote nothing down."""
    last: dict[int, dict[str, list[Any]]] = {}
    ballots = Ballot.objects.filter(question__in=questions.order_by(), member__ratings_count=True)
    columns = ("question", "member__key", "member__weight", "belief", "reason")
    for pk, *voice in ballots.exclude(belief="").order_by("round", "member").values_list(*columns):
        last.setdefault(pk, {})[voice[0]] = voice
    found = {}
    for pk in questions.values_list("pk", flat=True):
        voices, today = list(last.get(pk, {}).values()), _ended(live[pk])
        found[pk] = today if _beliefs(voices) <= _beliefs(today["voices"]) else {"voices": voices}
    return found


class Record:
    """The standings of a session's questions, by the question's id."""

    def __init__(self, session: Session, questions: QuerySet[Question]) -> None:
        self.standings = live = _live(session, questions)
        # Those whose cells hold other beliefs today. The session can no longer settle them.
        self.moved_on: set[int] = set()
        if not session.closed:
            return
        ended: dict[int, Any] = dict(questions.values_list("pk", "ended"))
        ended |= _from_ballots(questions.filter(ended__isnull=True), live)
        members = {member.key: member for member in session.project.members.all()}
        self.standings = {}
        for pk, record in ended.items():
            today = live[pk]
            if _beliefs(record["voices"]) != _beliefs(_ended(today)["voices"]):
                self.moved_on.add(pk)
            place = {name: getattr(today.cell, name) for name in _PLACE}
            cell = Cell(**place, **{name: record[name] for name in SETTLEMENT if name in record})
            voices = [
                Voice(members[key], parse_belief(belief, today.scale), reason, weight)
                for key, weight, belief, reason in record["voices"]
            ]
            self.standings[pk] = Standing(cell, today.scale, voices)
        rate_groups(self.standings.values())
