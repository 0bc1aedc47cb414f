"""Reading the text that a spreadsheet puts on the clipboard.

Excel and Calc put quotes around a cell only if it holds a line break. Any other quote is the cell's
own: a ditto mark, inches, or a quotation.
"""

import re

from apps.exchange.safe_csv import restored

_END = r"(?=\t|\r?\n|\r|\Z)"
# It does not start with the break: that would be a ditto mark at the end of its line.
_QUOTED = re.compile(rf'"((?:[^"\t\r\n]|"")++(?:\r\n|[\r\n])(?:[^"\t]|"")*+)"{_END}')
_PLAIN = re.compile(r"[^\t\r\n]*")


def _cells(text: str, with_quotes: bool) -> list[list[str]]:
    lines: list[list[str]] = [[]]
    at, windows = 0, "\r\n" in text
    while True:
        found = _QUOTED.match(text, at) if with_quotes else None
        # On Windows, lines end in CR LF and a break inside a cell is a bare LF.
        if found and not (windows and "\r\n" in found[1] and re.search(r"(?<!\r)\n", text)):
            cell = found[1].replace('""', '"')
        else:
            found = _PLAIN.match(text, at)
            assert found
            cell = found[0]
        lines[-1].append(restored(cell))
        at = found.end() + (2 if text.startswith("\r\n", found.end()) else 1)
        if text[found.end() : at] != "\t":
            if at >= len(text):
                return lines
            lines.append([])


def read_block(text: str, line_count: int | None = None) -> list[list[str]]:
    """`line_count` is how many rows the spreadsheet says it copied, which settles any doubt."""
    quoted = _cells(text, with_quotes=True)
    if '"' not in text or len(quoted) == line_count:
        return quoted
    plain = _cells(text, with_quotes=False)
    ragged = [len({len(line) for line in lines}) > 1 for lines in (quoted, plain)]
    return plain if len(plain) == line_count or ragged == [True, False] else quoted
