"""Failures like a proposal's, from the projects that its reader may see. Nothing is stored."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from apps.accounts.models import User
from apps.gathering.likeness import words_of
from apps.gathering.models import Proposal
from apps.projects.access import projects_of
from apps.projects.bulk import read
from apps.worksheets.models import Cause, FailureMode

SHOWN, SEARCHED = 3, 50_000  # for each proposal; of the newest failure modes
CAUSES_SHOWN = 3
LEAST_SHARE = 0.6  # of the two wordings' words, that both have


class Similar(NamedTuple):
    project: int
    project_name: str
    row: int
    ref: str
    failure_mode: str
    causes: list[str]


def _closest(user: User, proposals: Sequence[Proposal]) -> dict[int, list[int]]:
    modes = FailureMode.objects.filter(project__in=projects_of(user), process__focus=True)
    named: dict[str, list[int]] = defaultdict(list)
    for pk, name in read(modes.order_by("-pk").values_list("pk", "name")[:SEARCHED]):
        named[name[:300]].append(pk)
    with_word, sizes = defaultdict(list), {}
    for name in named:
        sizes[name] = len(words := words_of(name))
        for word in words:
            with_word[word].append(name)
    found = {}
    for proposal in proposals:
        words = words_of(proposal.failure_mode)
        shared = Counter(name for word in words for name in with_word.get(word, ()))
        shares = {name: 2 * n / (len(words) + sizes[name]) for name, n in shared.items()}
        best = sorted(
            (n for n in shares if shares[n] >= LEAST_SHARE), key=lambda n: (-shares[n], n)
        )
        own = {taken.row.mode_id for taken in proposal.taken.all()}
        ids = (pk for name in best[: SHOWN + len(own)] for pk in named[name] if pk not in own)
        found[proposal.pk] = list(ids)[:SHOWN]
    return found


def similar_failures(user: User, proposals: Sequence[Proposal]) -> dict[int, list[Similar]]:
    """By the proposal's id, the closest first."""
    closest = _closest(user, proposals) if proposals else {}
    rows = Cause.objects.filter(mode__in={pk for ids in closest.values() for pk in ids})
    told: dict[int, Similar] = {}
    for mode, project, project_name, pk, ref, name, cause in rows.values_list(
        "mode", "project", "project__name", "pk", "ref", "mode__name", "name"
    ):
        causes = told.setdefault(mode, Similar(project, project_name, pk, ref, name, [])).causes
        causes += [cause] if cause and len(causes) < CAUSES_SHOWN else []
    return {pk: [told[mode] for mode in ids if mode in told] for pk, ids in closest.items()}
