"""Gatherings, between a document and the database."""

from collections.abc import Iterable, Mapping

from apps.exchange.document import Fields, GatheringDoc, ProposalDoc
from apps.exchange.project_file.gatherings import GATHERING_FIELDS, GIVEN_FIELDS
from apps.exchange.record_storage import Parts
from apps.gathering.fields import PROPOSAL_FIELDS
from apps.gathering.models import Idea, Proposal, Taken
from apps.gathering.proposals import proposals_of
from apps.projects.bulk import insert
from apps.projects.models import Project


def _values(record: object, names: Iterable[str]) -> Fields:
    return {name: getattr(record, name) for name in names}


def load_gatherings(project: Project, parts: Parts) -> list[GatheringDoc]:
    def proposal(it: Proposal) -> ProposalDoc:
        ideas = [(idea.member.key, _values(idea, GIVEN_FIELDS)) for idea in it.ideas.all()]
        rows = [
            (parts["cause"][taken.row_id], parts["session"].get(taken.session_id or 0))
            for taken in it.taken.all()
        ]
        return ProposalDoc(_values(it, PROPOSAL_FIELDS), ideas, rows)

    return [
        GatheringDoc(
            _values(gathering, GATHERING_FIELDS),
            parts["process"].get(gathering.process_id or 0),
            [proposal(each) for each in proposals_of(gathering)],
        )
        for gathering in project.gatherings.order_by("pk")
    ]


def store_gatherings(
    project: Project,
    gatherings: Iterable[GatheringDoc],
    seats: Mapping[str, int],
    ids: Mapping[object, int],
) -> None:
    for fields, step, proposals in gatherings:
        own = {"gathering_id": project.gatherings.create(process_id=ids.get(step), **fields).pk}
        made = insert(Proposal, (own | each.fields for each in proposals))
        stored = list(zip(made, proposals, strict=True))
        ideas = [
            {"proposal_id": pk, "member_id": seats[author], **own, **given}
            for pk, each in stored
            for author, given in each.ideas
        ]
        insert(Idea, (idea | {"key": str(number)} for number, idea in enumerate(ideas)))
        rows = (
            {"proposal_id": pk, "row_id": ids[row], "session_id": ids.get(session)}
            for pk, each in stored
            for row, session in each.rows
        )
        insert(Taken, rows)
