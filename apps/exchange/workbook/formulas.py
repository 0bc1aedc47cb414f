"""The scores as spreadsheet formulas, over the addresses of a row's ratings."""

from collections.abc import Iterable, Sequence

from apps.methods.priorities import PriorityTable
from apps.methods.profile import Profile
from apps.methods.scale import written

LONGEST_STRING = 255  # in a formula


def _listed(values: Iterable[float]) -> str:
    return f"{{{','.join(map(written, values))}}}"


def _priority(table: PriorityTable, cells: Sequence[str]) -> str:
    s, o, d = (f"MATCH({c},{_listed(bands)})" for c, bands in zip(cells, table.bands, strict=True))
    lines, width = [line.replace(" ", "") for line in table.by_band], len(table.bands[2])
    if len(letters := "".join(lines)) <= LONGEST_STRING:
        return f'MID("{letters}",({s}-1)*{len(lines[0])}+({o}-1)*{width}+{d},1)'
    choices = ",".join(f'"{line}"' for line in lines)
    return f"MID(CHOOSE({s},{choices}),({o}-1)*{width}+{d},1)"


def _matrix(profile: Profile, cells: Sequence[str]) -> str:
    s, o = (
        f"MATCH({cell},{_listed(scale.values)},0)"
        for cell, scale in zip(cells, (profile.severity, profile.occurrence), strict=True)
    )
    return f'MID("{"".join(profile.matrix)}",({s}-1)*{len(profile.occurrence)}+{o},1)'


def once_filled(cells: Sequence[str], formula: str = "") -> str:
    """By default, their product."""
    return f'=IF(COUNT({",".join(cells)})={len(cells)},{formula or "*".join(cells)},"")'


def score_formula(profile: Profile, method: str, ratings: Sequence[str], milder: str = "") -> str:
    """`milder` is the address of the severity after the system's response."""
    if method == "matrix":
        return once_filled(ratings[:2], _matrix(profile, ratings[:2]))
    if method == "rpn":
        return once_filled(ratings)
    assert profile.table
    s, o, d = ratings
    if profile.has_response:
        s = f"IF(AND({d}=1,ISNUMBER({milder})),{milder},{s})"
    return once_filled(ratings, _priority(profile.table, (s, o, d)))
