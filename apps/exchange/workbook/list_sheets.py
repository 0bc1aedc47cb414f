"""The sheets behind the form: the ranking, the members' ratings and the criteria."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import compress

from apps.exchange import control_plan
from apps.exchange.document import CellDoc
from apps.exchange.dossier import NOT_A_CLASS, Dossier
from apps.exchange.form_lines import action_plan
from apps.exchange.left_out import INTRODUCTION, left_out
from apps.exchange.sheets.own_headings import LEFT_OUT
from apps.exchange.workbook.plan_header import plan_header
from apps.exchange.workbook.sheet import Box, Sheet
from apps.methods import report
from apps.methods.beliefs import parse_belief
from apps.methods.catalogue import FIRST_METHODS, METHODS, methods_in
from apps.methods.scale import AFTER, BEFORE, EXPECTED, FACTORS, STAGES, Scale
from apps.methods.standards import STANDARD

ROW_NAMES: list[tuple[str, float, str]] = [
    ("Ref", 7, "text"),
    ("Failure mode", 24, "text"),
    ("Cause", 24, "text"),
]
LAST_ROW = 1_048_000


def row_names(row: report.Row) -> list[object]:
    return [row["ref"], row["failure_mode"], row["cause"]]


def rating_cell(scale: Scale, value: float | None) -> object:
    return scale.named(value) if scale.labels else value


def ranking_sheet(sheet: Sheet, dossier: Dossier) -> None:
    settings, factors = dossier.document.settings, dossier.profile.factors
    leading = methods_in(dossier.profile)[settings.leading_method]
    # Programs find the standard form's first columns by their place, so those stay.
    fixed = FIRST_METHODS if settings.profile == STANDARD else ()
    methods = {key: METHODS[key] for key in fixed} | dossier.methods
    if dossier.for_customer:
        methods = {key: m for key, m in methods.items() if key == "rpn" or dossier.scores_by(key)}
    columns = [
        *ROW_NAMES,
        *((f.letter, 14 if f.scale.labels else 4, "number") for f in factors),
        ("Needs action", 15, "text"),
    ]
    names = []
    for method in methods.values():
        names.append(Box(len(columns), len(columns) + 1, method.name))
        plain = method.exact or method.lettered
        width = 7 if plain and len(method.short) < 5 and method.key != "sod" else 10
        columns += [
            (method.short, width, "number" if plain else "decimals"),
            ("Rank", 6.5, "number"),
        ]
    rows = (
        [
            *row_names(row),
            *(rating_cell(factor.scale, row[factor.key]) for factor in factors),
            ", ".join(report.why_act(row)),
            *(
                score.get(part)
                for key in methods
                for score in [row["scores"].get(key, {})]
                for part in ("value", "rank")
            ),
        ]
        for row in report.in_rank_order(dossier.rows(), leading.key)
    )
    notes = [
        f"In the order of {leading.name}. An empty cell: the row lacks what that method needs.",
        *[NOT_A_CLASS] * dossier.critical_needs_saying,
        *dossier.results[BEFORE]["warnings"],
    ]
    sheet.table("Ranking by every method", " ".join(notes), columns, rows, names)


def _rated_cells(dossier: Dossier) -> Iterator[tuple[list[object], str, str, CellDoc]]:
    for (stage, factor), cell in dossier.document.cells.items():
        yield ["", "Whole project", ""], stage, factor, cell
    for _, mode in dossier.document.modes():
        name, first = mode.fields.get("name", ""), mode.causes[0].ref if mode.causes else ""
        effects = [(first, e) for e in mode.effects if not e.fields.get("link")]
        owners = effects + [(c.ref, c) for c in mode.causes]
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

    @cache
    def worded(text: str | None, factor: str, stage: str) -> str | None:
        return text and parse_belief(text, dossier.profile.scale(factor, stage)).worded

    rows = (
        [
            *names,
            dossier.profile.name_of(factor) + ("" if stage == BEFORE else f" ({stage})"),
            *(worded(cell.beliefs.get(member.key), factor, stage) for member in members),
            dossier.group_rating(cell, factor, stage),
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
    factors, criteria = dossier.profile.factors, dossier.criteria()
    levels = [list(zip(f.scale.values, criteria[f.key], strict=True))[::-1] for f in factors]
    rows: Iterable[list[object]]
    if len({factor.scale for factor in factors}) == 1 and not factors[0].scale.labels:
        columns = [("Score", 8, "score"), *((f"{f.name} means", 42, "text") for f in factors)]
        rows = ([each[0][0], *(text for _, text in each)] for each in zip(*levels, strict=True))
    else:
        columns = [("Factor", 22, "text"), ("Value", 8, "score"), ("Label", 18, "text")]
        columns.append(("It means", 70, "text"))
        rows = (
            [factor.heading, value, factor.scale.label_of(value), text]
            for factor, own in zip(factors, levels, strict=True)
            for value, text in own
        )
    sheet.table("Rating criteria", "", columns, rows)


def left_out_sheet(sheet: Sheet, dossier: Dossier) -> None:
    rows = ([sentence] for sentence in left_out(dossier, with_header=True))
    sheet.table(LEFT_OUT, INTRODUCTION, [("Left out", 120, "text")], rows)


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 2)


def actions_sheet(sheet: Sheet, dossier: Dossier) -> None:
    f = dossier.profile.feasibility_symbol
    columns = [
        *ROW_NAMES,
        ("Action", 30, "text"),
        *((title, 10, "number") for title in ("RPN", "Expected RPN", f, f"ΔRPN / {f}", "Priority")),
        *((title, 12, "figure") for title in ("Cost", "Saving per period")),
        *((title, 14, "text") for title in ("Status", "Owner", "Due date")),
    ]
    rows = [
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
    ]
    plain = {f: "Feasibility: 1 easiest, 10 impossible", f"ΔRPN / {f}": "Gain for effort"}
    if dossier.for_customer:
        internal = {*plain, "Priority", "Cost", "Saving per period"}
        kept = [
            title not in internal or any(row[place] is not None for row in rows)
            for place, (title, _, _) in enumerate(columns)
        ]
        columns, rows = list(compress(columns, kept)), [list(compress(row, kept)) for row in rows]
    titles = [title for title, _, _ in columns]
    names = [Box(at, at, plain[title]) for at, title in enumerate(titles) if title in plain]
    note = "Expected values are estimates for each action alone."
    if f"ΔRPN / {f}" in titles:
        note += f" The largest gain for the effort (ΔRPN / {f}) has priority 1."
    sheet.table("Action plan", note, columns, rows, names)


def before_after_sheet(sheet: Sheet, dossier: Dossier) -> None:
    settings = dossier.document.settings
    level = dossier.profile.level_method or "ap" * (settings.profile == STANDARD)
    keys = dict.fromkeys(filter(None, ("rpn", level, settings.leading_method)))
    methods = [methods_in(dossier.profile)[key] for key in keys]
    columns = ROW_NAMES + [
        (f"{method.short} {stage}", 13, "number" if method.exact or method.lettered else "decimals")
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
    header = plan_header(dossier, len(columns))
    sheet.table("Control plan", "One line for each row of the FMEA.", columns, rows, header)
