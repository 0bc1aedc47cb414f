"""A member's answers in a session."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from apps.methods.errors import Invalid, at
from apps.projects.compiled import compiled
from apps.projects.editing import Conflict, Edit
from apps.projects.models import Member
from apps.ratings.models import Ballot, Question, Session
from apps.ratings.operations import Vote, count_votes, rater_for, read_vote
from apps.ratings.sessions import touch


class Answer(NamedTuple):
    question: Question
    belief: object  # blank: skip
    reason: object = ""
    round: object = None  # the round that the member saw, if the client says


@compiled
def _ballots_for(member: int, question: int) -> QuerySet[Ballot]:
    return Ballot.objects.filter(member=member, question=question)


def _own_ballots(member: Member, questions: Sequence[Question]) -> Iterable[Ballot]:
    if len(questions) == 1:  # as a card sends them
        return _ballots_for(member.pk, questions[0].pk)
    return Ballot.objects.filter(member=member, question__in=questions)


def cast(
    edit: Edit, session: Session, answers: Sequence[Answer], seat: Member | None = None
) -> list[Ballot]:
    """All are saved or none. An answer that is stored already is no error, even when late."""
    member, edit.undoable = rater_for(edit, seat), False
    own = _own_ballots(member, [answer.question for answer in answers])
    stored = {(ballot.question_id, ballot.round): ballot for ballot in own}
    ballots: dict[int, Ballot] = {}
    profile = edit.project.profile
    fresh, repeated, votes = [], [], []
    author = None if member.pk == edit.seat.pk else edit.seat
    given: dict[str, Any] = {"given_at": timezone.now(), "entered_by": author, "superseded": False}
    for index, (question, belief, reason, seen) in enumerate(answers):
        with at(f"[{index}]"):
            text, why = read_vote(question.cell.scale(profile), belief, reason)
            number = question.round if seen is None else seen
            if isinstance(number, bool) or not isinstance(number, int):
                raise Invalid("A round is a whole number.", "round")
            if twin := ballots.get(question.pk):
                if twin.belief != text:
                    raise Invalid(
                        "This cell has another belief earlier in the list. "
                        "The rows of a failure mode share one severity.",
                        "belief",
                    )
                continue
            old = stored.get((question.pk, number))
            ballots[question.pk] = Ballot(
                question=question, member=member, round=number, belief=text, reason=why, **given
            )
            over = question.revealed or number != question.round
            same = old is not None and (old.belief, old.reason) == (text, why)
            if old and same and (over or session.blind):
                repeated += [] if over else [old.pk]
                continue
            if over:
                what = f"{question.row.ref} {profile.name_of(question.cell.factor).lower()}"
                raise Conflict(
                    f"The round for {what} closed before this arrived; it was not counted."
                )
            fresh.append(ballots[question.pk])
            # A skip leaves an older rating alone, unless it takes back this round's own.
            if not session.blind and (text or (old and old.belief)):
                votes.append(
                    Vote(question.cell, member, text, why, None, given["given_at"], not same)
                )
    if fresh:
        unique = ["question", "round", "member"]
        Ballot.objects.bulk_create(
            fresh,
            update_conflicts=True,
            unique_fields=unique,
            update_fields=["belief", "reason", *given],
        )
        touch(session)
    if repeated:  # said again, it is the member's last word, over one in another session
        Ballot.objects.filter(pk__in=repeated).update(**given)
    count_votes(edit, votes)
    return list(ballots.values())
