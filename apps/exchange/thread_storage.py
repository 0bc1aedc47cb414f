"""Comment threads, between a document and the database."""

from collections.abc import Mapping

from apps.comments.models import Comment, Mention, Thread
from apps.comments.threads import comments_of, threads_of
from apps.exchange.document import CauseDoc, CommentDoc, ThreadDoc
from apps.projects.bulk import insert
from apps.projects.models import Project
from apps.projects.turns import Turns


def load_threads(
    project: Project, rows: Mapping[int, CauseDoc], keys: Mapping[int, str]
) -> list[ThreadDoc]:
    """`rows` and the members' `keys` are by database id."""
    heads = threads_of(project).values_list("pk", "row", "resolved_at", "resolved_by")
    threads = {
        pk: ThreadDoc(rows[row], [], when, keys[by] if by else "") for pk, row, when, by in heads
    }
    mentions: dict[int, dict[str, bool]] = {}
    stored = Mention.objects.filter(member__project=project)
    for comment, member, dismissed in stored.values_list("comment", "member", "dismissed"):
        mentions.setdefault(comment, {})[keys[member]] = dismissed
    comments = comments_of(project).values_list("pk", "thread", "author", "at", "text")
    for pk, thread, author, at, text in comments:
        threads[thread].comments.append(CommentDoc(keys[author], at, text, mentions.get(pk, {})))
    return list(threads.values())


def store_threads(
    project: Project,
    threads: list[ThreadDoc],
    seats: Mapping[str, int],
    ids: Mapping[object, int],
    turns: Turns,
) -> None:
    """No mention is given a date for its mail, so a file sends none."""
    heads = (
        {
            "project_id": project.pk,
            "row_id": ids[thread.row],
            "resolved_at": thread.resolved_at,
            "resolved_by_id": seats.get(thread.resolved_by),
        }
        for thread in turns.paced(threads)
    )
    stored = zip(insert(Thread, heads), threads, strict=True)
    comments = [(pk, comment) for pk, thread in stored for comment in thread.comments]
    texts = (
        {
            "thread_id": pk,
            "author_id": seats[comment.author],
            "at": comment.at,
            "text": comment.text,
            "from_file": True,
        }
        for pk, comment in turns.paced(comments)
    )
    mentions = [
        {"comment_id": pk, "member_id": seats[member], "dismissed": dismissed}
        for pk, (_, comment) in zip(insert(Comment, texts), comments, strict=True)
        for member, dismissed in comment.mentions.items()
    ]
    insert(Mention, turns.paced(mentions))
