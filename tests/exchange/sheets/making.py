"""Small spreadsheets, drawn as text: "|" parts the cells, "<<" and "^^" merge left and up."""

import csv
import io
import re

import openpyxl

from apps.exchange.sheets.reading import build, propose
from apps.exchange.sheets.roles import Corrections

MERGED = ("<<", "^^")


def cells(drawing):
    lines = drawing.strip("\n").rstrip().split("\n")
    return [[cell.strip().replace("¶", "\n") for cell in line.split("|")] for line in lines]


def as_csv(drawing, separator=",", encoding="utf-8", line_end="\n"):
    rows = [["" if cell in MERGED else cell for cell in row] for row in cells(drawing)]
    width, text = max(map(len, rows)), io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue().encode(encoding)


def _draw(sheet, rows):
    for top, row in enumerate(rows):
        for left, text in enumerate(row):
            if not text or text in MERGED:
                continue
            figure = re.fullmatch(r"\d+(\.\d+)?", text)
            sheet.cell(top + 1, left + 1, float(text) if figure else text)
            right, bottom = left + 1, top + 1
            while row[right : right + 1] == ["<<"]:
                right += 1
            while bottom < len(rows) and rows[bottom][left : left + 1] == ["^^"]:
                bottom += 1
            if (bottom, right) != (top + 1, left + 1):
                sheet.merge_cells(None, top + 1, left + 1, bottom, right)


def workbook(**drawings):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, drawing in drawings.items():
        _draw(book.create_sheet(name), cells(drawing))
    return book


def saved(book):
    target = io.BytesIO()
    book.save(target)
    return target.getvalue()


def read(data, name="fmea.csv", **corrections):
    return build(propose(data, name, Corrections(**corrections)))


def from_csv(drawing, **corrections):
    return read(as_csv(drawing), **corrections)


def from_xlsx(drawing, **corrections):
    return read(saved(workbook(FMEA=drawing)), "fmea.xlsx", **corrections)


def roles(drawing):
    table = propose(saved(workbook(FMEA=drawing)), "fmea.xlsx", Corrections()).table
    return [column.role for column in table.columns]


def rows(document, stage="before"):
    """Each row's failure mode, S, O and D."""

    def rating(owner, factor):
        cell = owner.cells.get((stage, factor))
        return cell.agreed if cell else None

    return [
        (
            mode.fields["name"],
            max(rating(effect, "severity") or 0 for effect in mode.effects) or None,
            rating(cause, "occurrence"),
            rating(cause, "detection"),
        )
        for _, mode, cause in document.rows()
    ]


def warned(document, *words):
    return any(all(word in warning for word in words) for warning in document.warnings)
