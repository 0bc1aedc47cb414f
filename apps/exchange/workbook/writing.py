"""The whole workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import Any

import xlsxwriter

from apps.exchange import progress
from apps.exchange.document import Document
from apps.exchange.dossier import Dossier
from apps.exchange.sheets import own_structure
from apps.exchange.sheets.own_headings import LEFT_OUT
from apps.exchange.workbook import list_sheets, structure_sheets
from apps.exchange.workbook.form_sheet import FORM_SHARE, FormSheet
from apps.exchange.workbook.sheet import A3, FONT, Sheet
from apps.exchange.workbook.standard_sheets import criticality_sheets, matrix_sheet
from apps.methods.standards import OWN, STANDARD
from apps.structure.control_plan import phases_of
from apps.worksheets.structure_fields import PHASES, PRODUCTION

# In rows. Held in memory, a workbook stores each text once, but takes about 20 kB for a row.
STREAMED_ABOVE = 10_000


@contextmanager
def _new_book(output: io.BytesIO, streamed: bool) -> Iterator[Any]:
    with TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder} if streamed else {"in_memory": True}
        # A column's width counts characters of the default font, so that is the cells' own.
        with xlsxwriter.Workbook(output, options | {"default_format_properties": FONT}) as book:
            yield book
            progress.tell("Packing the workbook", 0.9)


def write_workbook(dossier: Dossier, form: str = "classic", with_rpn: bool = True) -> bytes:
    fields, output = dossier.document.fields, io.BytesIO()
    footer = " · ".join(filter(None, (fields.get("number"), fields.get("name"))))
    kind = fields.get("kind", "process").capitalize()
    with _new_book(output, streamed=len(dossier.rows()) > STREAMED_ABOVE) as book:
        book.set_properties({"title": fields.get("name", "")})
        if dossier.mark:
            book.set_custom_property("Quorum copy", dossier.mark)
        title = f"{kind} failure mode and effects analysis"
        if dossier.profile.key not in (STANDARD, OWN):
            title += f": {dossier.profile.name}"
        if dossier.release:
            title += f", release {dossier.release.number} of {dossier.release.frozen_at:%Y-%m-%d}"
        FormSheet(Sheet(book, "FMEA", footer, A3), dossier, form, with_rpn).write(title)
        progress.tell("Writing the other sheets", FORM_SHARE)
        if dossier.rows():
            list_sheets.ranking_sheet(Sheet(book, "Ranking", footer, A3), dossier)
        if dossier.rows() and not dossier.without_ratings:
            list_sheets.ratings_sheet(Sheet(book, "Ratings", footer), dossier)
        if flattened := dossier.flattened:
            structure_sheets.tree_sheet(Sheet(book, "Structure", footer), flattened)
        if flattened and flattened.structure.characteristic and kind == "Process":
            for phase in phases_of(flattened.structure):
                name = "Control plan" + f", {PHASES[phase].lower()}" * (phase != PRODUCTION)
                sheet = Sheet(book, name, footer, A3)
                structure_sheets.control_plan_sheet(sheet, dossier, flattened.structure, phase)
        elif dossier.rows() and kind == "Process":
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
        if dossier.document.processes and not dossier.for_customer:
            list_sheets.left_out_sheet(Sheet(book, LEFT_OUT, footer), dossier)
        if flattened:
            structure_sheets.hidden_sheet(Sheet(book, own_structure.SHEET, footer), dossier)
    return output.getvalue()


def write_template(form: str) -> bytes:
    return write_workbook(Dossier.of(Document({})), form)
