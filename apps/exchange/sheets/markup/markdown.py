"""The tables of a Markdown file, and the headings and text between them.

Blocks are found line by line: a CommonMark parser would drop the surplus cells of a row, and
take a slightly crooked table for a paragraph.
"""

import re

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.markup.budget import MAX_SOURCE_LINES, TOO_LONG, Budget
from apps.exchange.sheets.markup.inline import Inline
from apps.exchange.sheets.markup.outline import MAX_PROSE_LINE, Outline, one_line
from apps.exchange.sheets.markup.pipe_tables import PipeTable, is_rule, rule_under
from apps.exchange.sheets.markup.styles import Styles
from apps.methods.errors import Invalid

_DEFINITION = re.compile(r"^ {0,3}\[([^\[\]\n]{1,200})\]:[ \t]*+(\S++)(.*)", re.MULTILINE)
_MARKERS = re.compile(r"(?:[\s>]++|(?:[-*+]|\d{1,9}[.)])\s++(?:\[[ xX]\]\s)?)*+")
_FENCE = re.compile(r"`{3,}+(?!.*`)|~{3,}+(?!.*~)")
_HEADING = re.compile(r"(#{1,6})(?:\s++|(?<=##)(?=[^\W\d]))(.*)")
_TAGGED_HEADING = re.compile(r"<h([1-6])[\s>].*</h\1>", re.IGNORECASE)
_DECORATION = re.compile(r"[-=*_+|:\s]++")
_FRONT_MATTER = re.compile(
    r"\s*+(?:---|\+\+\+)[ \t]*+\n(?=[\w\"'#-][^\n:=]{0,80}[:=]|#[^\n]*+\n\w+:)"
)
_TABLE_TAG = re.compile(r"<(/?)table(?![^\s>])", re.IGNORECASE)
_UNSEEN = re.compile(r"<!--|^<(script|style)[\s>]", re.IGNORECASE)
NO_TABLE = (
    "The Markdown file has no table. A table is a line of headings such as | Failure mode | S |, "
    "then a line such as |---|---|, then its rows."
)


def _bare(line: str) -> str:
    """Without the marks of the quotes and lists that it stands in."""
    markers = _MARKERS.match(line)
    return line[markers.end() if markers else 0 :].rstrip()


