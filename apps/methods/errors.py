"""The one exception for input that a person can correct."""

from collections.abc import Iterator
from contextlib import contextmanager


class Invalid(ValueError):
    """`message` says what is wrong and `field` where, as a name or a path."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.field = field

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    def inside(self, place: str) -> "Invalid":
        """Put `place` in front of the path."""
        joint = "." if place and self.field and not self.field.startswith("[") else ""
        self.field = f"{place}{joint}{self.field}"
        return self


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of the path of any Invalid raised inside."""
    try:
        yield
    except Invalid as error:
        error.inside(place)
        raise


def quoted(value: object) -> str:
    """A value as a message repeats it, short enough to read."""
    text = str(value).encode(errors="replace").decode().replace("\0", "")
    return f"“{text if len(text) <= 40 else text[:39] + '…'}”"
