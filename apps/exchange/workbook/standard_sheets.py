"""The sheets that some standards ask for: the risk matrix and the criticality worksheet."""

from xlsxwriter.utility import xl_rowcol_to_cell

from apps.exchange import criticality_lines as criticality
from apps.exchange.dossier import Dossier
from apps.exchange.staged_maps import staged_maps
from apps.exchange.workbook.formulas import once_filled
from apps.exchange.workbook.sheet import FIRST_LINE, Formula, Sheet, lines_needed
from apps.methods.report import Row
from apps.methods.study import MODE_FIGURES

SQUARE = 18
MOST_TERMS = 255  # SUM takes no more
_COLUMNS = list(criticality.HEADINGS)


def matrix_sheet(sheet: Sheet, dossier: Dossier) -> None:
    down, across = dossier.profile.factors[:2]
    sheet.head(
        "Risk matrix",
        f"{down.name} down, {across.name.lower()} across. H is High, M Medium and L Low.",
    )
    sheet.page.set_column(0, len(across.scale), SQUARE)
    top = 3
    for title, lines in staged_maps(dossier).items():
        sheet.span(top, 0, len(across.scale), title, "group")
        for column, value in enumerate(across.scale.values, 1):
            sheet.put(top + 1, column, across.scale.named(value), "heading")
        for row, (value, tiles) in enumerate(
            zip(down.scale.values[::-1], lines, strict=True), top + 2
        ):
            sheet.put(row, 0, down.scale.named(value), "heading")
            texts = [f"{tile.level}\n{tile.rows}".strip() for tile in tiles]
            for column, (tile, text) in enumerate(zip(tiles, texts, strict=True), 1):
                sheet.put(row, column, text, tile.level)
            sheet.fit_row(row, max(2, *(lines_needed(text, SQUARE) for text in texts)))
        top += len(lines) + 3


def criticality_sheets(modes: Sheet, items: Sheet, dossier: Dossier) -> None:
    lines = list(criticality.criticality_lines(dossier))
    wide = {"ref": 7, "process": 20, "function": 22, "failure_mode": 22, "effect": 24}
    columns = [
        (title, wide.get(key, 12), "text" if key in wide else "figure")
        for key, title in criticality.HEADINGS.items()
    ]
    cm, cells = _COLUMNS.index("criticality"), {}
    for row, line in enumerate(lines, FIRST_LINE):
        figures = [xl_rowcol_to_cell(row, _COLUMNS.index(name)) for name in MODE_FIGURES]
        line["criticality"] = Formula(once_filled(figures), line["criticality"])
        cells[line["ref"]] = f"{modes.page.name}!{xl_rowcol_to_cell(row, cm)}"
    filled = ([line[key] for key in _COLUMNS] for line in lines)
    modes.table("Criticality worksheet", criticality.UNITS, columns, filled)

    def total(item: Row) -> object:
        terms = [cells[ref] for ref in item["refs"] if ref in cells]
        if item["value"] is not None and 0 < len(terms) <= MOST_TERMS:
            return Formula(f"=SUM({','.join(terms)})", item["value"])
        return item["value"]

    columns = [("Item", 30, "text"), ("Severity", 16, "text"), ("Criticality (Cr)", 14, "figure")]
    rows = (
        [
            item["process"],
            dossier.profile.severity.named(item["severity"]),
            total(item),
            criticality.INCOMPLETE * item["incomplete"],
        ]
        for item in dossier.items()
    )
    items.table("Item criticality", criticality.SUMS, [*columns, ("Note", 50, "text")], rows)
