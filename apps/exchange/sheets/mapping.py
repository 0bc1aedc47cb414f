"""Giving each column its role, and finding the best table of a sheet."""

from collections import Counter
from collections.abc import Callable

from apps.exchange.sheets import own_headings
from apps.exchange.sheets.grid import Grid, trimmed
from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.heading_rows import (
    candidate_rows,
    heading_roles,
    own_heading_row,
    table_at,
)
from apps.exchange.sheets.profile_headings import profile_role
from apps.exchange.sheets.rating_columns import assign_ratings, marked_after
from apps.exchange.sheets.roles import AFTER_SOD, EXTRA, MANY
from apps.exchange.sheets.vocabulary import STRONG, Heading, cell_words, folded, roles_of
from apps.methods import inputs
from apps.methods.errors import Invalid, quoted
from apps.methods.scale import SOD

FIGURES = ("p_occurrence", "p_detection", "internal_cost", "external_cost", "action_cost", "units")
_MAY_BE_NUMBERS = ("ref", "number", "due_date", "completed_on", "filter_code", "status")
_DESCRIBING = ("mode", "effect", "cause", "process", "item", "function", "action")
_OFTEN_NUMBERED = {"process", "item", "function", "mode", "effect", "cause"}  # "10 Drill"
MAX_CANDIDATES = 8


def _text_claims(column: Column, ratings_end: int) -> dict[str, float]:
    matches = column.matches("text")
    claims = {role: match.score for role, match in matches.items()}
    heading = Heading(column.label)
    own = {
        role for role, match in roles_of(column.label, "text").items() if match.strength == STRONG
    }
    if "mode" in claims and own & {"effect", "cause"}:  # "Failure mode effect"
        claims["mode"] -= 1.5
    if "function" in own and heading.spaced.startswith(" function of "):
        claims.pop("process", None)
    numbers_only = column.numeric and all(len(str(value)) < 12 for value in column.stated[:20])
    if numbers_only and not (own & _OFTEN_NUMBERED and column.worded):
        counts = "process" in claims or "item" in claims
        claims = {role: score for role, score in claims.items() if role in _MAY_BE_NUMBERS}
        if column.index > ratings_end:  # it counts the lines of a summary beside the table
            claims.pop("ref", None)
        return claims or ({"number": 2.0} if counts else {})
    if heading.has("identifier"):
        coded = all(len(str(value)) < 14 for value in column.stated[:20])
        coded &= len(heading.spaced.split()) <= 5
        claims = {r: s - (2.5 if coded and r in _DESCRIBING else 0) for r, s in claims.items()}
    if "effect" in claims and heading.has("last_effect"):
        claims["effect"] += 1
    # Left of the ratings, prevention and detection are today's controls; right of them, actions.
    planned = column.index > ratings_end
    for kind in ("prevention", "detection"):
        if score := claims.pop(kind, 0):
            named_so = "action" in matches and matches["action"].strength == STRONG
            acts = planned and named_so and "controls" not in matches
            claims[f"{kind}_control"] = score - (2.5 if acts else 0)
            if planned:
                claims[f"{kind}_action"] = score - 0.1
    if score := claims.pop("controls", 0):
        claims.setdefault("detection_control", score)
        claims.setdefault("prevention_control", score - 0.1)
    if "action" in claims and planned:
        claims["action"] += 0.5
    if planned:  # a summary beside the table repeats its headings
        claims = {
            r: s - (0.7 if r in ("ref", "mode", "effect", "cause") else 0)
            for r, s in claims.items()
        }
    filled = 0.0 if column.stated else 0.6
    return {role: score - filled for role, score in claims.items() if score - filled >= 0.8}


def _with_stage(claims: dict[str, float], column: Column, rerated_from: int) -> dict[str, float]:
    """A probability is one after action if it says so, or repeats one beside the re-ratings."""
    for role in claims.keys() & {"p_occurrence", "p_detection"}:
        if marked_after(column):
            claims[f"after_{role}"] = claims.pop(role)
        elif column.index > rerated_from:
            claims[f"after_{role}"] = claims[role] - 0.1
    return claims


def _assign_others(table: Table) -> None:
    taken = table.by_role
    ratings_end = max((taken[role].index for role in SOD if role in taken), default=10**6)
    rerated_from = min((taken[role].index for role in AFTER_SOD if role in taken), default=10**6)
    claims: list[tuple[float, int, str, Column]] = []
    for column in (column for column in table.columns if column.role == EXTRA):
        found = _text_claims(column, ratings_end)
        if column.numeric or not column.stated:
            figures = roles_of(column.label, "numeric").items()
            found |= {role: match.score + 2 for role, match in figures if role in FIGURES}
            found = _with_stage(found, column, rerated_from)
        words = [word for word in folded(column.label).split() if not Heading(word).has("after")]
        if " ".join(words) in cell_words("action_priority"):
            found = {"ap": 9, "after_ap": 8}
        best = max(found.values(), default=0)
        # A column that loses its role may take a near second, but not any word of its heading.
        claims += [(-s, column.index, r, column) for r, s in found.items() if s >= best - 2.6]
    for _, _, role, column in sorted(claims, key=lambda claim: claim[:3]):
        if column.role == EXTRA and role not in taken:
            column.role, taken[role] = role, column


