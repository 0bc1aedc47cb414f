"""Giving each column its role, and finding the best table of a sheet."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice

from apps.exchange.sheets import own_headings
from apps.exchange.sheets.claims import assign_others
from apps.exchange.sheets.graded_columns import guess_graded
from apps.exchange.sheets.grid import MAX_COLUMNS, Grid
from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.heading_rows import (
    candidate_rows,
    heading_roles,
    own_heading_row,
    table_at,
)
from apps.exchange.sheets.joined_ratings import with_ratings_apart
from apps.exchange.sheets.mending import mend, rating_words, set_legend_aside
from apps.exchange.sheets.notices import Harm, sentence
from apps.exchange.sheets.profile_headings import profile_role
from apps.exchange.sheets.rating_columns import assign_ratings
from apps.exchange.sheets.roles import EXTRA, MANY, RATINGS
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import SOD

MAX_CANDIDATES = 8


def _claim(columns: list[Column], role_of: Callable[[str], str | None], taken: set[str]) -> None:
    for column in columns:
        if (role := role_of(column.label)) and (role in MANY or role not in taken):
            column.role = role
            taken.add(role)


def _map(table: Table) -> Table:
    columns, taken = table.columns, set[str]()
    structure = next((c for c in columns if own_headings.own_scale(c.label)), None)
    if structure or own_headings.has_own_ratings(column.label for column in columns):
        # Exports without details did not mark an extra column that has one of these headings.
        marked = any(own_headings.added_role(column.label) in MANY for column in columns)
        added = columns[columns.index(structure) :] if structure and not marked else columns
        _claim(added, own_headings.added_role, taken)
    if structure:
        structure.role = "structure"
        taken.add("structure")
        if own_headings.has_own_ratings(column.label for column in columns):
            _claim(columns, own_headings.own_role, taken)
            if table.profile_column:
                _claim(columns, profile_role, taken)
            return table
    set_legend_aside(table)
    assign_ratings(table)
    guess_graded(table)
    assign_others(table, rating_words(table))
    mend(table)
    return table


def quality(table: Table) -> tuple[int, bool]:
    roles = table.by_role
    named = [
        role
        for role in ("mode", "cause")
        if role in roles and roles[role].matches("text").get(role)
    ]
    rated = [c for c in table.with_role(*SOD) if c.numeric or c.graded or not c.stated]
    return len(rated), bool(named)


def _rating_places(table: Table) -> list[int]:
    return [column.index for column in table.columns if column.role in SOD]


def _sampled_ratings(table: Table) -> int:
    counts = (len(c.stated if c.graded else c.numbers) for c in table.with_role(*SOD))
    return max(counts, default=0)


def _may_be_turned(grid: Grid) -> bool:
    """One of its first columns reads like a row of headings."""
    if len(grid.lines) > MAX_COLUMNS:
        return False
    columns = islice(with_ratings_apart(grid.transposed()).lines.values(), 3)
    return any(
        len({*heading_roles(each, 0.5).values()} & {"mode", "effect", "cause", *SOD}) >= 3
        for each in columns
    )


def _worth(table: Table | None) -> tuple[int, ...]:
    if table is None:
        return ()
    filled = [column for column in table.with_role(*SOD) if column.holds_ratings or column.graded]
    named = table.named_by_title or any(
        c.matches("text").get("mode") for c in table.with_role("mode")
    )
    return named, len(filled), len(table.by_role)


def find_table(grid: Grid, header_row: int | None, transposed: str = "") -> Table | None:
    """`transposed` is "yes" or "no", or empty to take the better reading."""
    if transposed == "yes":
        if len(grid.lines) > MAX_COLUMNS:
            raise Invalid(f"A transposed sheet has at most {MAX_COLUMNS} rows.", "transposed")
        return _find_upright(grid.transposed(), header_row)
    upright = _find_upright(grid, header_row)
    if transposed or _worth(upright)[:2] == (True, 3) or not _may_be_turned(grid):
        return upright
    turned = _find_upright(grid.transposed(), header_row)
    # Without ratings, a list that explains the columns would pass for a transposed FMEA.
    sound = turned and turned.with_role("mode", "effect", "cause") and _worth(turned)[1]
    return turned if sound and _worth(turned) > _worth(upright) else upright


def _find_upright(grid: Grid, header_row: int | None) -> Table | None:
    own = own_heading_row(grid)
    grid = with_ratings_apart(grid) if own is None else grid
    if header_row is not None:
        if header_row - 1 not in grid.lines:
            raise Invalid(f"{sentence(grid.line_name(header_row - 1))} is empty.", "header_row")
        return _map(table_at(grid, header_row - 1))
    if own is not None:
        return _map(table_at(grid, own))
    rows = list(candidate_rows(grid))

    named = {row: len({*heading_roles(grid.lines[row], 0.3).values()}) for row in rows}
    # A failure's own text has some heading words, and may look like the headings of empty columns.
    most_named = max(named.values(), default=0)
    rows = [r for r in rows if named[r] >= min(most_named / 2, 0.4 * len(grid.lines[r]))]
    likeliest = sorted(sorted(rows, key=named.__getitem__, reverse=True)[:MAX_CANDIDATES])
    tables = [_map(table_at(grid, row)) for row in likeliest]
    best = max(map(quality, tables), default=None)
    tables = [table for table in tables if quality(table) == best]
    most = max((len(table.by_role) for table in tables), default=0)
    full = [table for table in tables if len(table.by_role) >= 0.7 * most]
    if not full:
        return None
    # Headings repeated over the same columns carry one table on; of two tables, the longer wins.
    longest = max(full, key=_sampled_ratings)
    first = next(table for table in full if _rating_places(table) == _rating_places(longest))
    # Rows of one heading block each give a table; the fullest reading of that block wins.
    same = [table for table in tables if table.top <= first.bottom and table.bottom >= first.top]
    chosen = max(same, key=lambda table: len(table.by_role))
    chosen.notes += [
        (
            Harm.MISSING,
            f"The table with headings in {grid.line_name(table.bottom)} was not read; "
            f"the one in {grid.line_name(chosen.bottom)} was.",
        )
        for table in tables
        if table.bottom < chosen.top and _sampled_ratings(table)
    ]
    return chosen


def share_roles(tables: Sequence[Table]) -> None:
    """A short page says little about what a column holds, so the other pages speak for it."""
    known = {
        column.heading: column
        for table in reversed(tables)
        for column in table.columns
        if column.parts and column.wordy and column.role not in (*MANY, *RATINGS)
    }
    for table in tables:
        for column in table.with_role(EXTRA):
            twin = known.get(column.heading)
            if twin and not column.numeric and twin.role not in table.by_role:
                column.role, column.guess, column.could_be = twin.role, twin.guess, ""


def _called(table: Table, name: str) -> list[Column]:
    return [c for c in table.columns if c.letter == name.upper()] or [
        c for c in table.columns if name.casefold() in (c.label.casefold(), c.heading.casefold())
    ]


def correct(table: Table, corrections: dict[str, str]) -> None:
    chosen: dict[Column, str] = {}
    for name, role in corrections.items():
        found = _called(table, name)
        if not found:
            raise Invalid(f"The table has no column {quoted(name)}.", "columns")
        chosen[found[0]] = role
    for role, count in Counter(chosen.values()).items():
        if count > 1 and role not in MANY:
            both = " and ".join(column.letter for column in chosen if chosen[column] == role)
            raise Invalid(f"Columns {both} cannot both be the {role.replace('_', ' ')}.", "columns")
    for column in table.columns:
        displaced = column.role not in MANY and column.role in chosen.values()
        if displaced or column in chosen:
            column.role, column.guess, column.could_be = chosen.get(column, EXTRA), False, ""
            column.corrected = True
        elif column.could_be in chosen.values():
            column.could_be = ""


def correct_alike(table: Table, lead: Table, corrections: dict[str, str]) -> None:
    """What was said of the lead's columns holds for this table's under the same headings."""
    for column in (c for name in corrections for c in _called(lead, name)[:1]):
        twins = [c for c in lead.columns if c.heading == column.heading]
        same = [c for c in table.columns if c.heading == column.heading]
        for twin in same[twins.index(column) :][:1]:
            correct(table, {twin.letter: column.role})


def name_columns(table: Table) -> None:
    """Each column gets a name of its own, in case it is kept as an extra one."""
    used: set[str] = set()
    with_profile = table.profile_column is not None
    for column in sorted(table.columns, key=lambda column: column.role != EXTRA):
        if table.own:
            name = inputs.label(
                own_headings.extra_name(column.label, with_profile)[: inputs.MAX_NAME]
            )
        else:
            label = column.label if len(column.label) > 3 else column.heading
            name = own_headings.extra_name(" ".join(label.split()))[:180]
        name = name or column.title
        column.name = f"{name[:180]} ({column.letter})" if name in used else name
        used.add(column.name)
