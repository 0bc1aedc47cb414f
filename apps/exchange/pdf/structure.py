"""The sections of a project with a structure: its tree, its High nets and its control plans."""

from collections.abc import Iterator

from apps.exchange.charts.drawing import clipped
from apps.exchange.dossier import Dossier
from apps.exchange.flattening import Flattened
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.tables import Column, Line, table
from apps.exchange.tailoring import plan_in_words, plan_lines
from apps.exchange.tree_lines import HEADINGS, tree_lines
from apps.methods.priorities import LEVEL_NAMES
from apps.methods.report import Row, shown
from apps.structure import control_plan
from apps.worksheets.structure_fields import PHASES

MOST_NETS, MOST_BOXES = 60, 7
Box = dict[str, object]


def tree(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.flattened:
        return
    columns = [
        Column(name, title, 1.4 if name == "failures" else 1) for name, title in HEADINGS.items()
    ]
    yield blocks.heading("Structure and functions", new_page=True)
    yield blocks.note(
        "Each dot is one level down. S is a failure's worst severity, own or inherited."
    )
    yield table(columns, map(Line, tree_lines(dossier.flattened, "· ")), paper)


class _Nets:
    def __init__(self, dossier: Dossier, flattened: Flattened) -> None:
        self.dossier, self.flattened, self.structure = dossier, flattened, flattened.structure
        self.uppers: dict[int, dict[int, None]] = {}
        for link in self.structure.links():
            self.uppers.setdefault(link.lower, {})[link.upper] = None
        self.rows: dict[int, list[Row]] = {}
        for cause, row in zip(self.structure.causes, dossier.rows(), strict=True):
            self.rows.setdefault(cause["mode"], []).append(row)

    def failure(self, pk: int, focus: int) -> Box:
        failure, severities = self.structure.failure[pk], self.flattened.severities
        element, severity = self.structure.element[failure["process"]]["name"], severities[pk]
        arises = severity.value and pk == severities[focus].mode
        note = f"S {shown(severity.value) or 'unrated'}" + ", arises here" * bool(arises)
        return _box(failure["name"], f"{clipped(element, 40)} · {note}", marked=bool(arises))

    def own_effects(self, pk: int) -> Iterator[Box]:
        for effect in self.structure.failure[pk]["part"].effects:
            if (name := effect.fields.get("name")) and not effect.fields.get("link"):
                rating = self.dossier.rating(effect.cells, "before", "severity")
                yield _box(name, f"Effect · S {shown(rating) or 'unrated'}")

    def cause(self, row: Row) -> Box:
        worst = row.get("analysed_below") or row | {"rpn": row["scores"]["rpn"]["value"]}
        where = f" · analysed below, in {worst['ref']}" if "analysed_below" in row else ""
        figures = f"RPN {shown(worst['rpn']) or '–'} {LEVEL_NAMES.get(worst['risk_level'], '')}"
        return _box(row["cause"], f"{row['ref']}{where} · {figures}", worst["risk_level"] or "")

    def around(self, pk: int) -> Block:
        near = list(self.uppers.get(pk, ()))
        far, seen = [], {pk, *near}
        waiting = list(near)
        for lower in waiting:
            fresh = [upper for upper in self.uppers.get(lower, ()) if upper not in seen]
            seen.update(fresh)
            waiting += fresh
            far += fresh
        far.sort(key=lambda each: each != self.flattened.severities[pk].mode)
        rows = sorted(self.rows[pk], key=lambda row: row.get("risk_level") != "H")
        columns = {
            "Further up": [self.failure(upper, pk) for upper in far],
            "Effects": [*(self.failure(upper, pk) for upper in near), *self.own_effects(pk)],
            "Failure": [self.failure(pk, pk)],
            "Causes": [self.cause(row) for row in rows],
        }
        drawn = [{"title": title, "boxes": _first(boxes)} for title, boxes in columns.items()]
        return {"kind": "net", "columns": drawn}


def _box(name: str, note: str, level: str = "", marked: bool = False) -> Box:
    name = clipped(" ".join(name.split()), 110) or "(unnamed)"
    return {"name": name, "note": note, "level": level, "marked": marked}


def _first(boxes: list[Box]) -> list[Box]:
    if len(boxes) <= MOST_BOXES:
        return boxes
    return [*boxes[: MOST_BOXES - 1], _box(f"{len(boxes) - MOST_BOXES + 1:,} more", "")]


def nets(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.flattened:
        return
    found = _Nets(dossier, dossier.flattened)
    high = [pk for pk, rows in found.rows.items() if any(r.get("risk_level") == "H" for r in rows)]
    if not high:
        return
    high.sort(key=lambda pk: -(found.flattened.severities[pk].value or 0))
    more = f" These are the {MOST_NETS} most severe of {len(high):,}." * (len(high) > MOST_NETS)
    yield blocks.heading("Failure nets of the High rows", new_page=True)
    yield blocks.note(f"Each cause on the right leads to the effects on the left.{more}")
    yield from map(found.around, high[:MOST_NETS])


def control_plans(flattened: Flattened, paper: Paper, for_customer: bool) -> Iterator[Block]:
    shares = {"sample": 0.7, "frequency": 0.85, "guards": 0.65, "reaction_owner": 0.8}
    columns = [
        Column(name, title, 2.8, "label")
        if name == "class"
        else Column(name, title, shares.get(name, 1.1))
        for name, title in control_plan.HEADINGS.items()
    ]
    yield blocks.heading("Control plan", new_page=True)
    yield blocks.note(plan_in_words(flattened.structure, for_customer))
    for phase in control_plan.phases_of(flattened.structure):
        yield blocks.subheading(PHASES[phase])
        lines = plan_lines(flattened.structure, phase, for_customer)
        yield table(columns, map(Line, lines), paper)
