"""“Discuss first”: a session's revealed rows, by how much their disagreement matters."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from apps.methods.arrays import optional
from apps.methods.beliefs import parse_belief
from apps.methods.disagreement import stakes
from apps.methods.evaluation import evaluate
from apps.methods.formulas.action_priority import letter
from apps.methods.scale import AFTER, BEFORE
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_study
from apps.ratings.models import Rating, Session
from apps.ratings.questions import rows_of, shown_questions
from apps.worksheets.models import Cell


@dataclass(frozen=True)
class Topic:
    id: int
    ref: str
    failure_mode: str
    cause: str
    priorities: tuple[str, ...]  # the lowest and highest that members would give, if they differ
    straddles_cut: bool
    concern: bool
    lowest_rpn: float | None
    highest_rpn: float | None
    gap: int  # the widest, between two members' ratings of one cell
    settled: bool

    @property
    def matters(self) -> bool:
        return bool(self.priorities) or self.straddles_cut

    @property
    def all_agree(self) -> bool:
        return self.gap == 0 and not self.matters and not self.concern


def topics(session: Session) -> list[Topic]:
    return _topics(session, session.project.revision, session.project.updated_at)


def _gaps(session: Session) -> dict[int, int]:
    """By cell, for those where somebody has stated a belief."""
    scale = session.project.scale
    ratings: dict[int, list[int]] = {}
    counted = Rating.objects.filter(
        cell__in=shown_questions(session).values("cell"), member__ratings_count=True
    )
    for cell, text in counted.values_list("cell", "belief").distinct():
        if rating := parse_belief(text, scale).working_rating:
            ratings.setdefault(cell, []).append(rating)
    return {cell: max(given) - min(given) for cell, given in ratings.items()}


@lru_cache(maxsize=8)
def _topics(session: Session, revision: int, changed_at: datetime) -> list[Topic]:
    """The last two arguments only key the cache: every screen in the room asks at once."""
    with snapshot():
        gaps = _gaps(session)
        if not gaps:
            return []
        study = load_study(session.project)
        rows = list(rows_of(session).values_list("pk", "mode"))
        cells = Cell.objects.filter(questions__session=session)
        owned: dict[tuple[int | None, int | None], list[tuple[int, bool]]] = {}
        for pk, cause, mode, settled in cells.values_list("pk", "cause", "effect__mode", "settled"):
            if pk in gaps:
                owned.setdefault((cause, mode), []).append((gaps[pk], settled))
    outcome, labels = evaluate(study), study.labels
    at_stake = stakes(study, outcome, session.stage)
    concern = outcome.stages[AFTER if session.stage == AFTER else BEFORE].concern
    place = {pk: index for index, pk in enumerate(labels.id)}
    found = []
    for pk, mode in rows:
        if shown := owned.get((pk, None), []) + owned.get((None, mode), []):
            i = place[pk]
            low, high = at_stake.lowest_priority[i], at_stake.highest_priority[i]
            topic = Topic(
                pk,
                labels.ref[i],
                labels.failure_mode[i],
                labels.cause[i],
                priorities=(letter(low), letter(high)) if low < high else (),
                straddles_cut=bool(at_stake.straddles_cut[i]),
                concern=bool(concern[i]),
                lowest_rpn=optional(at_stake.lowest_rpn[i]),
                highest_rpn=optional(at_stake.highest_rpn[i]),
                gap=max(gap for gap, _ in shown),
                settled=all(settled for _, settled in shown),
            )
            found.append(topic)
    return sorted(found, key=_urgency)


def _urgency(topic: Topic) -> tuple[object, ...]:
    spread = (topic.highest_rpn or 0) - (topic.lowest_rpn or 0)
    return (
        topic.settled and not topic.concern,
        not topic.matters,
        not topic.concern,
        -spread,
        -topic.gap,
    )
