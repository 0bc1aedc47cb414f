"""The headings and text around a document's tables, which name them and describe them."""

from collections.abc import Iterable

from apps.exchange.sheets.grid import MAX_SHEETS, Grid
from apps.exchange.sheets.markup.budget import TOO_MANY_TABLES, Budget
from apps.methods.errors import Invalid

MAX_NAME = 80
MAX_PROSE_LINES = 200
MAX_PROSE_LINE = 2000
# Tables without content only lay a page out, so they count far less.
MAX_EMPTY_TABLES = 50 * MAX_SHEETS


def one_line(text: str, limit: int = MAX_PROSE_LINE) -> str:
    return " ".join(text[: 2 * MAX_PROSE_LINE].split())[:limit].rstrip()


def _bounded(prose: list[str]) -> list[str]:
    """A title block stands at the start of a text, and a table's own introduction at its end."""
    half = MAX_PROSE_LINES // 2
    return prose[:half] + prose[-half:] if len(prose) > MAX_PROSE_LINES else prose


def name_apart(grids: Iterable[Grid]) -> None:
    taken: set[str] = set()
    for number, grid in enumerate(grids, 1):
        grid.name = stem = one_line(grid.name, MAX_NAME) or f"Table {number}"
        copy = 1
        while grid.name.casefold() in taken:
            copy += 1
            ending = f" ({copy})"
            grid.name = stem[: MAX_NAME - len(ending)].rstrip() + ending
        taken.add(grid.name.casefold())


class Outline:
    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.title = ""
        self.headings: dict[int, str] = {}  # by level, from the outermost
        self.prose: list[str] = []
        self.tables: list[Grid] = []

    def add_prose(self, text: str) -> None:
        self.prose += filter(None, map(one_line, text.split("\n")))
        if len(self.prose) > 2 * MAX_PROSE_LINES:
            self.prose = _bounded(self.prose)

    def add_heading(self, level: int, text: str) -> None:
        if text := one_line(text):
            self.headings = {at: above for at, above in self.headings.items() if at < level}
            self.headings[level] = text
            self.add_prose(text)

    def add_table(self) -> Grid:
        if len(self.tables) >= MAX_EMPTY_TABLES:
            raise Invalid(TOO_MANY_TABLES)
        titles = list(self.headings.values())
        name = one_line(titles[-1], MAX_NAME) if titles else ""
        if self.title and 1 not in self.headings:
            titles.insert(0, self.title)
        self.tables.append(Grid(name, {}, titles=titles, prose=self.prose))
        self.prose = []
        return self.tables[-1]

    def grids(self) -> list[Grid]:
        filled: list[Grid] = []
        prose: list[str] = []
        for grid in self.tables:
            prose = _bounded(prose + grid.prose)
            if grid.lines:
                grid.prose, prose = prose, []
                filled.append(grid)
        if filled:
            filled[-1].prose += _bounded(prose + self.prose)
        name_apart(filled)
        return filled
