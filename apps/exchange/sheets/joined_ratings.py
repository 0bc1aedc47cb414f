"""A column such as "S/O/D", whose cells hold all of a row's ratings: 8/3/4."""

import re
from collections.abc import Set
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from apps.exchange.sheets.grid import Grid, Line, T, trimmed
from apps.exchange.sheets.heading_rows import SAMPLED_LINES, SEARCHED_LINES, heading_roles
from apps.exchange.sheets.keys import factor_named
from apps.exchange.sheets.values import is_ditto
from apps.exchange.sheets.vocabulary import Heading, letter_sets, roles_of
from apps.methods.scale import LETTERS, SOD

_SIGNS = "/×*·,|\\-–"
_NAME = r"[^\W\d_]{1,14}['′]?"
_NAMES = re.compile(
    rf"(?<!\w){_NAME}(?:(?: ?[{_SIGNS}] ?| x ){_NAME}){{1,2}}|\b[A-Z](?:x[A-Z]){{1,2}}\b"
)
_BETWEEN_NAMES = re.compile(rf" ?[{_SIGNS}] ?| x |(?<=[A-Z])x(?=[A-Z])")
_RATING = r"(\d\d?|[?–-])"
_GRADE = r"(?:\)| \(\D+\))?"  # as in "= 16 (Low)"
_LABELLED = re.compile(rf"(?<![^\W\d_])(?:x ?(?=[A-Z]))?({_NAME}) ?[:=]? ?(\d\d?)(?![\d.]\d|\d)")
_PRODUCT = re.compile(r"^(?:RPN:? ?)?(\d+)\b|[\d)] ?[=→] ?(?:RPN )?(\d+)$")
_SEVERAL = re.compile(
    r"(?<!\d)\d\d?[^\w.]{1,3}(?:[xX] ?)?(?:[^\W\d_]{1,14}\W{0,3})?[\d?–-]|\dx ?[\d?–-]", re.I
)
_MOST_JOINED = 2  # before and after action


@dataclass
class _Joined:
    row: int  # of its heading
    index: int
    headings: list[str]  # one for each rating

    @cached_property
    def factors(self) -> list[str]:
        return _factor_of_each([heading.split()[-1] for heading in self.headings])

    def parted(self, text: str) -> list[str]:
        """A cell's ratings and then their product. Any other text stays whole, in that place."""
        count = len(self.headings)
        ratings = rf" ?[{_SIGNS}xX] ?".join([_RATING] * count)
        if found := re.fullmatch(rf"{ratings}(?: ?[=→(] ?(?:RPN )?(\d+){_GRADE})?", text):
            return [part or "" for part in found.groups()]
        if found := re.fullmatch(rf"(\d+) ?[(=] ?{ratings}\)?", text):
            return [*found.groups()[1:], found[1]]
        if (named := _labelled(text)) and named.keys() == {*self.factors}:
            product = _PRODUCT.search(text)
            return [
                *map(named.__getitem__, self.factors),
                "".join(product.groups("")) if product else "",
            ]
        return [text] * count + [""] if is_ditto(text) else [""] * count + [text]


def _factors(names: list[str]) -> set[str]:
    letters = {name.casefold().strip("'′") for name in names}
    if len(names) == 2 and any(letters == {*each[:2]} for each in letter_sets()):
        return {*SOD[:2]}
    by_letters = heading_roles(dict(enumerate(letters)), 0.9).values()
    return {*by_letters, *map(factor_named, names)} & {*SOD}


def _factor_of_each(names: list[str]) -> list[str]:
    marks = [name.casefold().strip("'′") for name in names]
    letters = next((each for each in letter_sets() if {*marks} <= {*each}), None)
    return [SOD[letters.index(m)] for m in marks] if letters else [*map(factor_named, names)]


def _labelled(text: str) -> dict[str, str]:
    """By factor, the ratings of a cell that names them: "36 (S:9 x O:2 x D:2)", "S9 O2 D2"."""
    pairs = [each for each in _LABELLED.findall(text[:80]) if each[0].upper() != "RPN"]
    if len(pairs) not in (2, 3):
        return {}
    names, ratings = zip(*pairs, strict=True)
    named = dict(zip(_factor_of_each([*names]), ratings, strict=True))
    return named if named.keys() == {*SOD[: len(pairs)]} else {}


def _headings(text: str) -> list[str]:
    """From "Residual S/O/D": "Residual S", "Residual O" and "Residual D"."""
    for found in _NAMES.finditer(text) if len(text) < 60 else ():
        names = _BETWEEN_NAMES.split(found[0])
        if len(_factors(names)) == len(names):
            around = re.findall(r"[^\W\d_]+", f"{text[: found.start()]} {text[found.end() :]}")
            stage = [word for word in around if any(map(Heading(word).has, ("before", "after")))]
            stage = stage or ["Residual"] * all(name[-1] in "'′" for name in names)
            return [" ".join([*stage, name]) for name in names]
    return []


