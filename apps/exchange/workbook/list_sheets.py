"""The sheets behind the form: the ranking, the members' ratings and the criteria."""

from collections.abc import Iterator

from apps.exchange import control_plan
from apps.exchange.document import CellDoc
from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import action_plan
from apps.exchange.left_out import INTRODUCTION, left_out
from apps.exchange.sheets.own_headings import LEFT_OUT
from apps.exchange.workbook.sheet import Sheet
from apps.methods import report
from apps.methods.catalogue import METHODS
from apps.methods.scale import AFTER, BEFORE, EXPECTED, FACTORS, SOD, STAGES
from apps.projects.criteria import default_criteria

ROW_NAMES: list[tuple[str, float, str]] = [
    ("Ref", 7, "text"),
    ("Failure mode", 24, "text"),
    ("Cause", 24, "text"),
]
LAST_ROW = 1_048_000


def row_names(row: report.Row) -> list[object]:
    return [row["ref"], row["failure_mode"], row["cause"]]


def ranking_sheet(sheet: Sheet, dossier: Dossier) -> None:
    leading = METHODS[dossier.document.settings.leading_method]
    columns = [
        *ROW_NAMES,
        *((f[0].upper(), 4, "number") for f in SOD),
        ("Needs action", 15, "text"),
    ]
    for method in METHODS.values():
        style = "number" if method.key in ("rpn", "rpn_so", "ap") else "decimals"
        columns += [(method.short, 7 if style == "number" else 10, style), ("Rank", 6.5, "number")]
    rows = (
        [
            *row_names(row),
            *(row[factor] for factor in SOD),
            ", ".join(report.why_act(row)),
            *(
                row["scores"].get(key, {}).get(part)
                for key in METHODS
                for part in ("value", "rank")
            ),
        ]
        for row in report.in_rank_order(dossier.rows(), leading.key)
    )
    notes = [
        f"In the order of {leading.name}. An empty cell: the row lacks what that method needs.",
        *dossier.results[BEFORE]["warnings"],
    ]
    sheet.table("Ranking by every method", " ".join(notes), columns, rows)


def _rated_cells(dossier: Dossier) -> Iterator[tuple[list[object], str, str, CellDoc]]:
    for (stage, factor), cell in dossier.document.cells.items():
        yield ["", "Whole project", ""], stage, factor, cell
    for _, mode in dossier.document.modes():
        name, first = mode.fields.get("name", ""), mode.causes[0].ref
        owners = [(first, e) for e in mode.effects] + [(c.ref, c) for c in mode.causes]
        for ref, owner in owners:
            for (stage, factor), cell in sorted(owner.cells.items(), key=_by_factor):
                yield [ref, name, owner.fields.get("name", "")], stage, factor, cell


def _by_factor(item: tuple[tuple[str, str], CellDoc]) -> tuple[bool, str, int]:
    (stage, factor), _ = item
    return stage != BEFORE, stage, FACTORS.index(factor)


def ratings_sheet(sheet: Sheet, dossier: Dossier) -> None:
    members = [
        m
        for m in dossier.document.members
        if m.fields.get("role") != "viewer" or m.fields.get("removed")
    ]
    cells = [entry for entry in _rated_cells(dossier) if entry[3].beliefs][:LAST_ROW]
    voted = {key for *_, cell in cells for key in cell.beliefs}
    members = [m for m in dossier.document.members if m.key in voted or m in members]
    columns = [*ROW_NAMES[:2], ("Effect or cause", 24, "text"), ("Factor", 22, "text")]
    for member in members:
        counts = member.fields.get("ratings_count", True)
        weight = f"weight {member.fields.get('weight', 1):g}" if counts else "not counted"
        columns.append((f"{member.fields['name']}\n({weight})", 14, "number"))
    columns += [("Group", 8, "score"), ("Agreed", 8, "score"), ("Reasons", 36, "text")]
    rows = (
        [
            *names,
            factor.capitalize() + ("" if stage == BEFORE else f" ({stage})"),
            *(cell.beliefs.get(member.key) for member in members),
            dossier.group_rating(cell),
            cell.agreed,
            "\n".join(
                f"{m.fields['name']}: {cell.reasons[m.key]}"
                for m in members
                if m.key in cell.reasons
            ),
        ]
        for names, stage, factor, cell in cells
    )
    note = (
        "An agreed value stands over the group's." if cells else "No member has given a rating yet."
    )
    sheet.table("Each member's ratings", note, columns, rows)


def criteria_sheet(sheet: Sheet, dossier: Dossier) -> None:
    document = dossier.document
    scale = document.settings.scale
    criteria = default_criteria(document.fields.get("kind", "process"), scale) | document.criteria
    columns = [("Score", 8, "score"), *((f"{f.capitalize()} means", 42, "text") for f in SOD)]
    rows = ([score, *(criteria[f][score - 1] for f in SOD)] for score in range(scale, 0, -1))
    sheet.table("Rating criteria", "", columns, rows)


def left_out_sheet(sheet: Sheet, dossier: Dossier) -> None:
    rows = ([sentence] for sentence in left_out(dossier, with_header=True))
    sheet.table(LEFT_OUT, INTRODUCTION, [("Left out", 120, "text")], rows)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def actions_sheet(sheet: Sheet, dossier: Dossier) -> None:
    columns = [
        *ROW_NAMES,
        ("Action", 30, "text"),
        *((title, 9, "number") for title in ("RPN", "Expected RPN", "F", "ΔRPN / F", "Priority")),
        *((title, 12, "figure") for title in ("Cost", "Saving per period")),
        *((title, 14, "text") for title in ("Status", "Owner", "Due date")),
    ]
    rows = (
        [
            *row_names(row),
            line["action"],
            row["scores"]["rpn"]["value"],
            found["expected_rpn"],
            _rounded(found["feasibility"]),
            _rounded(found["ratio"]),
            found["priority"],
            found["cost"],
            _rounded(found["saving"]),
            *(line[key] for key in ("status", "owner", "due_date")),
        ]
        for row, found, line in action_plan(dossier)
    )
    sheet.table(
        "Action plan", "Expected values are estimates for each action alone.", columns, rows
    )


def before_after_sheet(sheet: Sheet, dossier: Dossier) -> None:
    leading = METHODS[dossier.document.settings.leading_method]
    methods = list(dict.fromkeys([METHODS["rpn"], METHODS["ap"], leading]))
    columns = ROW_NAMES + [
        (f"{method.short} {stage}", 13, "number" if method.key in ("rpn", "ap") else "decimals")
        for method in methods
        for stage in STAGES
    ]

    def line(staged: tuple[report.Row, ...]) -> Iterator[object]:
        yield from row_names(staged[0])
        for found in (report.compared(staged, m.key) for m in methods):
            yield from (
                found[BEFORE],
                found[EXPECTED],
                found[AFTER] if found["re_rated"] else "not re-rated",
            )

    rows = ([*line(staged)] for staged in zip(*map(dossier.rows, STAGES), strict=True))
    sheet.table(
        "Before and after",
        "Expected is what the chosen actions promise; only after is achieved.",
        columns,
        rows,
    )


def control_plan_sheet(sheet: Sheet, dossier: Dossier) -> None:
    narrow = {"ref": 7, "classification": 7, "sample": 14}
    columns = [
        (title, narrow.get(name, 22), "text") for name, title in control_plan.HEADINGS.items()
    ]
    rows = (list(line.values()) for line in control_plan.control_plan(dossier.document))
    sheet.table("Control plan", "One line for each row of the FMEA.", columns, rows)
