"""Opening the tables of Markdown files, web pages and XML spreadsheets."""

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.markup.recognising import kind_of


def read_markup(data: bytes, suffix: str, encoding: str, warnings: list[str]) -> list[Grid] | None:
    """One grid for each table that has content; None if the file is of another kind."""
    kind = kind_of(data, suffix.lower())
    if kind is None:
        return None
    from apps.exchange.sheets.markup.opening import open_as  # a CSV never pays for the parsers

    return open_as(kind, data, encoding, warnings)