def _has_later_ratings(line: Line) -> bool:
    """The ratings after action have columns of their own."""
    return sum(Heading(trimmed(value)).has("after") for value in line.values()) > len(SOD)


def _of_a_later_product(text: str, line: Line) -> list[str]:
    """A "Residual RPN" may show its working, in the order that the formula and the table share."""
    if len(text) >= 60 or not ("rpn" in roles_of(text, "numeric") and Heading(text).has("after")):
        return []
    if _has_later_ratings(line):
        return []
    ratings = [role for _, role in sorted(heading_roles(line, 0.6).items()) if role in SOD]
    stage = [word for word in text.split() if Heading(word).has("after")] or ["Residual"]
    return [f"{stage[0]} {factor}" for factor in SOD] if ratings == [*SOD] else []


def _by_labels(text: str, cells: list[str], line: Line) -> list[str]:
    """Under a heading such as "RPN" or "Rating", the cells may name their ratings themselves."""
    count = max(map(len, map(_labelled, cells)))
    if not count or len(text) >= 60 or _labelled(text):
        return []
    heading = Heading(text)
    if not ("rpn" in roles_of(text, "numeric") or heading.has("rating")):
        return []
    if heading.has("after") and _has_later_ratings(line):
        return []
    return [f"{'Residual ' * heading.has('after')}{LETTERS[factor]}" for factor in SOD[:count]]


def _with_several_figures(grid: Grid) -> set[int]:
    """The columns that are worth a look: a quick test, which most fail."""
    return {
        index
        for line in islice(grid.lines.values(), SAMPLED_LINES)
        for index, value in line.items()
        if isinstance(value, str) and _SEVERAL.search(value, 0, 80)
    }


def _joined_in(grid: Grid, row: int, columns: Set[int]) -> list[_Joined]:
    line, found = grid.lines[row], []
    for index in sorted(line.keys() & columns):
        if not isinstance(line[index], str) or not (text := trimmed(line[index])):
            continue
        under = (each[index] for r, each in grid.lines.items() if r > row and index in each)
        cells = [trimmed(cell)[:60] for cell in islice(under, 20)]
        headings = cells and (
            _headings(text) or _of_a_later_product(text, line) or _by_labels(text, cells[:3], line)
        )
        if not headings:
            continue
        joined = _Joined(row, index, headings)
        parted = [joined.parted(cell)[0].isdigit() for cell in cells]
        if sum(parted) < max(1, len(parted) / 2):
            continue
        # Beside columns of their own, "S × O × D" only shows the working.
        apart = heading_roles(
            {i: each for i, each in line.items() if not _headings(str(each))}, 0.6
        )
        if len({*apart.values()} & {*SOD}) < 2 or Heading(f"{text} {headings[0]}").has("after"):
            found.append(joined)
    return found[:_MOST_JOINED]


def _part(grid: Grid, joined: _Joined) -> Grid:
    at, count = joined.index, len(joined.headings)

    def moved(index: int) -> int:
        return index + count * (index >= at)

    def spans(left: int, right: int) -> list[tuple[int, int]]:
        if left == at == right:
            return [(index, index) for index in range(at, moved(at) + 1)]
        return [(left if left == at else moved(left), moved(right))]

    def shifted(rows: dict[int, dict[int, T]]) -> dict[int, dict[int, T]]:
        return {row: {moved(i): v for i, v in line.items()} for row, line in rows.items()}

    heading = grid.lines[joined.row][at]
    lines: dict[int, Line] = shifted(grid.lines)
    for row, line in lines.items():
        if row >= joined.row and (value := line.get(moved(at))) is not None:
            whole = [*joined.headings, trimmed(value)]
            del line[moved(at)]
            parts = whole if value == heading else joined.parted(trimmed(value))
            line |= {at + place: part for place, part in enumerate(parts) if part}
    if all(line.get(moved(at), trimmed(heading)) == trimmed(heading) for line in lines.values()):
        for line in lines.values():
            line.pop(moved(at), None)
    return replace(
        grid,
        lines={row: dict(sorted(line.items())) for row, line in lines.items() if line},
        merges=[
            (top, first, bottom, last)
            for top, left, bottom, right in grid.merges
            for first, last in spans(left, right)
        ],
        lengths={row: length + count * (length > at) for row, length in grid.lengths.items()},
        lost=shifted(grid.lost),
        shown=shifted(grid.shown),
        struck={
            row: line | dict.fromkeys(range(at, at + count), "")
            if line.get(moved(at)) == ""
            else line
            for row, line in shifted(grid.struck).items()
        },
        hidden_columns={moved(index) for index in grid.hidden_columns},
        inserted=[*map(moved, grid.inserted), *range(at, at + count)],
    )


def with_ratings_apart(grid: Grid) -> Grid:
    """Each such rating gets a column of its own, left of the one that it comes from."""
    columns = _with_several_figures(grid)
    for row in islice(grid.lines, SEARCHED_LINES):
        if len(grid.lines[row]) > 1 and (found := _joined_in(grid, row, columns)):
            for joined in reversed(found):
                grid = _part(grid, joined)
            return grid
    return grid
