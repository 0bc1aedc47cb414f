"""Reading a file that has come back. It is read as for an import, with other things to tell."""

from apps.exchange.document import Document
from apps.exchange.files import is_project_file, read_file
from apps.exchange.sheets.action_cells import PLANNING, TRACKING
from apps.exchange.sheets.notices import first_of
from apps.exchange.sheets.reading import Proposal, build, propose
from apps.exchange.sheets.roles import EXTRA, Corrections
from apps.methods.errors import quoted

# In a CSV, or wherever values have replaced our formulas, these no longer follow the ratings.
_WORKED_OUT = ("rpn", "ap", "after_rpn", "after_ap")


def _other_forms(proposal: Proposal) -> list[str]:
    """People copy the form to a second sheet to mark it up."""
    choice = proposal.choice
    read = dict.fromkeys(table.grid.name for table in choice.tables)
    forms = (table.grid.name for table in choice.found if "structure" in table.by_role)
    if not (others := [quoted(name) for name in forms if name not in read]):
        return []
    return [
        f"The form stands on several sheets. Only {first_of([*map(quoted, read)])} was compared, "
        f"and not {first_of(others)}. To review another, delete the rest and send the file again."
    ]


def _loose_cells(document: Document) -> list[str]:
    """The reader keeps an owner or a date that has no action as a column of the team's own."""
    placed = {c["heading"] for c in document.columns_read if c["role"] in TRACKING + PLANNING}
    loose = placed - {c["heading"] for c in document.columns_read if c["role"] == EXTRA}
    document.extra_columns = [name for name in document.extra_columns if name not in loose]
    told = [
        f"{name} {quoted(text)} in {'a new row' if cause.unnamed else cause.ref}"
        for cause in document.causes()
        for name, text in cause.fields.get("extra", {}).items()
        if name in loose
    ]
    return [f"These stand beside no action, and cannot be taken: {first_of(told, 8)}."] * bool(told)


def read_returned(data: bytes, name: str, corrections: Corrections) -> Document:
    if is_project_file(data, name):
        return read_file(data, name, corrections)
    proposal = propose(data, name, corrections)
    for table in (table for table in proposal.choice.tables if table.own):
        for column in table.with_role(*_WORKED_OUT):
            column.role = "ignore"
    document = build(proposal)
    document.warnings[:0] = _other_forms(proposal) + _loose_cells(document)
    return document
