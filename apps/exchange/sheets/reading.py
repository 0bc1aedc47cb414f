"""Spreadsheet → document: pick the sheet, map its columns, rebuild its rows."""

from collections import Counter
from dataclasses import dataclass
from pathlib import PurePath

from apps.exchange.document import Document
from apps.exchange.sheets.building import Builder
from apps.exchange.sheets.cells import CellReader
from apps.exchange.sheets.delimited import read_delimited
from apps.exchange.sheets.grid import MAX_BYTES, MB, Grid, address
from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.level_words import standards_columns
from apps.exchange.sheets.lines import Lines
from apps.exchange.sheets.mapping import correct, find_table, name_columns, quality
from apps.exchange.sheets.own_headings import own_scale
from apps.exchange.sheets.own_structure import with_structure
from apps.exchange.sheets.profile_headings import read_profile
from apps.exchange.sheets.roles import EXTRA, ROLES, Corrections
from apps.exchange.sheets.title_block import read_title_block
from apps.exchange.sheets.values import rating_number
from apps.exchange.sheets.vocabulary import Heading
from apps.exchange.sheets.workbooks import OLE, ZIP, read_workbook
from apps.exchange.studies import anchor_expectations
from apps.methods.errors import Invalid, quoted
from apps.methods.profile import Profile
from apps.methods.scale import BEFORE, SOD, one_to
from apps.methods.scale_checks import levels_in
from apps.methods.settings import changed_settings
from apps.methods.standards import OWN, STANDARD
from apps.methods.study import Settings
from apps.worksheets.limits import MAX_EXTRA_COLUMNS

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb")
TEXTS = (".csv", ".tsv", ".txt")


@dataclass
class Proposal:
    """How a file would be read. `table` is None if no headings were found."""

    name: str
    sheets: list[Grid]
    grid: Grid
    table: Table | None
    corrections: Corrections
    warnings: list[str]


def _open(data: bytes, suffix: str, encoding: str, warnings: list[str]) -> list[Grid]:
    if len(data) > MAX_BYTES:
        raise Invalid(f"The file is larger than the limit of {MAX_BYTES // MB} MB.")
    if data.startswith((ZIP, OLE)):
        if suffix in TEXTS:
            warnings.append(f"The file is named {suffix} but is a workbook, and was read as one.")
        return read_workbook(data)
    if suffix in WORKBOOKS and suffix != ".xls":  # many programs name their text exports .xls
        raise Invalid(
            f"The file is named {suffix} but is no workbook. If it is text, name it .csv."
        )
    if suffix == ".xls":
        warnings.append("The file is named .xls but holds text, and was read as CSV.")
    return [read_delimited(data, encoding, warnings)]


def _rated_rows(table: Table) -> int:
    columns = [table.by_role[factor].index for factor in SOD if factor in table.by_role]
    lines = (line for row, line in table.grid.lines.items() if row > table.bottom)
    # A merged or blank S stands for several rows, so the best-filled factor counts.
    filled = Counter(i for line in lines for i in columns if rating_number(line.get(i)))
    return max(filled.values(), default=0)


def _merit(table: Table) -> tuple[object, ...]:
    """The best-filled FMEA sheet; but a real one before an example, a shown before a hidden."""
    factors, described = quality(table)
    rated = _rated_rows(table)
    real = not Heading(table.grid.name).has("example_sheet")
    is_fmea = described and factors >= 2 and rated > 0
    structure = table.by_role.get("structure")
    ours = structure is not None and bool(structure.stated or table.grid.too_large)
    # A ranking or a summary has the worksheet's rows, but fewer of its columns.
    detail = len(table.by_role.keys() & {"effect", "cause"})
    shown = not table.grid.hidden
    return ours, is_fmea, is_fmea and real, shown, described, factors, rated, detail


def propose(data: bytes, name: str, corrections: Corrections) -> Proposal:
    warnings: list[str] = []
    path = PurePath(name)
    sheets = [
        g for g in _open(data, path.suffix.lower(), corrections.encoding, warnings) if g.lines
    ]
    if not sheets:
        raise Invalid("The file is empty.")
    searched = sheets
    if corrections.sheet:
        searched = [
            g for g in sheets if g.name.strip().casefold() == corrections.sheet.strip().casefold()
        ]
        if not searched:
            names = ", ".join(quoted(grid.name) for grid in sheets)
            raise Invalid(
                f"No sheet with content is named {quoted(corrections.sheet)}; there are {names}.",
                "sheet",
            )
    tables = sorted(filter(None, (find_table(g, None) for g in searched)), key=_merit, reverse=True)
    table = tables[0] if tables else None
    grid = table.grid if table else max(searched, key=lambda sheet: len(sheet.lines))
    grid.check_size()
    others = [t.grid.name for t in tables[1:] if quality(t) >= (2, True) and quality(t)[1]]
    if table and others and "structure" not in table.by_role:
        warnings.append(
            f"The sheet {quoted(grid.name)} was read. "
            f"These look like FMEAs too: {', '.join(map(quoted, others))}."
        )
    if corrections.header_row is not None:
        table = find_table(grid, corrections.header_row)
    if table:
        asked = corrections.into or Settings(profile=corrections.profile or STANDARD)
        correct(table, standards_columns(table, asked.in_force))
        correct(table, corrections.columns)
        name_columns(table)
    return Proposal(path.stem, sheets, grid, table, corrections, warnings)


