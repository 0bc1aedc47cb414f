"""Text as a browser shows it, gathered piece by piece."""

from apps.exchange.sheets.grid import INVISIBLE

BLOCKS = frozenset(
    "address article aside blockquote br caption center dd details div dl dt fieldset figcaption "
    "figure footer form h1 h2 h3 h4 h5 h6 header hr legend li main nav ol p pre section summary "
    "ul".split()
)
STRIKING = frozenset(("s", "del", "strike"))
_RAISED = str.maketrans("0123456789+-−()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾")


def raised(text: str) -> str:
    """So that 10<sup>3</sup> is not read as 103."""
    return text.translate(_RAISED)


def collapsed(text: str) -> str:
    if "\n" not in text:
        return " ".join(text.split()).strip(INVISIBLE)
    return "\n".join(filter(None, map(collapsed, text.split("\n"))))


class Text:
    __slots__ = ("pieces", "unstruck")

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.unstruck: list[str] | None = None

    def add(self, piece: str, struck: bool = False) -> None:
        if struck and piece.strip(INVISIBLE):
            if self.unstruck is None:
                self.unstruck = self.pieces.copy()
        elif self.unstruck is not None:
            self.unstruck.append(piece)
        self.pieces.append(piece)

    def whole(self) -> str:
        return collapsed("".join(self.pieces))

    def left(self) -> str | None:
        """What is not struck through; None if nothing is struck."""
        return None if self.unstruck is None else collapsed("".join(self.unstruck))
