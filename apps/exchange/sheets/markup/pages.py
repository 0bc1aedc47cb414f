"""The tables of a web page. It is read as a stream of tags, so no tree has to fit in memory."""

import re
from collections.abc import Mapping

from lxml import etree  # type: ignore[import-untyped]

from apps.exchange.sheets.grid import as_text
from apps.exchange.sheets.markup.budget import MAX_DEPTH, TOO_DEEP
from apps.exchange.sheets.markup.controls import Select, input_text
from apps.exchange.sheets.markup.outline import MAX_PROSE_LINE, Outline, one_line
from apps.exchange.sheets.markup.page_table import GROUPS, PageTable
from apps.exchange.sheets.markup.styles import HIDDEN, LINES, RAISED, STRUCK, UNSEEN, Styles
from apps.exchange.sheets.markup.text import BLOCKS, Text, raised
from apps.methods.errors import Invalid

_CHUNK = 65_536
_LEVELS = {f"h{level}": level for level in range(1, 7)}
_TABLE_PARTS = frozenset(("td", "th", "tr", "col", "caption", *GROUPS))
_ROW, _ROW_END = re.compile(r"(?i)<tr(?=[\s>])"), re.compile(r"(?i)</tr\b")
_FROM_EXCEL = re.compile(r"office:excel|Excel\.Sheet|Microsoft Excel \d")


class _Page:
    """The parser's target. It is told of every element's end, written or not."""

    def __init__(self, outline: Outline, styles: Styles, from_excel: bool) -> None:
        self.outline, self.styles, self.from_excel = outline, styles, from_excel
        self.looks = [0]
        self.tables: list[PageTable] = []
        self.prose = Text()
        self.caption: Text | None = None
        self.heading: Text | None = None
        self.select: Select | None = None
        self.source: list[str] | None = None  # of a <style> or <title>

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if len(self.looks) > MAX_DEPTH:
            raise Invalid(TOO_DEEP)
        around, own = self.looks[-1], self.styles.look(tag, attributes)
        if self.from_excel and tag == "span":
            own &= ~HIDDEN  # the end of a text that is too long for its cell
        self.looks.append(around | own)
        if around & UNSEEN:
            return
        if tag in _TABLE_PARTS and self.tables:
            self.looks[-1] = self._start_part(self.tables[-1], tag, attributes, own)
        elif tag == "table":
            self._start_table()
        elif tag in BLOCKS:
            self._break()
            if tag in _LEVELS:
                self.heading = Text()
        elif tag in ("style", "title"):
            self.source = []
        elif tag == "select":
            self.select = Select(attributes)
        elif tag == "option" and self.select:
            self.select.start_option(attributes)
        elif tag == "input":
            self._show(f" {input_text(attributes)} ")
        elif tag == "img":
            self._show(attributes.get("alt", "") if attributes else "")

    def _start_part(
        self, table: PageTable, tag: str, attributes: Mapping[str, str], own: int
    ) -> int:
        """A part takes its look from the table, not from a tag that the cell before left open."""
        self.caption = None if tag != "caption" else Text()
        hidden = bool(own & HIDDEN)
        if tag in ("td", "th"):
            if not table.in_row:
                table.start_row(table.group_look, bool(table.group_look & HIDDEN))
            table.start_cell(attributes, hidden)
            return (table.row_look | own) & ~HIDDEN
        if tag == "tr":
            look = table.group_look | own
            table.start_row(look, bool(look & HIDDEN))
            return look
        if tag == "col":
            table.add_columns(attributes, hidden)
        elif tag in GROUPS:
            table.start_group(tag, table.look | own)
        return table.look | own

    def _start_table(self) -> None:
        self._break()
        self._end_prose()
        outer = self.tables[-1] if self.tables else None
        if outer and not outer.holds_records:
            for level, heading in outer.headings:
                self.outline.add_heading(level, heading)
            said = {heading for _, heading in outer.headings}
            lines = outer.cell.whole().split("\n") if outer.cell else []
            self.outline.add_prose("\n".join(line for line in lines if line not in said))
            outer.headings = []
            outer.end_cell()
        grid = self.outline.add_table()
        grid.hidden = bool(self.looks[-1] & HIDDEN)
        self.looks[-1] &= ~(HIDDEN | LINES)
        self.tables.append(PageTable(grid, self.outline.budget, self.looks[-1]))

    def _end_table(self) -> None:
        table = self.tables.pop()
        table.finish()
        outer = self.tables[-1] if self.tables else None
        if outer and outer.cell and not table.grid.hidden:
            # A small table in a record's cell, such as a list of actions, is that cell's text too.
            lines = table.grid.lines.values()
            text = "\n".join(" ".join(map(as_text, line.values())) for line in lines)
            if len(text) <= MAX_PROSE_LINE:
                outer.cell.add(f"{text}\n")

    def end(self, tag: str) -> None:
        if len(self.looks) < 2:
            return
        if self.looks[-2] & UNSEEN:
            pass
        elif tag in _TABLE_PARTS and self.tables:
            self._end_part(self.tables[-1], tag)
        elif tag == "table" and self.tables:
            self._end_table()
        elif tag in _LEVELS and self.heading:
            self._end_heading(_LEVELS[tag], self.heading.whole())
        elif tag in BLOCKS:
            self._break()
        elif tag == "style" and self.source is not None:
            self.styles.learn("".join(self.source))
        elif tag == "title" and self.source is not None:
            self.outline.title = self.outline.title or one_line("".join(self.source))
        elif tag == "select" and self.select:
            chosen, self.select = self.select.text(), None
            self._show(f" {chosen} ")
        self.source = None
        self.looks.pop()

    def _end_part(self, table: PageTable, tag: str) -> None:
        if tag in ("td", "th"):
            table.end_cell()
        elif tag == "tr":
            table.end_row()
        elif tag in GROUPS:
            table.start_group("tbody", table.look)
        elif tag == "caption" and self.caption:
            table.grid.name = one_line(self.caption.whole()) or table.grid.name
            self.caption = None

    def _end_heading(self, level: int, text: str) -> None:
        self.heading = None
        if self.tables and (self.tables[-1].cell or self.caption):
            self.tables[-1].headings.append((level, one_line(text)))
            self._break()
        else:
            self.prose = Text()
            self.outline.add_heading(level, text)

    def data(self, piece: str) -> None:
        if self.source is not None:
            self.source.append(piece)
        elif self.select:
            self.select.add(piece)
        else:
            self._show(piece if self.looks[-1] & LINES else piece.replace("\n", " "))

    def _show(self, piece: str) -> None:
        look = self.looks[-1]
        if look & (HIDDEN | UNSEEN):
            return
        if look & RAISED:
            piece = raised(piece)
        if self.heading:
            self.heading.add(piece)
        cell = self.tables[-1].cell if self.tables else None
        if within := self.caption or cell:
            within.add(piece, bool(look & STRUCK))
        elif self.prose.pieces or not piece.isspace():
            self.prose.add(piece)

    def _break(self) -> None:
        self._show("\n")
        if not self.heading:
            self._end_prose()

    def _end_prose(self) -> None:
        if self.prose.pieces:
            self.outline.add_prose(self.prose.whole())
            self.prose = Text()

    def close(self) -> None:
        """Also called after a refusal, so the real ending is in `finish`."""

    def finish(self) -> None:
        while self.tables:
            self._end_table()
        self._end_prose()


