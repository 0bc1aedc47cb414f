"""Spreadsheet → document: pick the sheets, map their columns, rebuild their rows."""

from dataclasses import dataclass, field
from pathlib import PurePath

from apps.exchange.document import Document
from apps.exchange.sheets import choosing, doubts
from apps.exchange.sheets.affected import take_labels
from apps.exchange.sheets.building import Builder
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.delimited import read_delimited
from apps.exchange.sheets.grid import MAX_BYTES, MB, Grid
from apps.exchange.sheets.headers import Table
from apps.exchange.sheets.key_tables import find_keys
from apps.exchange.sheets.level_words import form_of, standards_columns
from apps.exchange.sheets.lines import Lines
from apps.exchange.sheets.mapping import correct, correct_alike, name_columns, share_roles
from apps.exchange.sheets.markup import read_markup
from apps.exchange.sheets.notices import Harm, Notices
from apps.exchange.sheets.own_structure import with_structure
from apps.exchange.sheets.roles import EXTRA, Corrections
from apps.exchange.sheets.scale_notices import report_mixed_scales, report_scaling
from apps.exchange.sheets.scaling import Scaling, propose_scaling
from apps.exchange.sheets.sight import without_struck_words
from apps.exchange.sheets.title_block import read_title_block
from apps.exchange.sheets.workbooks import OLE, ZIP, read_workbook
from apps.exchange.studies import anchor_expectations
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.standards import PROFILES, STANDARD
from apps.worksheets.limits import MAX_EXTRA_COLUMNS

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
TEXTS = (".csv", ".tsv", ".txt")


@dataclass
class Proposal:
    """How a file would be read. `table` is the lead sheet's, or None if no headings were found."""

    name: str
    sheets: list[Grid]
    grid: Grid
    table: Table | None
    corrections: Corrections
    warnings: list[str]
    choice: choosing.Choice
    form: str  # the profile that the headings point to
    is_text: bool
    scaling: Scaling | None = field(default=None, init=False)  # known once it has been built


def _open(data: bytes, suffix: str, encoding: str, warnings: list[str]) -> list[Grid]:
    if len(data) > MAX_BYTES:
        raise Invalid(f"The file is larger than the limit of {MAX_BYTES // MB} MB.")
    if data.startswith((ZIP, OLE)):
        if suffix in TEXTS:
            warnings.append(f"The file is named {suffix} but is a workbook, and was read as one.")
        return read_workbook(data)
    if (tables := read_markup(data, suffix, encoding, warnings)) is not None:
        return tables
    if suffix in WORKBOOKS and suffix != ".xls":  # many programs name their text exports .xls
        raise Invalid(
            f"The file is named {suffix} but is no workbook. If it is text, name it .csv."
        )
    if suffix == ".xls":
        warnings.append("The file is named .xls but holds text, and was read as CSV.")
    return [read_delimited(data, encoding, warnings)]


def propose(data: bytes, name: str, corrections: Corrections) -> Proposal:
    warnings: list[str] = []
    path = PurePath(name)
    opened = _open(data, path.suffix.lower(), corrections.encoding, warnings)
    sheets = [without_struck_words(grid) for grid in opened if grid.lines]
    if not sheets:
        raise Invalid("The file is empty.")
    choice = choosing.choose(sheets, corrections)
    lead, searched = choice.lead, choosing.named(sheets, corrections.sheets) or sheets
    grid = lead.grid if lead else max(searched, key=lambda sheet: len(sheet.lines))
    for each in (grid, *(table.grid for table in choice.tables)):
        each.check_size()
    form = form_of(lead) if lead else ""
    if lead:
        named = PROFILES[corrections.profile or form or STANDARD]
        profile = corrections.into.in_force if corrections.into else named
        share_roles(choice.tables)
        for table in sorted(choice.tables, key=lambda table: table is not lead):
            correct(table, standards_columns(table, profile))
            if table is lead:
                correct(table, corrections.columns)
            else:
                correct_alike(table, lead, corrections.columns)
            doubts.mark_doubts(table)
            name_columns(table)
    is_text = not data.startswith((ZIP, OLE))
    return Proposal(path.stem, sheets, grid, lead, corrections, warnings, choice, form, is_text)


