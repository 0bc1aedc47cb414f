"""Section headings that stand in the column of failure modes."""

import re
from itertools import pairwise

from apps.exchange.sheets.grid import Line, trimmed
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.vocabulary import Heading, folded, lookup, roles_of

_NUMBER = re.compile(r"[A-Z]{0,3}\d+(?:\.\d+)*|[A-Z](?=[.\d)]|$)")
_TITLED = re.compile(r"\s[^\W\d_]{2}|[^\W\d_]{5}\s")  # "2. Welding", unlike "FM 12"


def _number(line: Line) -> str:
    found = _NUMBER.match(trimmed(line[min(line)]))
    return found[0].removesuffix(".0") if found else ""


def sections_among_modes(table: Table, body: dict[int, Line], rated: set[int]) -> dict[int, str]:
    """By row, their titles. A failure mode that is not rated yet looks much the same.

    A heading shows itself by the numbers under it (2, then 2.1), or because such lines open the
    table and each is followed by a rated failure mode.
    """
    roles = table.by_role
    if "mode" not in roles or table.own:
        return {}
    mode = roles["mode"].index
    beside = {mode, *(c.index for c in table.with_role("ref", "number"))}
    lone = {
        row: below
        for row, below in pairwise(body)
        if mode in body[row] and body[row].keys() <= beside and mode in body[below]
    }
    numbered = {
        row
        for row, below in lone.items()
        if (number := _number(body[row]))
        and re.match(
            rf"{re.escape(number)}(?:\.|(?<=[A-Z]))\d", trimmed(body[below][min(body[below])])
        )
    }
    unnumbered = all(len(body[row]) == 1 for row in lone)
    opening = len(lone) > 1 and min(body) in lone and unnumbered and {*lone.values()} <= rated
    return {row: trimmed(body[row][mode]) for row in (lone if opening else numbered)}


def sections_among_refs(table: Table, body: dict[int, Line]) -> dict[int, str]:
    """By row, the words that stand alone where the rows have their numbers."""
    refs = {column.index for column in table.with_role("ref") if not table.own}
    lone = {row: trimmed(line[min(line)]) for row, line in body.items() if line.keys() <= refs}
    return {
        row: text
        for row, text in lone.items()
        if re.search(r"[^\W\d_]{2}", text) and (not re.search(r"\d", text) or _TITLED.search(text))
    }


def labelled_steps(lines: dict[int, Line]) -> dict[int, str]:
    """By row, the steps that lines such as "Process step: Welding" name."""
    found = {}
    for row, line in ((row, line) for row, line in lines.items() if len(line) <= 2):
        label, colon, name = " ".join(map(trimmed, line.values())).replace("：", ":").partition(":")
        if colon and name.strip() and len(label) < 30 and folded(label) not in lookup("title"):
            match = roles_of(label, "text").get("process")
            if match and match.sure and match.coverage > 0.9:
                found[row] = name.strip()
    return found


def title_of(table: Table) -> str:
    """What stands for the step in a sheet that has no column for it."""
    above = labelled_steps({r: line for r, line in table.grid.lines.items() if r < table.top})
    if above and "process" not in table.by_role:
        return above[max(above)]
    name = Heading(table.grid.name)
    counts_pages = name.has("page_sheet") and len(name.spaced.split()) <= 2
    several = table.several and not (counts_pages or table.grid.turned)
    return table.grid.name if several and "process" not in table.by_role else ""
