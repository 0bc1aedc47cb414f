"""From the bytes of a document of a known kind to its grids."""

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.markup.budget import Budget
from apps.exchange.sheets.markup.charsets import declared_in, decoded
from apps.exchange.sheets.markup.outline import Outline
from apps.exchange.sheets.markup.recognising import Kind
from apps.methods.errors import Invalid


def open_as(kind: Kind, data: bytes, encoding: str, warnings: list[str]) -> list[Grid]:
    budget = Budget()
    if kind == "markdown":
        from apps.exchange.sheets.markup.markdown import read_markdown

        return read_markdown(decoded(data, encoding, "", warnings), budget)
    if kind == "archive":
        from apps.exchange.sheets.markup.archives import read_archive

        return read_archive(data, encoding, warnings, budget)
    text = decoded(data, encoding, declared_in(data), warnings)
    if kind == "spreadsheet":
        from apps.exchange.sheets.markup.xml_spreadsheet import read_xml_spreadsheet

        return read_xml_spreadsheet(text, budget)
    from apps.exchange.sheets.markup.pages import no_table, read_page
    from apps.exchange.sheets.markup.styles import Styles

    outline = Outline(budget)
    read_page(text, outline, Styles())
    if grids := outline.grids():
        return grids
    raise Invalid(no_table(text))
