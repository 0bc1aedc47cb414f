"""What a comment may hold. Files are read by these checks too."""

from apps.methods import inputs
from apps.methods.errors import Invalid

MAX_LENGTH = 4000
MAX_PER_ROW = 500  # in all of its threads

# What the change log calls the acts on comments. None of them changes the analysis.
COMMENT, RESOLVE, REOPEN, DISMISS = VERBS = (
    "comment",
    "resolve_thread",
    "reopen_thread",
    "dismiss_mention",
)


def comment_text(value: object) -> str:
    if written := inputs.text(value, MAX_LENGTH).strip():
        return written
    raise Invalid("A comment cannot be empty.")


def check_comment_count(count: int) -> None:
    if count > MAX_PER_ROW:
        raise Invalid(f"A row has at most {MAX_PER_ROW} comments.")
