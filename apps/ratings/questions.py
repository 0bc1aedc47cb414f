"""Finding a session's questions, and the ballots that may be shown."""

from collections.abc import Collection
from typing import Any

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery

from apps.projects.models import Member
from apps.ratings.models import Ballot, Question, Session
from apps.worksheets.links import with_those_beyond
from apps.worksheets.models import Cause


def _present(questions: QuerySet[Question]) -> QuerySet[Question]:
    return questions.filter(cell__cause__deleted_in=None, cell__effect__deleted_in=None)


def questions_of(session: Session, rows: Collection[Cause] | None = None) -> QuerySet[Question]:
    """A row's questions include the severities that it shares or inherits."""
    questions = _present(session.questions.all())
    if rows is None:
        return questions
    modes = with_those_beyond(session.project, {row.mode_id for row in rows}, up=True)
    # A link may have been cut since an inherited severity was asked with its row.
    own = Q(cell__cause__in=rows) | Q(row__in=rows)
    return questions.filter(own | Q(cell__effect__mode__in=modes))


def _severities(session: Session) -> QuerySet[Question]:
    return questions_of(session).filter(cell__effect__isnull=False)


def rows_of(session: Session) -> QuerySet[Cause]:
    """The rows that the session goes through. A severity outlives the row it was asked with."""
    asked = Q(pk__in=session.questions.values("row"))
    orphans = _severities(session).exclude(row__mode__in=Cause.objects.filter(asked).values("mode"))
    first = Cause.objects.filter(mode=OuterRef("row__mode")).values("pk")[:1]
    return Cause.objects.filter(asked | Q(pk__in=orphans.values(first=Subquery(first))))


def rows_borne_on(session: Session) -> QuerySet[Cause]:
    """Those rows, and all others that share a severity with them."""
    asked = Q(pk__in=session.questions.values("row"))
    modes: Any = _severities(session).values_list("cell__effect__mode", flat=True)
    if session.project.structured:
        modes = with_those_beyond(session.project, set(modes), up=False)
    return Cause.objects.filter(asked | Q(mode__in=modes))


def with_present_rows(questions: Collection[Question]) -> None:
    """Shows a severity whose row is deleted with the first row that its failure mode has left."""
    orphans = [q for q in questions if q.row.deleted_in and q.cell.effect_id]
    left = Cause.objects.filter(mode__in={question.row.mode_id for question in orphans})
    first = {row.mode_id: row for row in left.select_related("mode__process").reverse()}
    for question in orphans:
        question.row = first.get(question.row.mode_id, question.row)


def current_ballots(questions: QuerySet[Question]) -> QuerySet[Ballot]:
    return Ballot.objects.filter(question__in=questions.order_by(), round=F("question__round"))


def rated_blind(cells: Collection[int]) -> QuerySet[Question]:
    return Question.objects.filter(cell__in=cells, revealed=False, session__blind=True)


def hidden_ballots(cells: Collection[int]) -> QuerySet[Ballot]:
    """The answers for these cells that wait for their reveal."""
    return current_ballots(rated_blind(cells))


def answered(questions: QuerySet[Question]) -> QuerySet[Question]:
    """Those whose answers are out, and that somebody has answered."""
    given = Ballot.objects.filter(question=OuterRef("pk")).exclude(belief="")
    return questions.filter(Exists(given), Q(revealed=True) | Q(session__blind=False))


def public_ballots(session: Session) -> QuerySet[Ballot]:
    """The only ballots whose belief and reason anyone but their author may see."""
    ballots = Ballot.objects.filter(question__session=session)
    past = Q(question__revealed=True) | Q(round__lt=F("question__round"))
    return ballots.filter(past) if session.blind else ballots


def shown_questions(session: Session, rows: Collection[Cause] | None = None) -> QuerySet[Question]:
    return answered(questions_of(session, rows))


def unanswered(questions: QuerySet[Question], member: Member) -> QuerySet[Question]:
    own = Ballot.objects.filter(question=OuterRef("pk"), round=OuterRef("round"), member=member)
    return questions.filter(~Exists(own), revealed=False)


def owed_by(seats: Collection[Member]) -> QuerySet[Question]:
    """What these seats, one per project, have yet to answer."""
    sessions = Session.objects.filter(project__in=[seat.project_id for seat in seats], closed=False)
    own = Ballot.objects.filter(question=OuterRef("pk"), round=OuterRef("round"), member__in=seats)
    return _present(Question.objects.filter(~Exists(own), session__in=sessions, revealed=False))
