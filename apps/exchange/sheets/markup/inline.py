"""What a line or a cell of Markdown shows, once its markup is gone."""

import html
import re
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.common.utils import normalizeReference
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token

from apps.exchange.sheets.markup.controls import input_text
from apps.exchange.sheets.markup.styles import HIDDEN, RAISED, STRUCK, UNSEEN, Styles
from apps.exchange.sheets.markup.text import BLOCKS, Text, collapsed, raised

# Longer than any text that a project takes. Parsing time grows faster than length.
MAX_MARKED_UP = 33_000

_MARKUP = re.compile(r"[*`\\]|~~|\[.|<[a-zA-Z/!]|&#?\w+;|(?<![^\W_])_")
_PLAINLY_MARKED = re.compile(r"\*\*|~~|`|\]\(")
_EMBEDDED = re.compile(r"data:image/[\w.+-]{1,20};base64,[\w+/=]++")
_TAG = re.compile(r"<(/?)([a-zA-Z][a-zA-Z0-9]*)(?=[\s/>])")
_ATTRIBUTE = re.compile(r"""([\w:-]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|([^\s>]++)))?""")
_LOOSE_BOLD = re.compile(r"(?<![\d*])\*\*([^*]++)\*\*(?!\*)")
_FOOTNOTE = re.compile(r"\[\^([^\s\[\]]++)\]")
_SPACED = frozenset(("td", "th"))
_BREAKING = BLOCKS | {"table", "tr", "thead", "tbody"}
_ALONE = frozenset(("br", "hr", "p", "li", "ul", "ol", "div", "details", "img", "input", "wbr"))
_PAIRED = frozenset(
    "a abbr b big cite code del em font i ins kbd label mark nobr q s samp script small span "
    "strike strong style sub sup time tt u var".split()
).union(_BREAKING, _SPACED)


def _times_sign(state: StateInline, silent: bool) -> bool:
    """The stars of S*O*D and of 10**3 are arithmetic, whatever CommonMark makes of them."""
    source, at = state.src, state.pos
    if source[at] != "*" or at == 0:
        return False
    length = 2 if source.startswith("**", at) else 1
    if at + length >= state.posMax:
        return False
    before, after = source[at - 1], source[at + length]
    product = (before.isalnum() or before in ")]%") and (after.isalnum() or after in "([")
    if not (product if length == 1 else before.isdigit() and after.isdigit()):
        return False
    if not silent:
        state.pending += "*" * length
    state.pos += length
    return True


def _escaped(_: object, tokens: list[Token], at: int, *__: object) -> str:
    return html.escape(tokens[at].content)


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark").enable("strikethrough").disable("text_join")
    parser.inline.ruler.before("emphasis", "times_sign", _times_sign)
    parser.add_render_rule("text_special", _escaped)
    # Targets are thrown away, so none needs checking or tidying.
    vars(parser).update(validateLink=lambda _: True, normalizeLink=str, normalizeLinkText=str)
    return parser


def _attributes(source: str) -> dict[str, str]:
    found = _ATTRIBUTE.findall(source)
    return {name.lower(): html.unescape("".join(values)) for name, *values in found}


class _Rendering:
    def __init__(self, source: str, styles: Styles) -> None:
        self.text, self.styles = Text(), styles
        self.closed = {name.lower() for slash, name in _TAG.findall(source) if slash}
        self.open = [("", 0)]

    def show(self, piece: str) -> None:
        look = self.open[-1][1]
        if not look & (HIDDEN | UNSEEN):
            self.text.add(raised(piece) if look & RAISED else piece, bool(look & STRUCK))

    def start(self, name: str, look: int) -> None:
        self.open.append((name, self.open[-1][1] | look))

    def end(self, name: str) -> None:
        for depth in range(len(self.open) - 1, max(len(self.open) - 20, 0), -1):
            if self.open[depth][0] == name:
                del self.open[depth:]
                return

    def tag(self, source: str) -> None:
        found = _TAG.match(source)
        name = found[2].lower() if found else ""
        if source.startswith("<!--"):
            return
        # "<time>" or "<S>" with no end and no attribute is a placeholder that someone typed.
        known = name in _PAIRED and (name in self.closed or "=" in source or name in ("b", "i"))
        if not found or not (known or name in _ALONE):
            self.show(source)
            return
        if name in _BREAKING or name in _SPACED:
            self.show(" " if name in _SPACED else "\n")
        attributes = _attributes(source[found.end() :])
        if found[1]:
            self.end(name)
        elif name in ("img", "input"):
            self.show(attributes.get("alt", "") if name == "img" else input_text(attributes))
        elif name not in ("br", "hr", "wbr"):
            self.start(name, self.styles.look(name, attributes))


class Inline:
    def __init__(self, labels: list[str], styles: Styles) -> None:
        """`labels` are those of the file's link definitions and footnotes."""
        target = {"href": "", "title": ""}
        links = (normalizeReference(label) for label in labels if not label.startswith("^"))
        self._references = dict.fromkeys(links, target)
        self._footnotes = {label[1:] for label in labels if label.startswith("^")}
        self._styles = styles
        self._seen: dict[str, tuple[str, str | None]] = {}

    def read(self, source: str) -> tuple[str, str | None]:
        """The whole text, and what is left of it if any is struck through."""
        if not _MARKUP.search(source):
            return collapsed(source), None
        if source not in self._seen:
            if len(self._seen) > 10_000:
                self._seen.clear()
            self._seen[source] = self._render(_EMBEDDED.sub("x", source).strip())
        return self._seen[source]

    def as_tags(self, source: str) -> str:
        """For the text between the tags of an HTML table, where people go on typing Markdown."""
        if len(source) > MAX_MARKED_UP or not _PLAINLY_MARKED.search(source):
            return source
        return str(_parser().renderInline(source, {"references": self._references}))

    def _prose(self, text: str) -> str:
        text = _FOOTNOTE.sub(lambda mark: "" if mark[1] in self._footnotes else mark[0], text)
        # "**Owner: **Ann" is meant as bold, though a space keeps CommonMark from seeing it.
        return _LOOSE_BOLD.sub(r"\1", text).replace("\n", " ")

    def _render(self, source: str) -> tuple[str, str | None]:
        if len(source) > MAX_MARKED_UP:
            return collapsed(source), None
        rendering = _Rendering(source, self._styles)
        parsed = _parser().parseInline(source, {"references": self._references})
        for token in parsed[0].children or ():
            if token.type == "text":
                rendering.show(self._prose(token.content))
            elif token.type == "html_inline":
                rendering.tag(token.content)
            elif token.type == "s_open":
                rendering.start("~~", STRUCK)
            elif token.type == "s_close":
                rendering.end("~~")
            elif token.type == "image":
                rendering.show("".join(child.content for child in token.children or ()))
            else:
                rendering.show(token.content)
        return rendering.text.whole(), rendering.text.left()
