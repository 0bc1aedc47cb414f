"""The part of a project file that is its record: sessions, releases and history."""

import json
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from apps.exchange.document import (
    ApprovalDoc,
    BallotDoc,
    CellDoc,
    ChangeDoc,
    Document,
    Fields,
    QuestionDoc,
    ReleaseDoc,
    SessionDoc,
)
from apps.exchange.project_file import any_level
from apps.exchange.project_file.frozen_results import check_results
from apps.exchange.project_file.minutes import read_ended, read_topics
from apps.exchange.project_file.nodes import Node
from apps.exchange.project_file.packing import (
    CONTENT,
    PackedContent,
    Unread,
    json_pieces,
    opened,
    packed,
)
from apps.methods import inputs
from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid, at, quoted
from apps.methods.scale import AFTER, BEFORE, IMPORTANCE
from apps.projects.release_states import OPEN_KINDS

MANY = 5_000_000
_strict = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode


def moment(value: object) -> datetime:
    try:
        when = datetime.fromisoformat(str(value))
    except ValueError:
        when = None
    if when is None or when.tzinfo is None or not 1970 <= when.year <= 9000:
        raise Invalid(f"{quoted(value)} is not a time with a zone, as in 2030-12-31T08:00:00Z.")
    return when


def _count(value: object) -> int:
    return int(inputs.between(0, 1e9, "This")(value))


def _open_counts(value: object) -> dict[str, int]:
    return inputs.checked(inputs.mapping(_count)(value), dict.fromkeys(OPEN_KINDS, _count))


def _short(limit: int) -> inputs.Check:
    return lambda value: inputs.text(value, limit)


def _storable(value: Any) -> Any:
    """PostgreSQL's JSON takes neither NaN nor a NUL character."""
    try:
        texts = (piece.encode() for piece in json_pieces(value, _strict))
        fits = not any(b"\\u0000" in text.replace(b"\\\\", b"") for text in texts)
    except (ValueError, TypeError, RecursionError):
        fits = False
    if not fits:
        raise Invalid("This holds a value that cannot be stored.")
    return value


SESSION_FIELDS: dict[str, inputs.Check] = {
    "name": inputs.name,
    "stage": inputs.one_of((BEFORE, AFTER, IMPORTANCE)),
    **dict.fromkeys(("blind", "closed", "hide_names"), inputs.flag),
    "round": _count,
    "opened_at": moment,
}
CHANGE_FIELDS: dict[str, inputs.Check] = {
    "revision": _count,
    "at": moment,
    **dict.fromkeys(("verb", "entity"), _short(30)),
    "stage": _short(20),
    **dict.fromkeys(("actor", "label", "seat"), _short(200)),
    "field": _short(250),
    "group_rating": any_level,
    **dict.fromkeys(("old", "new"), _storable),
    "reason": inputs.text,
}


