"""What members said before the round that is now open. Those rounds have been revealed."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from django.db.models import F

from apps.methods.beliefs import parse_belief
from apps.methods.scale import Scale
from apps.projects.bulk import read
from apps.projects.models import Member
from apps.ratings.models import Ballot


class Said(NamedTuple):
    belief: str
    reason: str


class Held(NamedTuple):
    belief: str
    members: int


class Earlier(NamedTuple):
    """Without names, so that the arguments count and not who made them."""

    own: Said | None
    spread: list[Held]  # the lowest first
    reasons: list[Said]  # of the others


def _earlier(said: Mapping[int, Said], member: Member, scale: Scale) -> Earlier:
    def height(belief: str) -> tuple[bool, float, str]:
        return belief == "?", parse_belief(belief, scale).expected_score, belief

    spread = Counter(each.belief for each in said.values())
    reasons = [each for who, each in said.items() if each.reason and who != member.pk]
    return Earlier(
        said.get(member.pk),
        [Held(belief, spread[belief]) for belief in sorted(spread, key=height)],
        sorted(reasons, key=lambda each: (height(each.belief), each.reason)),
    )


def earlier_answers(scales: Mapping[int, Scale], member: Member) -> dict[int, Earlier]:
    """Both go by the question's id. Of each member, the last belief that they gave counts."""
    if not scales:
        return {}
    ballots = Ballot.objects.filter(
        question__in=scales, round__lt=F("question__round"), member__ratings_count=True
    )
    said: dict[int, dict[int, Said]] = defaultdict(dict)
    names = ("question", "member", "belief", "reason")
    for question, who, *words in read(
        ballots.exclude(belief="").order_by("round").values_list(*names)
    ):
        said[question][who] = Said(*words)
    return {question: _earlier(each, member, scales[question]) for question, each in said.items()}