class _Markdown:
    def __init__(self, text: str, budget: Budget, in_fences: bool) -> None:
        self.lines, self.budget, self.in_fences = text.split("\n"), budget, in_fences
        self.outline, self.styles = Outline(budget), Styles()
        self.inline = Inline([found[1] for found in _DEFINITION.finditer(text)], self.styles)
        self.passed_a_fence = False
        self.never_closed: set[str] = set()
        self.first = self._front_matter() if _FRONT_MATTER.match(text) else 0

    def _front_matter(self) -> int:
        title, opened = "", False
        for at, line in enumerate(self.lines[:500]):
            if line.strip() in ("---", "+++", "..."):
                if opened:
                    self.outline.title = title
                    return at + 1
                opened = True
            elif is_rule(line):
                break
            elif named := re.match(r"title\s*+[:=](.*)", line):
                title = one_line(named[1]).strip("\"'")
        return 0

    def _plain(self, source: str) -> str:
        return self.inline.read(source)[0][: 10 * MAX_PROSE_LINE]

    def read(self) -> list[Grid]:
        at = self.first
        while at < len(self.lines):
            at = self._block(at) if self.lines[at] else at + 1
        return self.outline.grids()

    def _block(self, at: int) -> int:
        """Reads the block that starts on this line, and gives the line after it."""
        self.budget.check_time()
        line = _bare(self.lines[at])
        if fence := _FENCE.match(line):
            return at + 1 if self.in_fences else self._fence(at, fence[0])
        if "<" in line and (after := self._unseen(at, line)):
            return after
        if rule_under(self.lines, at) and not is_rule(self.lines[at]):
            grid = self.outline.add_table()
            return PipeTable(self.lines, at, grid, self.inline, self.budget).read()
        if (tag := _TABLE_TAG.search(line)) and not tag[1] and self._opens_table(at, line):
            return self._tagged_table(at)
        below = self.lines[at + 1].strip() if at + 1 < len(self.lines) else ""
        if heading := _HEADING.match(line):
            words = heading[2].rstrip("#") if heading[2].rstrip("#").endswith(" ") else heading[2]
            words = re.sub(r"\{#[\w-]++\}$", "", words)
            self.outline.add_heading(len(heading[1]), self._plain(words))
        elif heading := _TAGGED_HEADING.match(line):
            self.outline.add_heading(int(heading[1]), self._plain(line))
        elif not line or _DECORATION.fullmatch(line) or self._defines_link(line):
            pass
        elif re.fullmatch(r"={2,}|-{2,}", below) and self._stands_alone(at, line):
            self.outline.add_heading(1 if below[0] == "=" else 2, self._plain(line))
        else:
            self.outline.add_prose(self._plain(line.removesuffix("\\")))
        return at + 1

    def _stands_alone(self, at: int, line: str) -> bool:
        """Under a list or the end of a longer paragraph, dashes are meant as a rule."""
        above = self.lines[at - 1].strip() if at > self.first else ""
        return line == self.lines[at].strip() and (not above or above[0] in "#=-")

    @staticmethod
    def _defines_link(line: str) -> bool:
        found = _DEFINITION.match(line)
        return bool(found and found[1][0] != "^" and found[3].strip()[:1] in "\"'(")

    def _fence(self, at: int, fence: str) -> int:
        self.passed_a_fence = True
        for last in range(at + 1, len(self.lines)):
            line = self.lines[last].strip(" \t>")
            if line.startswith(fence) and not line.strip(fence[0]):
                return last + 1
        return len(self.lines)

    def _unseen(self, at: int, line: str) -> int:
        """Passes over a comment, script or style that runs over several lines."""
        found = _UNSEEN.search(line)
        if not found or "`" in line[: found.start()]:
            return 0
        ending = f"</{found[1].lower()}>" if found[1] else "-->"
        if ending in line[found.start() :].lower() or ending in self.never_closed:
            return 0
        for last in range(at + 1, len(self.lines)):
            if ending in self.lines[last].lower():
                self.outline.add_prose(self._plain(line[: found.start()]))
                return last + 1
        self.never_closed.add(ending)
        return 0

    def _opens_table(self, at: int, line: str) -> bool:
        """As opposed to a sentence that mentions the tag."""
        ahead = " ".join(each[:4000] for each in self.lines[at : at + 3])
        rows = re.search(r"<table[^<>]*+>\s*+<(?:t[rhb]|c[ao])", ahead, re.IGNORECASE)
        return line.startswith("<") or bool(rows and "`<table" not in line)

    def _tagged_table(self, at: int) -> int:
        from apps.exchange.sheets.markup.pages import read_page  # few files need lxml

        quoted, depth = self.lines[at].lstrip().startswith(">"), 0
        block: list[str] = []
        for last in range(at, len(self.lines)):
            line = self.lines[last].lstrip(" >") if quoted else self.lines[last]
            if block and not block[-1] and line.startswith("#") and self._left_open(block):
                break
            block.append(line)
            if "<" in line:
                depth += sum(-1 if slash else 1 for slash in _TABLE_TAG.findall(line))
            if depth <= 0:
                break
        read_page("\n".join(map(self._as_tags, block)), self.outline, self.styles)
        return at + len(block)

    def _as_tags(self, line: str) -> str:
        self.budget.check_time()
        return self.inline.as_tags(line)

    @staticmethod
    def _left_open(block: list[str]) -> bool:
        """A heading straight after a row's end follows a table that lacks its own."""
        return len(block) > 1 and block[-2].rstrip().lower().endswith(("</tr>", "</tbody>"))


def read_markdown(text: str, budget: Budget) -> list[Grid]:
    if text.count("\n") > MAX_SOURCE_LINES:
        raise Invalid(TOO_LONG)
    document = _Markdown(text, budget, in_fences=False)
    grids = document.read()
    if not grids and document.passed_a_fence:
        grids = _Markdown(text, budget, in_fences=True).read()
    if not grids:
        raise Invalid(NO_TABLE)
    return grids
