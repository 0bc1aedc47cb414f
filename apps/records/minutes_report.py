"""The minutes in words, alike for the page and the PDF."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.http import HttpResponse
from django.utils import timezone

from apps.exchange.downloads import attachment
from apps.exchange.pdf import blocks
from apps.exchange.pdf.tables import REF, Column, Line, table
from apps.exchange.pdf.writing import write_blocks
from apps.ratings.models import Session
from apps.records.minutes import Minutes, minutes_of

LINES_SHOWN = 1000  # of each section; the API gives all


class Section(NamedTuple):
    title: str
    columns: list[Column]
    lines: list[dict[str, object]]
    note: str

    @property
    def cells(self) -> list[list[tuple[Column, object]]]:
        return [[(column, line[column.key]) for column in self.columns] for line in self.lines]


def _section(title: str, columns: list[Column], lines: Sequence[NamedTuple], empty: str) -> Section:
    more = len(lines) - LINES_SHOWN
    note = f"And {more:,} more." if more > 0 else "" if lines else empty
    return Section(title, columns, [line._asdict() for line in lines[:LINES_SHOWN]], note)


def sections_of(minutes: Minutes) -> list[Section]:
    people = [Column("name", "Name"), Column("department", "Department")]
    people += [
        Column("ideas", "Ideas sent", 6, "number"),
        Column("ratings", "Cells rated", 6, "number"),
    ]
    named = [p._replace(name=p.name + " (facilitator)" * p.led) for p in minutes.participants]
    about = Column("about", "About", 2)
    added = [REF, Column("what", "Failure or action", 3), Column("by", "By")]
    decided = [REF, about, Column("decided", "Decided"), Column("why", "Why", 2)]
    return [
        _section("Who took part", people, named, "Nobody."),
        _section("What was added", added, minutes.added, "Nothing."),
        _section("What was decided, and why", decided, minutes.decided, "Nothing was settled."),
        _section("What is open", [REF, about, Column("what", "Open", 2)], minutes.open, "Nothing."),
    ]


def summary_of(minutes: Minutes) -> str:
    times = filter(None, (minutes.opened_at, minutes.closed_at))
    told = " to ".join(f"{timezone.localtime(at):%Y-%m-%d %H:%M %Z}" for at in times)
    told += f". {blocks.counted(minutes.rounds, 'round')} of rating."
    if minutes.undisputed:
        cells = blocks.counted(minutes.undisputed, "cell")
        told += f" In {cells} that needed no decision, the group's rating counts."
    return told


def _blocks(minutes: Minutes, project: str) -> Iterator[blocks.Block]:
    yield {
        "kind": "title",
        "above": project,
        "edition": "Minutes",
        "text": minutes.name,
        "standing": "",
    }
    yield blocks.paragraph(summary_of(minutes))
    for title, columns, lines, note in sections_of(minutes):
        yield blocks.heading(title)
        if lines:
            yield table(columns, map(Line, lines), blocks.A4)
        if note:
            yield blocks.paragraph(note)


def minutes_download(session: Session) -> HttpResponse:
    minutes, project = minutes_of(session), session.project.name
    title = f"Minutes of {minutes.name}"
    content = write_blocks(title, f"{project[:80]} · {title[:80]}", list(_blocks(minutes, project)))
    return attachment(content, title, "pdf")
