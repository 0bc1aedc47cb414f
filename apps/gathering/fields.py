"""What an idea and a proposal hold. Operations and the project file share these checks."""

from apps.methods import inputs
from apps.methods.errors import Invalid

MAX_IDEAS = 500  # in one gathering
MAX_TEXT = 500
TEXTS = ("failure_mode", "effect", "cause")


def phrase(value: object) -> str:
    return " ".join(inputs.text(value, MAX_TEXT).split())


def phrases(value: object) -> list[str]:
    """A list, or a text with one to a line."""
    lines = value.splitlines() if isinstance(value, str) else [] if value is None else value
    if not isinstance(lines, list) or len(lines) > MAX_IDEAS:
        raise Invalid(f"This must be a list of at most {MAX_IDEAS} texts.")
    return list(dict.fromkeys(filter(None, map(phrase, lines))))


IDEA_FIELDS: dict[str, inputs.Check] = dict.fromkeys(TEXTS, phrase)
PROPOSAL_FIELDS: dict[str, inputs.Check] = {
    "failure_mode": phrase,
    "effects": phrases,
    "causes": phrases,
    "dismissed": inputs.flag,
}
