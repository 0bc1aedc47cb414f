"""The whole workbook."""

import io

import xlsxwriter

from apps.exchange.document import Document
from apps.exchange.dossier import Dossier
from apps.exchange.sheets.own_headings import LEFT_OUT
from apps.exchange.workbook import list_sheets
from apps.exchange.workbook.form_sheet import FormSheet
from apps.exchange.workbook.sheet import A3, Sheet
from apps.exchange.workbook.standard_sheets import criticality_sheets, matrix_sheet
from apps.methods.standards import OWN, STANDARD


def write_workbook(dossier: Dossier, form: str = "classic") -> bytes:
    fields, output = dossier.document.fields, io.BytesIO()
    footer = " · ".join(filter(None, (fields.get("number"), fields.get("name"))))
    kind = fields.get("kind", "process").capitalize()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"title": fields.get("name", "")})
        title = f"{kind} failure mode and effects analysis"
        if dossier.profile.key not in (STANDARD, OWN):
            title += f": {dossier.profile.name}"
        if dossier.release:
            title += f", release {dossier.release.number} of {dossier.release.frozen_at:%Y-%m-%d}"
        FormSheet(Sheet(book, "FMEA", footer, A3), dossier, form).write(title)
        if dossier.rows():
            list_sheets.ranking_sheet(Sheet(book, "Ranking", footer, A3), dossier)
            list_sheets.ratings_sheet(Sheet(book, "Ratings", footer), dossier)
        if dossier.rows() and kind == "Process":
            list_sheets.control_plan_sheet(Sheet(book, "Control plan", footer), dossier)
        if dossier.document.actions():
            list_sheets.actions_sheet(Sheet(book, "Action plan", footer), dossier)
        if any(row["planned"] or row["re_rated"] for row in dossier.rows()):
            list_sheets.before_after_sheet(Sheet(book, "Before and after", footer), dossier)
        if dossier.profile.matrix:
            matrix_sheet(Sheet(book, "Risk matrix", footer), dossier)
        if dossier.shows_criticality:
            modes, items = (Sheet(book, n, footer) for n in ("Criticality", "Item criticality"))
            criticality_sheets(modes, items, dossier)
        list_sheets.criteria_sheet(Sheet(book, "Criteria", footer), dossier)
        if dossier.document.processes:
            list_sheets.left_out_sheet(Sheet(book, LEFT_OUT, footer), dossier)
    return output.getvalue()


def write_template(form: str) -> bytes:
    return write_workbook(Dossier.of(Document({})), form)
