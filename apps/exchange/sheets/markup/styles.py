"""The little of CSS that changes what a cell says: struck, hidden, and kept line breaks."""

import re
from collections.abc import Mapping

from apps.exchange.sheets.markup.text import STRIKING

STRUCK, HIDDEN, LINES, RAISED, UNSEEN = 1, 2, 4, 8, 16

_BY_TAG = {
    **dict.fromkeys(STRIKING, STRUCK),
    **dict.fromkeys(("script", "style", "template", "title", "datalist", "svg", "xml"), UNSEEN),
    **dict.fromkeys(("iframe", "noframes", "noembed", "rt", "rp"), UNSEEN),
    **dict.fromkeys(("pre", "textarea"), LINES),
    "sup": RAISED,
}
_DECLARATIONS = (
    (re.compile(r"(?<![\w-])text-decoration(?:-line)?\s*+:[^;:]*?line-through"), STRUCK),
    (re.compile(r"(?<![\w-])(?:display\s*+:\s*+none|visibility\s*+:\s*+collapse)"), HIDDEN),
    (re.compile(r"(?<![\w-])white-space\s*+:\s*+pre"), LINES),
)
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->", re.DOTALL)
_CLASS = re.compile(r"(\w*)\.([\w-]+)")


def declared(style: str) -> int:
    style = style.lower()
    return sum(look for pattern, look in _DECLARATIONS if pattern.search(style))


class Styles:
    def __init__(self) -> None:
        # Excel's marks for a cell's note, such as "[1]", show only under the pointer.
        self.classes = {("", "msocomanchor"): UNSEEN, ("", "msocomtxt"): UNSEEN}

    def learn(self, sheet: str) -> None:
        """Only rules for one class, and none that hold on a condition such as @media."""
        depth, selectors = 0, ""
        for part in re.finditer(r"([^{}]*+)([{}]|\Z)", _COMMENT.sub("", sheet)):
            if part[2] == "{":
                depth, selectors = depth + 1, part[1].rpartition(";")[2]
                continue
            if depth == 1 and selectors and (look := declared(part[1])):
                for selector in selectors.split(","):
                    if named := _CLASS.fullmatch(selector.strip()):
                        key = named[1].lower(), named[2]
                        self.classes[key] = self.classes.get(key, 0) | look
            depth, selectors = max(depth - 1, 0), ""

    def look(self, tag: str, attributes: Mapping[str, str]) -> int:
        look = _BY_TAG.get(tag, 0)
        if not attributes:
            return look
        if "hidden" in attributes:
            look |= HIDDEN
        if style := attributes.get("style"):
            look |= declared(style)
        for name in attributes.get("class", "").split():
            look |= self.classes.get(("", name), 0) | self.classes.get((tag, name), 0)
        return look
