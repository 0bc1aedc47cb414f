"""What a workbook or CSV cannot bring back when it is imported, in the words that the file has."""

from dataclasses import replace

from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import has_profile
from apps.exchange.sheets.grid import MAX_BYTES, MAX_CELLS, MB
from apps.exchange.sheets.profile_headings import profile_heading
from apps.methods.settings import PROFILE_SETTINGS
from apps.methods.study import Settings
from apps.projects.fields import PLANNING

NAMED_ROWS = 50
INTRODUCTION = "Importing this file does not bring back the following. The project file does."


def _concerns(dossier: Dossier) -> str:
    refs = [row["ref"] for row in dossier.rows() if row["safety_concern"]]
    more = f" and {len(refs) - NAMED_ROWS:,} more" if len(refs) > NAMED_ROWS else ""
    named = ", ".join(refs[:NAMED_ROWS])
    return named and f"The safety flags that rest on single members' ratings: {named}{more}."


def left_out(dossier: Dossier, with_header: bool) -> list[str]:
    document = dossier.document
    rated = [cause.cells for cause in document.causes()]
    rated += [effect.cells for _, mode in document.modes() for effect in mode.effects]
    believed = any(cell.beliefs for cells in rated for cell in cells.values())
    usual = {name: getattr(Settings(), name) for name in PROFILE_SETTINGS}
    own_settings = replace(document.settings, **usual) != Settings()
    structured = dossier.flattened is not None
    whole_tree = structured and with_header
    bare_steps = 0 if whole_tree else sum(not step.modes for step in document.processes)
    worded = has_profile(document) and '"criteria":' in profile_heading(
        document.settings, document.criteria
    )
    lost = {
        _concerns(dossier): True,
        "Members' own ratings and reasons. Each working rating returns as an agreed value, so "
        "the grey relational projection can differ.": believed,
        "This project's scoring settings, such as its cut and its probability tables. Scores "
        "and critical rows can differ.": own_settings,
        f"Steps that have no failure mode: {bare_steps:,}.": bare_steps,
        "The structure: the tree, the characteristics and the links. Each row keeps its "
        "effects and severities as its own, but no unconfirmed re-rating of an inherited one. "
        "The workbook brings all of it back.": structured and not with_header,
        "The scope and the five Ts.": any(map(document.fields.get, PLANNING)),
        "The project's name and form header.": not with_header,
        "The description, the wording of the criteria, and the importance of factors.": not worded,
        "The description, and the importance of factors.": worded,
        "The team, sessions, releases and history. An action's owner returns as a name, and its "
        "proposer not at all.": True,
        f"Anything, if the file has more than {MAX_BYTES // MB} MB or {MAX_CELLS:,} filled "
        "cells: the import refuses it.": True,
    }
    return [sentence for sentence, applies in lost.items() if sentence and applies]
