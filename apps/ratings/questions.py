"""Finding a session's questions, and the ballots that may be shown."""

from collections.abc import Collection

from django.db.models import Exists, F, OuterRef, Q, QuerySet

from apps.projects.models import Member
from apps.ratings.models import Ballot, Question, Session
from apps.worksheets.models import Cause


def _present(questions: QuerySet[Question]) -> QuerySet[Question]:
    return questions.filter(cell__cause__deleted_in=None, cell__effect__deleted_in=None)


def questions_of(session: Session, rows: Collection[Cause] | None = None) -> QuerySet[Question]:
    """A row's questions include the severities that it shares with its failure mode."""
    questions = _present(session.questions.all())
    if rows is None:
        return questions
    modes = {row.mode_id for row in rows}
    return questions.filter(Q(cell__cause__in=rows) | Q(cell__effect__mode__in=modes))


def rows_of(session: Session) -> QuerySet[Cause]:
    return Cause.objects.filter(pk__in=session.questions.values("row"))


def current_ballots(questions: QuerySet[Question]) -> QuerySet[Ballot]:
    return Ballot.objects.filter(question__in=questions.order_by(), round=F("question__round"))


def public_ballots(session: Session) -> QuerySet[Ballot]:
    """The only ballots whose belief and reason anyone but their author may see."""
    ballots = Ballot.objects.filter(question__session=session)
    past = Q(question__revealed=True) | Q(round__lt=F("question__round"))
    return ballots.filter(past) if session.blind else ballots


def shown_questions(session: Session, rows: Collection[Cause] | None = None) -> QuerySet[Question]:
    """Those whose answers are out, and that somebody has answered."""
    answered = Ballot.objects.filter(question=OuterRef("pk")).exclude(belief="")
    questions = questions_of(session, rows).filter(Exists(answered))
    return questions.filter(revealed=True) if session.blind else questions


def unanswered(questions: QuerySet[Question], member: Member) -> QuerySet[Question]:
    own = Ballot.objects.filter(question=OuterRef("pk"), round=OuterRef("round"), member=member)
    return questions.filter(~Exists(own), revealed=False)


def owed_by(seats: Collection[Member]) -> QuerySet[Question]:
    """What these seats, one per project, have yet to answer."""
    sessions = Session.objects.filter(project__in=[seat.project_id for seat in seats], closed=False)
    own = Ballot.objects.filter(question=OuterRef("pk"), round=OuterRef("round"), member__in=seats)
    return _present(Question.objects.filter(~Exists(own), session__in=sessions, revealed=False))
