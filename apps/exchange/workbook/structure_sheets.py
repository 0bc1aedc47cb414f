"""The sheets of a project with a structure: its tree, its control plans, and what reads back."""

import json
from dataclasses import replace

from apps.exchange.document import CauseDoc, CellDoc, Document, EffectDoc, ModeDoc, ProcessDoc
from apps.exchange.dossier import Dossier
from apps.exchange.flattening import Flattened
from apps.exchange.project_file.writing import project_content
from apps.exchange.sheet_lines import DETAILS_PER_CELL
from apps.exchange.sheets.own_structure import EDGE, NAMED_ACTIONS
from apps.exchange.tailoring import plan_in_words, plan_lines
from apps.exchange.tree_lines import HEADINGS, tree_lines
from apps.exchange.workbook.plan_header import plan_header
from apps.exchange.workbook.sheet import Sheet
from apps.structure import control_plan
from apps.structure.model import Structure
from apps.worksheets.structure_fields import PHASES


def tree_sheet(sheet: Sheet, flattened: Flattened) -> None:
    columns = [(title, 32, "text") for title in HEADINGS.values()]
    rows = ([line[name] for name in HEADINGS] for line in tree_lines(flattened, "    "))
    note = "To read only: an import takes the structure as it was exported."
    sheet.table("Structure and functions", note, columns, rows)


def control_plan_sheet(sheet: Sheet, dossier: Dossier, structure: Structure, phase: str) -> None:
    narrow = {"class": 6, "sample": 9, "frequency": 11, "guards": 9, "reaction_owner": 11}
    headings = control_plan.HEADINGS
    columns = [(title, narrow.get(name, 15), "text") for name, title in headings.items()]
    lines = plan_lines(structure, phase, dossier.for_customer)
    sheet.table(
        f"Control plan: {PHASES[phase].lower()}",
        plan_in_words(structure, dossier.for_customer),
        columns,
        ([line[name] for name in headings] for line in lines),
        plan_header(dossier, len(columns)),
    )


def _skeleton(dossier: Dossier) -> Document:
    """The structure and its severities, with no more of a row than ties it in."""

    def effect(own: EffectDoc) -> EffectDoc:
        rated = {} if own.fields.get("link") else own.cells
        ratings = {place: dossier.rating(own.cells, *place) for place in rated}
        return EffectDoc(own.fields, {place: CellDoc(r) for place, r in ratings.items() if r})

    def row(own: CauseDoc) -> CauseDoc:
        return CauseDoc(
            own.ref,
            {
                name: own.fields.get(name)
                for name in ("link", "characteristic_key")
                if own.fields.get(name)
            },
        )

    def mode(own: ModeDoc) -> ModeDoc:
        return ModeDoc(own.fields, list(map(effect, own.effects)), list(map(row, own.causes)))

    steps = [ProcessDoc(p.fields, list(map(mode, p.modes))) for p in dossier.document.processes]
    return replace(Document({"name": "Structure"}, dossier.document.settings), processes=steps)


def hidden_sheet(sheet: Sheet, dossier: Dossier) -> None:
    named = {
        a.key: a.fields["failure"] for a in dossier.document.actions() if a.fields.get("failure")
    }
    content = project_content(_skeleton(dossier)) | {NAMED_ACTIONS: named}
    text = json.dumps(content, separators=(",", ":"))
    for row, start in enumerate(range(0, len(text), DETAILS_PER_CELL)):
        sheet.put(row, 0, f"{EDGE}{text[start : start + DETAILS_PER_CELL]}{EDGE}", "note")
    sheet.page.hide()
