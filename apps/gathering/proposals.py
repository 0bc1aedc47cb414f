"""Rewording, merging and parting the proposals of a revealed gathering."""

from collections.abc import Iterable, Mapping, Sequence

from django.db.models import Prefetch, QuerySet

from apps.gathering.fields import PROPOSAL_FIELDS
from apps.gathering.ideas import propose_alone
from apps.gathering.likeness import distinct, same
from apps.gathering.models import Gathering, Idea, Proposal, Taken
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.projects.editing import Conflict, Edit, EditConflict, find
from apps.projects.fields import FACILITATOR


def standing_rows() -> QuerySet[Taken]:
    return Taken.objects.filter(row__deleted_in=None)


def proposals_of(gathering: Gathering) -> QuerySet[Proposal]:
    return gathering.proposals.prefetch_related(
        Prefetch("ideas", Idea.objects.select_related("member")),
        Prefetch("taken", standing_rows().select_related("row__mode")),
    )


def proposals_named(gathering: Gathering, ids: object) -> list[Proposal]:
    if not isinstance(ids, list) or not ids:
        raise Invalid("Pick the failures that this is for.", "proposals")
    among = proposals_of(gathering)
    return list(dict.fromkeys(find(among, pk, "proposal", "proposals") for pk in ids))


def authors_of(ideas: Iterable[Idea]) -> list[str]:
    return list({idea.member_id: idea.member.name for idea in ideas}.values())


def _require_untaken(edit: Edit, proposal: Proposal) -> None:
    edit.require(FACILITATOR)
    if standing_rows().filter(proposal=proposal).exists():
        raise Conflict(f"{quoted(str(proposal))} is in the worksheet already. Change it there.")


def reword(
    edit: Edit,
    proposal: Proposal,
    values: Mapping[str, object],
    seen: Mapping[str, object] | None = None,
) -> None:
    """`seen` is what the editor started from. A field that they left alone is not written."""
    edit.require(FACILITATOR)
    started = inputs.checked(seen or {}, PROPOSAL_FIELDS)
    for name, new in inputs.checked(values, PROPOSAL_FIELDS).items():
        old = getattr(proposal, name)
        if new in (old, started.get(name, old)):
            continue
        if started.get(name, old) != old:
            raise EditConflict(name, old)
        _require_untaken(edit, proposal)
        if name == "dismissed":
            edit.log("set_aside" if new else "reconsider", proposal.gathering, new=str(proposal))
        else:
            edit.log("reword", proposal.gathering, old=old, new=new)
        setattr(proposal, name, new)
        proposal.save(update_fields=[name])


def merge(edit: Edit, proposals: Sequence[Proposal]) -> Proposal:
    """Into the first, which keeps its failure mode if it has one."""
    for proposal in proposals:
        _require_untaken(edit, proposal)
    if len(proposals) < 2:
        raise Invalid("Pick at least two failures to merge.", "proposals")
    kept, *others = proposals
    before = [str(each) for each in proposals]
    kept.failure_mode = next(filter(None, (each.failure_mode for each in proposals)), "")
    kept.effects = distinct(text for each in proposals for text in each.effects)
    kept.causes = distinct(text for each in proposals for text in each.causes)
    kept.dismissed = False
    kept.save()
    Idea.objects.filter(proposal__in=others).update(proposal=kept)
    Proposal.objects.filter(pk__in=[each.pk for each in others]).delete()
    edit.log("merge", kept.gathering, old=before, new=str(kept))
    return kept


def part(edit: Edit, gathering: Gathering, idea_id: object) -> Proposal:
    """The idea becomes a proposal of its own, and takes along the words that only it gave."""
    edit.require(FACILITATOR)
    idea = find(gathering.ideas.exclude(proposal=None), idea_id, "idea", "idea")
    left = gathering.proposals.get(ideas=idea)
    _require_untaken(edit, left)
    if not (others := list(left.ideas.exclude(pk=idea.pk))):
        raise Conflict("This idea stands alone already.")

    def only_its(text: str, name: str) -> bool:
        return text == getattr(idea, name) and not any(same(text, getattr(o, name)) for o in others)

    if left.failure_mode in {idea.failure_mode} - {other.failure_mode for other in others}:
        left.failure_mode = others[0].failure_mode
    left.effects = [text for text in left.effects if not only_its(text, "effect")]
    left.causes = [text for text in left.causes if not only_its(text, "cause")]
    left.save()
    edit.log("part", gathering, old=str(left), new=str(idea))
    return propose_alone(idea)
