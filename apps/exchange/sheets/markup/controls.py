"""What the controls of a filled-in form show."""

from collections.abc import Mapping

_WITHOUT_CONTENT = ("hidden", "password", "submit", "reset", "button", "image", "file")


def input_text(attributes: Mapping[str, str]) -> str:
    kind, value = attributes.get("type", "").lower(), attributes.get("value", "")
    if kind == "checkbox":
        return "☑" if "checked" in attributes else "☐"
    if kind == "radio":
        return (value or "◉") if "checked" in attributes else ""
    return "" if kind in _WITHOUT_CONTENT else value


class Select:
    def __init__(self, attributes: Mapping[str, str]) -> None:
        self._multiple = "multiple" in attributes
        self._shown: list[list[str]] = []
        self._option: list[str] | None = None

    def start_option(self, attributes: Mapping[str, str]) -> None:
        chosen = "selected" in attributes or not (self._shown or self._multiple)
        self._option = [] if chosen else None
        if self._option is not None:
            if not self._multiple:
                self._shown.clear()
            self._shown.append(self._option)

    def add(self, piece: str) -> None:
        if self._option is not None:
            self._option.append(piece)

    def text(self) -> str:
        return "\n".join("".join(option).replace("\n", " ") for option in self._shown)