def _keep_unrated_factors(table: Table, profile: Profile, notices: Notices) -> None:
    roles = (
        () if profile.rates_detection else ("detection", "after_detection", "expected_detection")
    )
    for column in table.with_role(*roles):
        column.role = EXTRA
        message = f"{column.title} is kept as text: this project does not rate detection."
        notices.say(Harm.ROLES, message)


def _extra_columns(document: Document, tables: list[Table]) -> list[str]:
    causes = document.causes()
    used = dict.fromkeys(name for cause in causes for name in cause.fields.get("extra", ()))
    columns = (column for table in tables for column in table.columns)
    headed = [c.name for c in columns if c.name in used or (c.role == EXTRA and c.parts)]
    names = list(dict.fromkeys([*headed, *used]))
    if len(names) > MAX_EXTRA_COLUMNS:
        raise Invalid(f"The sheet has more extra columns than the limit of {MAX_EXTRA_COLUMNS}.")
    return names


def _check(proposal: Proposal, lead: Table, scaling: Scaling, notices: Notices) -> None:
    corrections, choice = proposal.corrections, proposal.choice
    for warning in proposal.warnings:
        notices.say(Harm.CELLS, warning)
    choice.name_keys({usage.key.sheet for usage in scaling.usages.values() if usage.key})
    choosing.report(choice, notices)
    for table in choice.tables:
        _keep_unrated_factors(table, scaling.profile, notices)
        doubts.check_roles(table, scaling.profile, bool(corrections.columns), notices)
        for harm, note in () if corrections.columns else table.notes:
            notices.say(harm, note)
    # Of sheets with the very same headings, one speaks for all.
    for table in {tuple(c.heading for c in t.columns): t for t in (*choice.tables, lead)}.values():
        if not table.own:
            doubts.report_doubts(table, notices)
    if any(table.grid.looks_unread for table in choice.tables):
        notices.say(
            Harm.MISSING,
            "Not all of the workbook's formats could be read, so struck-through or hidden rows "
            "and error cells may have passed for ordinary ones. Check those, or save it again.",
        )
    if lead.grid.turned:
        notices.say(Harm.NONE, "The headings run down the sheet, so each column was read as a row.")
    if "structure" not in lead.by_role:
        report_scaling(scaling, corrections, notices)
        report_mixed_scales(choice.tables, notices)


def build(proposal: Proposal) -> Document:
    lead, corrections, tables = proposal.table, proposal.corrections, proposal.choice.tables
    if lead is None:
        raise Invalid(
            "No row of headings such as Failure mode, Severity, Occurrence and Detection was "
            "found. Name the header row and say which column is which.",
            "header_row",
        )
    notices = Notices()
    keys = [] if lead.own else find_keys(proposal.sheets, [*tables, *proposal.choice.found])
    scaling = proposal.scaling = propose_scaling(tables, keys, corrections, proposal.form)
    _check(proposal, lead, scaling, notices)
    cells = CellReader(tables, scaling, corrections, notices)
    fields = read_title_block(tables[0], proposal.name, cells.order, notices)
    document = Document(fields, scaling.settings, scaling.criteria)
    builder = Builder(document, cells)
    for table in tables:
        builder.add_table(table, Lines(table, corrections, notices))
    builder.finish()
    if "structure" not in lead.by_role:
        take_labels(document)
    document.name_the_unnamed()
    if not document.processes:
        where = lead.grid.line_name(lead.bottom)
        notices.say(Harm.MISSING, f"There is no failure under the headings in {where}.")
    document.warnings = notices.warnings()
    if lead.own and not corrections.flat:
        document = with_structure(document, proposal.sheets)
    anchor_expectations(document)
    document.extra_columns = _extra_columns(document, tables)
    document.columns_read = doubts.column_report(tables)
    return document
