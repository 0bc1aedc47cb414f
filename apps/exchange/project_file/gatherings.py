"""The part of a project file that holds the gatherings. Hidden ideas are never in it."""

from collections.abc import Callable, Sequence
from datetime import UTC
from typing import TypeVar

from apps.exchange.document import CauseDoc, Document, Fields, GatheringDoc, ProposalDoc, SessionDoc
from apps.exchange.project_file.nodes import Node
from apps.exchange.project_file.records import MANY, moment
from apps.exchange.project_file.threads import MemberKey
from apps.gathering.fields import IDEA_FIELDS, MAX_IDEAS, PROPOSAL_FIELDS
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted

T = TypeVar("T")
GATHERING_FIELDS: dict[str, inputs.Check] = {
    "name": inputs.name,
    "function": inputs.label,
    "revealed": inputs.flag,
    "opened_at": moment,
}
GIVEN_FIELDS: dict[str, inputs.Check] = {**IDEA_FIELDS, "given_at": moment}


def _place_in(parts: Sequence[T], what: str) -> Callable[[object], T]:
    def check(value: object) -> T:
        if (place := inputs.number(value)) % 1 or not 0 <= place < len(parts):
            raise Invalid(f"This must count from 0 among the file's {len(parts):,} {what}.")
        return parts[int(place)]

    return check


def read_gatherings(root: Node, document: Document, member_key: MemberKey) -> list[GatheringDoc]:
    rows = {cause.ref: cause for cause in document.causes()}

    def taken(node: Node) -> tuple[CauseDoc, SessionDoc | None]:
        if (ref := node.need("ref", inputs.label)) not in rows:
            raise Invalid(f"No row has the ref {quoted(ref)}.", node.place("ref"))
        return rows[ref], node.take("session", _place_in(document.sessions, "sessions"), None)

    def proposal(node: Node) -> ProposalDoc:
        sent = node.children("ideas", MAX_IDEAS)
        ideas = [(each.need("author", member_key), each.fields(GIVEN_FIELDS)) for each in sent]
        if not ideas:
            raise Invalid("A proposal has at least one idea.", node.place("ideas"))
        led_to = [taken(each) for each in node.children("rows", MAX_IDEAS)]
        return ProposalDoc(node.fields(PROPOSAL_FIELDS), ideas, led_to)

    def gathering(node: Node) -> GatheringDoc:
        step = node.take("process", _place_in(document.processes, "processes"), None)
        proposals = [proposal(each) for each in node.children("proposals", MAX_IDEAS)]
        fields = {"name": node.need("name", inputs.name), **node.fields(GATHERING_FIELDS)}
        return GatheringDoc(fields | ({"revealed": True} if proposals else {}), step, proposals)

    return [gathering(node) for node in root.children("gatherings", MANY)]


def _written(fields: Fields) -> Fields:
    return {
        name: value.astimezone(UTC).isoformat() if name.endswith("_at") else value
        for name, value in fields.items()
        if value not in (None, "", []) and value is not False
    }


def gatherings_content(document: Document) -> Fields:
    if not document.gatherings:
        return {}
    places: dict[object, int] = {}
    for parts in (document.processes, document.sessions):
        places |= {part: place for place, part in enumerate(parts)}

    def proposal(it: ProposalDoc) -> Fields:
        ideas = [_written({"author": author, **fields}) for author, fields in it.ideas]
        rows = [_written({"ref": row.ref, "session": places.get(s)}) for row, s in it.rows]
        return _written({**it.fields, "ideas": ideas, "rows": rows})

    return {
        "gatherings": [
            _written({**fields, "process": places.get(step), "proposals": [*map(proposal, found)]})
            for fields, step, found in document.gatherings
        ]
    }