class RecordReader:
    def __init__(self, document: Document, member_key: Callable[[object], str]) -> None:
        self.document, self.member_key = document, member_key
        self.rows = {cause.ref: (mode, cause) for _, mode, cause in document.rows()}
        self.failures = {mode.fields.get("key"): mode for _, mode in document.modes()}

    def read(self, root: Node, read_project: Callable[[object], Document]) -> None:
        document = self.document
        document.sessions = [self.session(node) for node in root.children("sessions", 10_000)]
        for node in root.children("releases", 10_000):
            document.releases.append(self.release(node, read_project))
        subjects = document.subjects()
        for node in root.children("history", MANY):
            fields = {
                name: node.need(name, CHANGE_FIELDS[name])
                for name in ("revision", "at", "verb", "entity")
            }
            among, index = subjects.get(fields["entity"], ()), node.take("subject", _count, None)
            subject = among[index] if index is not None and index < len(among) else None
            member = node.take("member", self.member_key, "")
            document.history.append(ChangeDoc(fields | node.fields(CHANGE_FIELDS), member, subject))

    def session(self, node: Node) -> SessionDoc:
        session = SessionDoc(
            {"name": node.need("name", inputs.name), **node.fields(SESSION_FIELDS)}
        )
        session.topics = read_topics(node)
        asked: set[CellDoc] = set()
        for entry in node.children("questions", MANY):
            question = self.question(entry, session.fields.get("stage", BEFORE))
            if question.cell in asked:
                raise Invalid("This session asks for this cell twice.", entry.path)
            asked.add(question.cell)
            session.questions.append(
                question._replace(revealed=question.revealed or session.fields.get("closed", False))
            )
        return session

    def question(self, node: Node, stage: str) -> QuestionDoc:
        if (ref := node.need("ref", inputs.label)) not in self.rows:
            raise Invalid(f"No row has the ref {quoted(ref)}.", node.place("ref"))
        (mode, row), profile = self.rows[ref], self.document.profile
        factor = node.need("factor", inputs.one_of(profile.by_key))
        scale = profile.scale(factor, stage)
        if failure := node.take("failure", inputs.label, ""):
            if failure not in self.failures:
                raise Invalid(f"No failure has the key {quoted(failure)}.", node.place("failure"))
            mode = self.failures[failure]
        effect = (
            node.take("effect", _count, 0) if factor == "severity" and stage != IMPORTANCE else None
        )
        if effect is not None and effect >= len(mode.effects):
            raise Invalid("This failure mode has no such effect.", node.place("effect"))
        cell = (row if effect is None else mode.effects[effect]).cells.setdefault(
            (stage, factor), CellDoc()
        )
        belief = inputs.or_none(lambda text: parse_belief(text, scale).text)
        ballots = [
            BallotDoc(
                each.need("member", self.member_key),
                each.take("round", _count, 1),
                each.take("belief", belief, "") or "",
                each.take("reason", inputs.reason, ""),
            )
            for each in node.children("ballots", MANY)
        ]
        if len({ballot[:2] for ballot in ballots}) < len(ballots):
            raise Invalid("A member has two ballots in one round.", node.place("ballots"))
        state = node.take("round", _count, 1), node.take("revealed", inputs.flag, False)
        agreed_since = node.take("agreed_since", inputs.flag, False)
        ended = read_ended(node, self.member_key, scale)
        return QuestionDoc(row, cell, factor, effect, *state, ballots, agreed_since, ended, failure)

    def release(self, node: Node, read_project: Callable[[object], Document]) -> ReleaseDoc:
        number = node.need("number", _count)
        if number <= max((release.number for release in self.document.releases[-1:]), default=0):
            raise Invalid("Releases are numbered upward from 1.", node.place("number"))
        approvals = [
            ApprovalDoc(
                each.need("member", self.member_key),
                each.need("name", inputs.name),
                each.take("approved_at", moment, None),
                each.take("refused_at", moment, None),
                each.take("comment", inputs.reason, ""),
            )
            for each in node.children("approvals", 500)
        ]
        if len({approval.member for approval in approvals}) < len(approvals):
            raise Invalid("A member is named twice.", node.place("approvals"))
        if any(approval.approved_at and approval.refused_at for approval in approvals):
            raise Invalid("A member cannot both approve and refuse.", node.place("approvals"))
        if isinstance(node.rest.get("content"), Unread):
            node.rest |= node.need("content", lambda part: Node(part.read(), "", []).rest)
        elif "content" in node.rest and "project" not in node.rest:
            message = "This release is in another part of the zip that this file came from."
            raise Invalid(f"{message} Import the zip, or zip the whole folder again.", node.path)
        content = {name: node.need(name, _storable) for name in CONTENT}
        with at(node.place("project")):
            if isinstance(content["project"], dict) and "releases" in content["project"]:
                raise Invalid("A release holds no releases.")
            frozen = read_project(content["project"])
        with at(node.place("results")):
            check_results(content["results"], frozen)
        note, when = node.take("note", inputs.reason, ""), node.need("frozen_at", moment)
        author = node.take("frozen_by", inputs.label, "")
        release = ReleaseDoc(number, note, when, author, approvals, PackedContent(packed(content)))
        release.left_open = node.take("left_open", _open_counts, {})
        release.reason = node.take("reason", inputs.reason, "")
        return release


def _written(fields: Fields) -> Fields:
    return {
        key: value.astimezone(UTC).isoformat() if isinstance(value, datetime) else value
        for key, value in fields.items()
        if value is not None and (value != "" or key in ("old", "new"))
    }


def _question(question: QuestionDoc) -> Fields:
    ballots = [_written(ballot._asdict()) for ballot in question.ballots]
    state: Fields = {
        "round": question.round,
        "revealed": question.revealed,
        "ballots": ballots or None,
    }
    state |= {"agreed_since": question.agreed_since or None, "ended": question.ended}
    state["failure"] = question.failure
    return _written(
        {"ref": question.row.ref, "factor": question.factor, "effect": question.effect, **state}
    )


def release_head(release: ReleaseDoc) -> Fields:
    head = {name: getattr(release, name) for name in ("number", "note", "frozen_at", "frozen_by")}
    head |= {"left_open": dict(release.left_open) or None, "reason": release.reason}
    approvals = [_written(approval._asdict()) for approval in release.approvals]
    return {**_written(head), "approvals": approvals}


def release_content(release: ReleaseDoc) -> Fields:
    return {**release_head(release), **opened(release.content)}


def records_content(
    document: Document, write_release: Callable[[ReleaseDoc], object] = release_content
) -> Fields:
    places = {
        part: index for parts in document.subjects().values() for index, part in enumerate(parts)
    }
    content = {
        "sessions": [
            _written(s.fields | {"topics": s.topics})
            | {"questions": list(map(_question, s.questions))}
            for s in document.sessions
        ],
        "releases": [write_release(release) for release in document.releases],
        "history": [
            _written({**fields, "member": member, "subject": places.get(subject)})
            for fields, member, subject in document.history
        ],
    }
    return {name: entries for name, entries in content.items() if entries}