def read_page(text: str, outline: Outline, styles: Styles) -> None:
    if len(_ROW.findall(text)) > len(_ROW_END.findall(text)):
        # Unlike a browser, the parser would put each row inside a tag left open in the one before.
        text = _ROW.sub("</td></tr><tr", text)
    page = _Page(outline, styles, bool(_FROM_EXCEL.search(text, 0, 4000)))
    parser = etree.HTMLParser(target=page, encoding="utf-8", huge_tree=True, no_network=True)
    data = text.encode() or b" "
    try:
        for start in range(0, len(data), _CHUNK):
            outline.budget.check_time()
            parser.feed(data[start : start + _CHUNK])
        parser.close()
    except etree.LxmlError:
        raise Invalid("The web page is damaged. Save it again, or save it as .xlsx.") from None
    page.finish()


def no_table(text: str) -> str:
    if not re.search(r"(?i)<frameset\b", text):
        return (
            "The web page has no table with content. If a script draws its table, "
            "copy that into a spreadsheet and send the spreadsheet."
        )
    if _FROM_EXCEL.search(text):
        return (
            "This page from Excel is only a frame: its sheets are in other files, in a folder "
            "beside it. Open it in Excel and save it as .xlsx, or send one sheet from that "
            "folder, such as sheet001.htm."
        )
    return "This page is only a frame: its content is in other files. Send the one with the table."