def _mend(table: Table) -> None:
    """Fill the roles that every FMEA has from their nearest kin."""
    roles = table.by_role
    spare = [column for column in table.columns if column.role == EXTRA and not column.numeric]
    if "process" not in roles and (kin := roles.get("item") or roles.get("function")):
        # Of "Subsystem" and "Component" side by side, the second is what fails.
        beside = (c for c in spare if kin.role == "item" and c.index == kin.index + 1)
        parts = (c for c in beside if (m := c.matches("text").get("item")) and m.coverage > 0.9)
        next(parts, kin).role = "process"
    elif "item" in roles and roles["item"].index > roles["process"].index:
        roles["item"].role = EXTRA if "work_element" in roles else "work_element"
    if ref := roles.get("ref"):
        values = [trimmed(value) for value in ref.stated]
        if len(set(values)) < 0.8 * len(values):
            ref.role = EXTRA
    if "mode" not in roles:
        _guess_mode(table)


def _guess_mode(table: Table) -> None:
    roles = table.by_role
    for column in (roles[role] for role in ("effect", "cause") if role in roles):
        match = roles_of(column.label, "text").get("mode")
        if match and match.strength == STRONG and match.coverage > 0.4:  # "Failure mode / effect"
            column.role = "mode"
            return
    wordy = [c for c in table.columns if c.role == EXTRA and c.stated and not c.numeric]
    described = [c for c in wordy if Heading(c.label).has("description")]
    wordy = described or [
        c for c in wordy if sum(len(str(v)) for v in c.stated) > 8 * len(c.stated)
    ]
    if wordy and "severity" in roles and wordy[0].index < roles["severity"].index:
        wordy[0].role = "mode"
        table.notes.append(
            f"No heading names the failure mode; column {wordy[0].letter} was taken for it."
        )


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
    assign_ratings(table)
    _assign_others(table)
    _mend(table)
    return table


def quality(table: Table) -> tuple[int, bool]:
    roles = table.by_role
    named = [
        role
        for role in ("mode", "cause")
        if role in roles and roles[role].matches("text").get(role)
    ]
    return sum(f in roles and (roles[f].numeric or not roles[f].stated) for f in SOD), bool(named)


def _rating_places(table: Table) -> list[int]:
    return [column.index for column in table.columns if column.role in SOD]


def _sampled_ratings(table: Table) -> int:
    return max((len(column.numbers) for column in table.columns if column.role in SOD), default=0)


def find_table(grid: Grid, header_row: int | None) -> Table | None:
    if header_row is not None:
        if header_row - 1 not in grid.lines:
            raise Invalid(f"Row {header_row} is empty.", "header_row")
        return _map(table_at(grid, header_row - 1))
    if (own := own_heading_row(grid)) is not None:
        return _map(table_at(grid, own))
    rows = list(candidate_rows(grid))

    def named(row: int) -> int:
        return len({*heading_roles(grid.lines[row], 0.3).values()})

    likeliest = sorted(sorted(rows, key=named, reverse=True)[:MAX_CANDIDATES])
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
        f"The table with headings in row {table.bottom + 1} was not read; "
        f"the one in row {chosen.bottom + 1} was."
        for table in tables
        if table.bottom < chosen.top and _sampled_ratings(table)
    ]
    return chosen


def correct(table: Table, corrections: dict[str, str]) -> None:
    chosen: dict[Column, str] = {}
    for name, role in corrections.items():
        found = [c for c in table.columns if c.letter == name.upper()] or [
            c
            for c in table.columns
            if name.casefold() in (c.label.casefold(), c.heading.casefold())
        ]
        if not found:
            raise Invalid(f"The table has no column {quoted(name)}.", "columns")
        chosen[found[0]] = role
    for role, count in Counter(chosen.values()).items():
        if count > 1 and role not in MANY:
            both = " and ".join(column.letter for column in chosen if chosen[column] == role)
            raise Invalid(f"Columns {both} cannot both be the {role.replace('_', ' ')}.", "columns")
    for column in table.columns:
        displaced = column.role not in MANY and column.role in chosen.values()
        column.role = chosen.get(column, EXTRA if displaced else column.role)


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
        name = name or f"Column {column.letter}"
        column.name = f"{name[:180]} ({column.letter})" if name in used else name
        used.add(column.name)