def _spare_ratings(table: Table) -> list[Column]:
    return [c for c in table.columns if c.role == EXTRA and c.holds_ratings and c.bare]


def _check_roles(table: Table, profile: Profile, corrected: bool, warnings: list[str]) -> None:
    roles, spare = table.by_role, _spare_ratings(table)
    missing = [factor for factor in profile.keys if factor not in roles]
    found = ", ".join(f"{c.letter} = {ROLES[c.role]}" for c in table.columns if c.role != EXTRA)
    could = ", ".join(f"{c.letter} ({quoted(c.heading)})" for c in spare)
    could = f" These hold small whole numbers: {could}." if spare else ""
    described = [role for role in ("mode", "effect", "cause") if role in roles]
    if not described and (missing or "process" not in roles):
        raise Invalid(
            f"No column names a failure mode. Found in row {table.bottom + 1}: "
            f"{found or 'nothing'}. Say which column it is.",
            "columns",
        )
    if len(missing) >= 2 and not corrected and (spare or len(described) < 2):
        raise Invalid(
            f"The rating columns cannot be told. Found: {found}.{could} "
            f"Say which columns hold {', '.join(missing[:-1])} and {missing[-1]}.",
            "columns",
        )
    if "mode" not in roles:
        warnings.append("No column was found for the failure mode, which is left empty.")
    if missing:
        names = [profile.by_key[key].name.lower() for key in missing]
        warnings.append(
            f"No column was found for {' or '.join(names)}, which is left unrated.{could}"
        )


def _highest_rating(document: Document) -> float:
    rated = [cause.cells for cause in document.causes()]
    rated += [effect.cells for _, mode in document.modes() for effect in mode.effects]
    before = (cell for cells in rated for (stage, _), cell in cells.items() if stage == BEFORE)
    return max((cell.agreed or 0 for cell in before), default=0)


def _settings(
    table: Table, corrections: Corrections, warnings: list[str]
) -> tuple[Settings, dict[str, list[str]]]:
    """The scales that the sheet is read on, and any criteria that come with them."""
    if column := table.profile_column:
        return read_profile(column.label, address(table.bottom, column.index))
    roles = table.by_role
    stated = own_scale(roles["structure"].label) if "structure" in roles else None
    if corrections.into:
        ours = stated and table.own and corrections.into.profile == STANDARD
        return Settings(stated) if stated and ours else corrections.into, {}
    scale = corrections.scale or stated or 10
    values: dict[str, object] = {"scale": scale, "profile": corrections.profile or STANDARD}
    two_factors = {*SOD} - roles.keys() == {"detection"}
    if two_factors and (
        corrections.profile == OWN or not (corrections.profile or _spare_ratings(table))
    ):
        values |= {"profile": OWN, "scales": dict.fromkeys(SOD[:2], levels_in(one_to(scale)))}
        warnings.append(
            "No column was found for detection, so the project rates severity and occurrence "
            "only, and its RPN is S × O. To rate detection too, pick the standard form."
        )
    return changed_settings(Settings(), values), {}


def _keep_unrated_factors(table: Table, profile: Profile, warnings: list[str]) -> None:
    for role in (
        () if profile.rates_detection else ("detection", "after_detection", "expected_detection")
    ):
        if column := table.by_role.get(role):
            column.role = EXTRA
            warnings.append(
                f"Column {column.letter} is kept as text: this project does not rate detection."
            )


def build(proposal: Proposal) -> Document:
    table, corrections, warnings = proposal.table, proposal.corrections, list(proposal.warnings)
    if table is None:
        raise Invalid(
            "No row of headings such as Failure mode, Severity, Occurrence and Detection was "
            "found. Name the header row and say which column is which.",
            "header_row",
        )
    settings, criteria = _settings(table, corrections, warnings)
    _keep_unrated_factors(table, settings.in_force, warnings)
    _check_roles(table, settings.in_force, bool(corrections.columns), warnings)
    warnings += table.notes if not corrections.columns else []
    cells = CellReader(table, settings.in_force, corrections, warnings)
    fields = read_title_block(table, proposal.name, cells.order, warnings)
    document = Document(fields, settings, criteria, warnings=warnings)
    builder = Builder(document, cells)
    for record in Lines(table, warnings):
        builder.add(record)
    builder.finish()
    document.name_the_unnamed()
    if table.own:
        document = with_structure(document, proposal.sheets)
        warnings = document.warnings
    anchor_expectations(document)

    used = dict.fromkeys(
        name for cause in document.causes() for name in cause.fields.get("extra", ())
    )
    headed = [c.name for c in table.columns if c.name in used or (c.role == EXTRA and c.parts)]
    document.extra_columns = list(dict.fromkeys([*headed, *used]))
    if len(document.extra_columns) > MAX_EXTRA_COLUMNS:
        raise Invalid(f"The sheet has more extra columns than the limit of {MAX_EXTRA_COLUMNS}.")
    told = corrections.scale or corrections.into or "structure" in table.by_role
    if not told and len(document.profile.severity) == 10 and 0 < _highest_rating(document) <= 5:
        warnings.append(
            "No rating is above 5. They were read on the 1–10 scale; pick 1–5 if that is yours."
        )
    if not document.processes:
        warnings.append(f"There is no failure under the headings in row {table.bottom + 1}.")
    return document
