"""The part of a project file that holds the comments."""

from collections import Counter
from collections.abc import Callable
from datetime import UTC

from apps.comments.fields import MAX_PER_ROW, check_comment_count, comment_text
from apps.exchange.document import CauseDoc, CommentDoc, Document, Fields, ThreadDoc
from apps.exchange.project_file.nodes import Node
from apps.exchange.project_file.records import MANY, moment
from apps.methods import inputs
from apps.methods.errors import Invalid, at, quoted
from apps.projects.fields import MAX_MEMBERS

MemberKey = Callable[[object], str]


def _comment(node: Node, member_key: MemberKey) -> CommentDoc:
    mentions: dict[str, bool] = {}
    for entry in node.children("mentions", MAX_MEMBERS):
        if (member := entry.need("member", member_key)) in mentions:
            raise Invalid("This member is mentioned twice.", entry.place("member"))
        mentions[member] = entry.take("dismissed", inputs.flag, False)
    author, when = node.need("author", member_key), node.need("at", moment)
    return CommentDoc(author, when, node.need("text", comment_text), mentions)


def _thread(node: Node, row: CauseDoc, member_key: MemberKey) -> ThreadDoc:
    comments = [_comment(each, member_key) for each in node.children("comments", MAX_PER_ROW)]
    if not comments:
        raise Invalid("A thread has at least one comment.", node.place("comments"))
    if not node.rest.keys() & {"resolved_at", "resolved_by"}:
        return ThreadDoc(row, comments)
    when = node.need("resolved_at", moment)
    return ThreadDoc(row, comments, when, node.take("resolved_by", member_key, ""))


def read_threads(root: Node, document: Document, member_key: MemberKey) -> list[ThreadDoc]:
    rows = {cause.ref: cause for cause in document.causes()}
    threads, counts, with_open_thread = [], Counter[str](), set[str]()
    for node in root.children("threads", MANY):
        if (ref := node.need("ref", inputs.label)) not in rows:
            raise Invalid(f"No row has the ref {quoted(ref)}.", node.place("ref"))
        thread = _thread(node, rows[ref], member_key)
        counts[ref] += len(thread.comments)
        with at(node.place("comments")):
            check_comment_count(counts[ref])
        if thread.resolved_at is None:
            if ref in with_open_thread:
                raise Invalid(f"The row {quoted(ref)} has two open threads.", node.path)
            with_open_thread.add(ref)
        threads.append(thread)
    return threads


def _comment_content(comment: CommentDoc) -> Fields:
    when = comment.at.astimezone(UTC).isoformat()
    written: Fields = {"author": comment.author, "at": when, "text": comment.text}
    if comment.mentions:
        written["mentions"] = [
            {"member": member, "dismissed": True} if dismissed else {"member": member}
            for member, dismissed in comment.mentions.items()
        ]
    return written


def _thread_content(thread: ThreadDoc) -> Fields:
    written: Fields = {"ref": thread.row.ref}
    if thread.resolved_at:
        written["resolved_at"] = thread.resolved_at.astimezone(UTC).isoformat()
    if thread.resolved_by:
        written["resolved_by"] = thread.resolved_by
    return written | {"comments": list(map(_comment_content, thread.comments))}


def threads_content(document: Document) -> Fields:
    return {"threads": list(map(_thread_content, document.threads))} if document.threads else {}
