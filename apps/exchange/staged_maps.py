"""A dossier's rows in the risk matrix, before and after action."""

from typing import NamedTuple

from apps.exchange.dossier import Dossier
from apps.methods.arrays import blanks, values
from apps.methods.risk_map import risk_map
from apps.methods.scale import AFTER, BEFORE, EXPECTED

NAMED_ROWS = 6


class Tile(NamedTuple):
    level: str
    rows: str  # their refs, or how many there are


def _told(refs: list[str]) -> str:
    return ", ".join(refs) if len(refs) <= NAMED_ROWS else f"{len(refs):,} rows"


def staged_maps(dossier: Dossier) -> dict[str, list[list[Tile]]]:
    """By title. A stage that would only repeat the first is left out."""
    first, titles = dossier.rows(), {BEFORE: "Before action"}
    if any(row["planned"] for row in first):
        titles[EXPECTED] = "Expected with the chosen actions"
    if any(row["re_rated"] for row in first):
        waiting = sum(row.get("unconfirmed", False) for row in first)
        titles[AFTER] = "After action" + f", with {waiting:,} unconfirmed" * bool(waiting)
    maps = {}
    for stage, title in titles.items():
        rows = dossier.rows(stage)
        s, o = (values([row[key] for row in rows]) for key in ("severity", "occurrence"))
        maps[title] = [
            [Tile(each.level, _told([rows[i]["ref"] for i in each.rows])) for each in line]
            for line in risk_map(dossier.profile, s, o, blanks(len(rows)))
        ]
    return maps
