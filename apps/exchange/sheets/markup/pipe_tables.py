"""Pipe tables as people type them, which is more loosely than any specification allows."""

import re

from apps.exchange.sheets.grid import Grid, Line
from apps.exchange.sheets.markup.budget import Budget, check_reach
from apps.exchange.sheets.markup.inline import Inline

_RULE = re.compile(r"[ \t\u00a0>]*+[ \t\u00a0|:+=–—-]++")
_PIPE = re.compile(r"(?<!\\)\|")
_GUARDED = re.compile(r"`[^`]*+`|\[\[[^\[\]]*+\]\]|\$[^\s$][^$]*+(?<!\s)\$(?!\d)")
_BULLET = re.compile(r"(?:[-*+]|\d{1,9}[.)])\s++(?=\|.*\|$)")
_OTHER_BLOCK = re.compile(r"#{1,6}\s++[^|]|```|~~~|<!--(?!.*-->)|>\s")
_WHOLE_COMMENT = re.compile(r"<!--(?:(?!-->).)*+-->")
_MAX_WRAPPED = 20


def is_rule(line: str) -> bool:
    return "|" in line and any(dash in line for dash in "-=–—") and bool(_RULE.fullmatch(line))


def rule_under(lines: list[str], at: int) -> int:
    """The line of dashes that makes this line a table's header, or 0."""
    if "|" not in lines[at]:
        return 0
    below = lines[at + 1 : at + 3]
    if below and is_rule(below[0]):
        return at + 1
    # Text pasted from a word processor has a blank line after every line.
    spaced = len(below) == 2 and not below[0].strip() and "---" in below[1] and is_rule(below[1])
    return at + 2 if spaced else 0


def _is_closed(line: str) -> bool:
    return line.endswith("|") and not line.endswith("\\|")


def _split(line: str) -> list[str]:
    check_reach(line.count("|") - line.count("\\|") - 1)
    cells = _PIPE.split(line) if "\\|" in line else line.split("|")
    return cells[line.startswith("|") : len(cells) - _is_closed(line)]


class PipeTable:
    def __init__(self, lines: list[str], at: int, grid: Grid, inline: Inline, budget: Budget):
        self.lines, self.grid, self.inline, self.budget = lines, grid, inline, budget
        self.rule = rule_under(lines, at)
        self.quotes = re.compile(rf"(?:\s*+>){{0,{min(lines[self.rule].count('>'), 20)}}}")
        header = self._line(at)
        if bullet := _BULLET.match(header):
            header = header[bullet.end() :]
        self.header, self.bordered = _split(header), header.startswith("|")
        self.columns: set[int] = set()

    def _line(self, at: int) -> str:
        line = self.lines[at] if at < len(self.lines) else ""
        quotes = self.quotes.match(line)
        line = line[quotes.end() if quotes else 0 :].strip()
        if line.endswith("-->"):
            before = line.rpartition("<!--")[0].rstrip()
            if _WHOLE_COMMENT.fullmatch(line) or _is_closed(before):
                return before
        return line

    def _cells(self, line: str) -> list[str]:
        cells, width = _split(line), len(self.header)
        if len(cells) > width:
            # A pipe in `code`, in a [[wiki|link]] or in $a|b$ was not meant to part cells.
            guarded = _split(_GUARDED.sub(lambda span: _PIPE.sub(r"\\|", span[0]), line))
            return guarded if len(guarded) == width else cells
        if not self.bordered and line.startswith("|") and line.count("|") == width - 1:
            return ["", *cells]
        return cells

    def _add(self, row: int, cells: list[str]) -> None:
        self.budget.spend(len(cells))
        line: Line = {}
        for column, cell in enumerate(cells):
            self.budget.check_time()
            text, left = self.inline.read(cell.replace("\\|", "|"))
            if text:
                line[column] = text
                if left is not None:
                    self.grid.struck.setdefault(row, {})[column] = left
        if line:
            self.grid.lengths[row] = len(cells)
            self.budget.add_line(self.grid, row, line, self.columns)

    def _unwrapped(self, at: int, line: str) -> tuple[str, int]:
        """A row that was typed over several lines, and the last of them."""
        if not line.startswith("|") or _is_closed(line) or len(_split(line)) > len(self.header):
            return line, at
        parts = [line]
        for last in range(at + 1, at + _MAX_WRAPPED):
            parts.append(self._line(last))
            if not parts[-1] or parts[-1].startswith("|"):
                break
            if _is_closed(parts[-1]):
                whole = "<br>".join(parts)
                return (whole, last) if len(_split(whole)) == len(self.header) else (line, at)
        return line, at

    def _belongs(self, at: int, line: str, after_gap: bool) -> bool:
        if "|" not in line or (_OTHER_BLOCK.match(line) and line[0] != "|"):
            return False
        if (rule := rule_under(self.lines, at)) and not is_rule(line):
            # Some rule off every row; only a new heading makes a new table.
            cells = [cell.strip() for cell in _split(line)]
            repeated = cells == [cell.strip() for cell in self.header]
            other = len(cells) != len(self.header) and "--" in self.lines[rule]
            if after_gap or repeated or other:
                return False
        fits = len(self._cells(line)) == len(self.header) if after_gap else True
        return fits and (not after_gap or line.startswith("|") == self.bordered)

    def read(self) -> int:
        """Fills the grid, and gives the first line after the table."""
        self._add(self.rule, self.header)
        at = end = self.rule + 1
        after_gap = False
        while at < len(self.lines):
            self.budget.check_time()
            if line := self._line(at):
                if not self._belongs(at, line, after_gap):
                    break
                row = at
                if not (is_rule(line) and "---" in line):
                    line, at = self._unwrapped(at, line)
                    self._add(row, self._cells(line))
                end, after_gap = at + 1, False
            elif "<!--" not in self.lines[at]:
                after_gap = True
            at += 1
        return end
