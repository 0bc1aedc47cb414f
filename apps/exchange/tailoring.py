"""A project as its customer gets it: some of its rows, and nothing that is internal.

What is left out is taken from the document before it is scored and written, so no sheet, hidden
column or chart can hold it.
"""

import re
from collections import ChainMap
from collections.abc import Collection
from dataclasses import replace

from apps.exchange.document import CellDoc, Cells, Document, Fields
from apps.exchange.dossier import Dossier
from apps.exchange.flattening import Flattened
from apps.exchange.sheets.cells import UNREAD
from apps.exchange.structures import has_structure
from apps.exchange.studies import study_of, working_ratings
from apps.methods.catalogue import METHODS
from apps.methods.errors import Invalid, quoted
from apps.methods.folding import fold
from apps.methods.needs import CE, CI, UNITS, E
from apps.structure import control_plan
from apps.structure.model import Structure
from apps.worksheets.fields import COST_ITEMS

_UNSCORED = {key: {"value": None} for key, method in METHODS.items() if method.grp_width}
INTERNAL = {
    "ratings": "Members' own ratings and reasons",
    "costs": "Costs and feasibility",
    "proposals": "Proposals that were not chosen",
    "remarks": "Remarks, the description, and a release's notes and comments",
    "columns": "The team's own columns",
}
# By what is left out: the fields of a row, and those of an action.
OF_ROWS = {"costs": (*COST_ITEMS, "units", "economy", "economy_figures"), "remarks": ("remarks",)}
OF_ACTIONS = {"costs": ("cost", "feasibility", "dimensions"), "ratings": ("objection",)}


def step_names(step: Fields) -> set[str]:
    """What a step can be picked by."""
    number, name = (step.get(field, "").strip() for field in ("number", "name"))
    return {fold(text) for text in (number, name, f"{number} {name}".strip())} - {""}


def _codes(text: str) -> set[str]:
    return {fold(code) for code in (text.strip(), *re.split(r"[\s,;]+", text))} - {""}


def picked(document: Document, steps: Collection[str], codes: Collection[str] = ()) -> Document:
    """The rows of these steps that have one of these filter codes. Empty means any."""
    if has_structure(document):
        document = Flattened(document).detached()
    known = {name for step in document.processes for name in step_names(step.fields)}
    for name in (name for name in steps if fold(name.strip()) not in known):
        raise Invalid(f"No step with rows is named or numbered {quoted(name)}.", "step")
    wanted, coded = ({fold(each.strip()) for each in names} for names in (steps, codes))
    for step in document.processes:
        for mode in step.modes if coded else ():
            mode.causes = [
                c for c in mode.causes if coded & _codes(c.fields.get("filter_code", ""))
            ]
        step.modes = [mode for mode in step.modes if mode.causes]
    document.processes = [
        step
        for step in document.processes
        if step.modes and (not wanted or wanted & step_names(step.fields))
    ]
    if not document.processes:
        raise Invalid("No row is in these steps and has one of these filter codes.", "filter_code")
    return document


def _without_ratings(document: Document) -> None:
    working = working_ratings(document, study_of(document))

    def agreed(cells: Cells) -> Cells:
        return {
            place: CellDoc(
                working[cell].rating,
                notes={n: cell.notes[n] for n in ("confirmed", "rested_on") if n in cell.notes},
            )
            for place, cell in cells.items()
            if cell in working
        }

    for _, mode in document.modes():
        for effect in mode.effects:
            effect.cells = agreed(effect.cells)
        for cause in mode.causes:
            cause.cells = agreed(cause.cells)
    owners = {action.owner for action in document.actions()}
    document.members = [
        m for m in document.members if m.key in owners or not m.fields.get("removed")
    ]
    for member in document.members:
        member.username = ""
        member.fields = {
            n: member.fields[n] for n in ("name", "department", "removed") if n in member.fields
        }
    for action in document.actions():
        action.proposer = ""
    document.cells = {}


def _without_fields(document: Document, out: Collection[str]) -> None:
    of_rows, of_actions = (
        {n for what in out for n in each.get(what, ())} for each in (OF_ROWS, OF_ACTIONS)
    )
    # What the import could not read may be a cost or a remark.
    whole = not {"columns", "costs", "remarks"} & {*out}
    columns = (
        [] if "columns" in out else [n for n in document.extra_columns if n != UNREAD or whole]
    )
    document.extra_columns = columns
    for cause in document.causes():
        extra = {
            name: text for name, text in cause.fields.get("extra", {}).items() if name in columns
        }
        cause.fields = {n: v for n, v in cause.fields.items() if n not in of_rows} | {
            "extra": extra
        }
        cause.cells = {
            place: cell for place, cell in cause.cells.items() if place[1] not in of_rows
        }
        if "proposals" in out:
            cause.actions = [use for use in cause.actions if use.action.fields.get("chosen")]
    for action in document.actions():
        action.fields = {n: v for n, v in action.fields.items() if n not in of_actions}
    if "remarks" in out:
        document.fields["description"] = ""


def _rank_by_what_is_left(document: Document, out: Collection[str]) -> None:
    settings = document.settings
    leading = METHODS[settings.leading_method]
    costed = any(need in (CI, CE, UNITS, E) for need in leading.needs)
    if ("costs" in out and costed) or ("ratings" in out and leading.grp_width):
        settings = replace(settings, leading_method="rpn", cut_rule="scree", cut_value=None)
    document.settings = replace(settings, cost_unit=None) if "costs" in out else settings


def plan_lines(structure: Structure, phase: str, for_customer: bool) -> list[control_plan.Line]:
    """A line's note tells the team what is left to do. A customer is told only when it ends."""
    lines = control_plan.plan_lines(structure, phase)
    if not for_customer:
        return lines
    return [
        line | {"note": f"Temporary, until {line['ends_on']}." if line["ends_on"] else ""}
        for line in lines
    ]


def plan_in_words(structure: Structure, for_customer: bool) -> str:
    if for_customer:
        return "One line for each control of a characteristic."
    return control_plan.in_words(structure)


def tailored(
    dossier: Dossier, out: Collection[str], steps: Collection[str], codes: Collection[str]
) -> Dossier:
    """`out` names what of INTERNAL is left out. It uses up the dossier's document."""
    document = picked(dossier.document, steps, codes) if steps or codes else dossier.document
    if "ratings" in out:
        _without_ratings(document)
    _without_fields(document, out)
    _rank_by_what_is_left(document, out)
    made = Dossier.of(document, lean=True)
    made.without_ratings = "ratings" in out
    if release := dossier.release:
        made.release = replace(release, content={})
        if "remarks" in out:
            bare = [approval._replace(comment="") for approval in release.approvals]
            made.release = replace(made.release, note="", reason="", left_open={}, approvals=bare)
    # From agreed values alone, these methods would give other numbers than the team's.
    if made.without_ratings:
        for row in (row for results in made.results.values() for row in results["rows"]):
            row["scores"] = ChainMap(_UNSCORED, row["scores"])
    return made
