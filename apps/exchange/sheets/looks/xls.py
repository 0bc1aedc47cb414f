"""The looks and the error cells of an .xls file."""

import sys

import xlrd
from xlrd.book import Book
from xlrd.sheet import Sheet

from apps.exchange.sheets.grid import Grid
from apps.exchange.sheets.looks.marks import (
    PLAIN,
    Run,
    Style,
    attempt,
    filled_rows,
    give_up,
    hide_columns,
    mark,
)
from apps.exchange.sheets.looks.number_formats import number_format


def _open(data: bytes, with_formats: bool) -> Book:
    return xlrd.open_workbook(
        file_contents=data,
        logfile=sys.stderr,
        formatting_info=with_formats,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )


def _is_struck(book: Book, font: int) -> bool:
    return font < len(book.font_list) and bool(book.font_list[font].struck_out)


def _telling_styles(book: Book) -> dict[int, Style]:
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    styles = (
        Style(number_format(codes.get(xf.format_key, "")), _is_struck(book, xf.font_index))
        for xf in book.xf_list
    )
    return {number: style for number, style in enumerate(styles) if style != PLAIN}


def _runs(book: Book, text: str, changes: list[tuple[int, int]]) -> list[Run]:
    """The font changes at offsets that count UTF-16 units, two for an emoji."""
    units = text.encode("utf-16-le", "replace")
    starts = [0, *sorted(2 * offset for offset, _ in changes), len(units)]
    struck = [None, *(_is_struck(book, font) for _, font in sorted(changes))]
    return [
        Run(units[start:end].decode("utf-16-le", "replace"), each)
        for start, end, each in zip(starts, starts[1:], struck, strict=False)
    ]


def _add_errors(grid: Grid, sheet: Sheet) -> None:
    for row in range(sheet.nrows):
        if xlrd.XL_CELL_ERROR in (kinds := sheet.row_types(row)):
            grid.lost[row] = {
                column: xlrd.error_text_from_code.get(int(sheet.cell_value(row, column)), "#N/A")
                for column, kind in enumerate(kinds)
                if kind == xlrd.XL_CELL_ERROR
            }


def _hide(grid: Grid, sheet: Sheet) -> None:
    columns = (n for n, column in sheet.colinfo_map.items() if column.hidden or not column.width)
    hide_columns(grid, (range(column, column + 1) for column in columns))
    for number in filled_rows(grid):
        row = sheet.rowinfo_map.get(number)
        # Some programs write no height at all, and leave it to the font.
        if row and (row.hidden or (row.height_mismatch and not row.height)):
            grid.hidden_rows.add(number)


def _mark_cells(grid: Grid, book: Book, sheet: Sheet, styles: dict[int, Style]) -> None:
    rich = sheet.rich_text_runlist_map
    if not styles and not rich:
        return
    for row, line in grid.lines.items():
        for column, value in line.items():
            style = styles.get(sheet.cell_xf_index(row, column), PLAIN)
            if rich and (row, column) in rich and isinstance(value, str):
                mark(grid, row, column, style, _runs(book, value, rich[row, column]))
            elif style is not PLAIN:
                mark(grid, row, column, style)


def add_looks(data: bytes, grids: list[Grid]) -> None:
    try:
        book = _open(data, with_formats=True)
    except Exception:  # xlrd is strict about formats, and the errors can be had without them
        book = _open(data, with_formats=False)
        give_up(grids)
    styles = _telling_styles(book)
    for grid in grids:
        with attempt(grid):
            sheet = book.sheet_by_name(grid.name)
            book.unload_sheet(grid.name)
            _add_errors(grid, sheet)
            if book.formatting_info:
                _hide(grid, sheet)
                _mark_cells(grid, book, sheet, styles)
