"""How a release stands, and what it may leave open. Files and pages share these words."""

from collections.abc import Mapping, Sequence

UNRELEASED, RELEASED, AWAITING, APPROVED, REFUSED = (
    "unreleased",
    "released",
    "awaiting",
    "approved",
    "refused",
)
STATES = {
    UNRELEASED: "Not released",
    RELEASED: "Released",
    AWAITING: "Awaiting approval",
    APPROVED: "Approved",
    REFUSED: "Refused",
}
# For one, and for several.
OPEN_KINDS = {
    "undecided": ("High or safety row with no decision", "High or safety rows with no decision"),
    "concerns": ("row with an open safety concern", "rows with an open safety concern"),
    "unrated": ("row with an unrated cell", "rows with unrated cells"),
    "sessions": ("open rating session", "open rating sessions"),
}


def release_state(answers: Sequence[tuple[object, object]]) -> str:
    """An answer is when one approver approved, and when they refused."""
    if any(refused for _, refused in answers):
        return REFUSED
    if not answers:
        return RELEASED
    return APPROVED if all(approved for approved, _ in answers) else AWAITING


def open_in_words(counts: Mapping[str, int]) -> str:
    return ", ".join(
        f"{counts[kind]:,} {nouns[counts[kind] != 1]}"
        for kind, nouns in OPEN_KINDS.items()
        if counts.get(kind)
    )
