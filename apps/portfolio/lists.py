"""The portfolio's lists, declared once for pages, files and the API."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from django.http import HttpResponse

from apps.exchange.downloads import table_download
from apps.portfolio import overdue, projects, risks, search, trend
from apps.portfolio.scope import Scope
from apps.projects.release_states import STATES


class Listing(NamedTuple):
    title: str
    line: Any  # a NamedTuple's class
    of: Callable[[Scope], Any]  # the lines; they have a length, and can be sliced
    options: tuple[str, ...] = ()  # beside `folder` and `customer`
    named: str = "Name"  # the heading of a line's `name`


LISTS = {
    "projects": Listing(
        "Projects",
        projects.ProjectLine,
        projects.project_lines,
        ("q", "owner", "kind", "release_state", "show", "archived", "ordering"),
    ),
    "risks": Listing("Open risks", risks.RiskLine, risks.open_risks, ("decision",)),
    "overdue": Listing(
        "Overdue actions", overdue.OverdueLine, overdue.overdue_lines, ("owner",), "Action"
    ),
    "trend": Listing("High rows", trend.TrendPoint, trend.high_trend),
    "search": Listing("Search", search.Hit, lambda scope: search.Search(scope).hits, ("q",)),
}
_IDS = ("id", "project", "row", "action")
_TITLES = {
    "project_name": "Project",
    "rpn": "RPN now",
    "total_rpn": "Total RPN now",
    "high_rows": "High rows now",
    "undecided_rows": "Open risks with no decision",
    "updated_at": "Last changed",
    "stale": "Results are updating",
}
_WORDS: dict[str, Mapping[str, str]] = {"release_state": STATES, "decision": risks.DECISIONS}


def _cells(lines: Any, names: list[str]) -> Iterator[list[object]]:
    for line in lines[:]:
        yield [_WORDS[n][getattr(line, n)] if n in _WORDS else getattr(line, n) for n in names]


def exported(key: str, scope: Scope, extension: object) -> HttpResponse:
    listing = LISTS[key]
    lines, names = listing.of(scope), [name for name in listing.line._fields if name not in _IDS]
    given = _TITLES | {"name": listing.named}
    titles = [given.get(name, name.replace("_", " ").capitalize()) for name in names]
    return table_download(listing.title, titles, len(lines), _cells(lines, names), extension)
