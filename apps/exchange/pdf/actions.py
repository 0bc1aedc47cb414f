"""The action plan, and what the actions promise and have achieved."""

from collections.abc import Iterator

from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import Line as FormLine
from apps.exchange.form_lines import action_plan
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper, counted
from apps.exchange.pdf.figures import change_figure
from apps.exchange.pdf.overview import leading_method, score_columns
from apps.exchange.pdf.tables import ROW_NAMES, Column, Line, printed, row_names, table, titles_of
from apps.exchange.sheets.own_headings import HEADINGS
from apps.methods import report
from apps.methods.choice import Assessment
from apps.methods.profile import Profile
from apps.methods.scale import AFTER, BEFORE, EXPECTED, STAGES

_PLAN = (
    *ROW_NAMES,
    Column("action", "Action", 1.6),
    Column("rpn", "RPN", 2.5, "number"),
    Column("expected_rpn", "Expected RPN", 5.4, "number"),
    Column("feasibility", "F", 1.4, "number"),
    Column("ratio", "Gain for effort (ΔRPN / F)", 6, "number"),
    Column("priority", "Priority", 4.4, "number"),
    Column("cost", "Cost", 3, "number"),
    Column("saving", "Saving per period", 4.2, "number"),
    Column("status", "Status", 8, "label"),
    Column("owner", "Owner", 0.8),
    Column("due_date", HEADINGS["due_date"], 6, "label"),
)


def _plan_line(row: report.Row, found: Assessment, tracking: FormLine) -> Line:
    rounded = {
        key: None if value is None else round(value, 2)
        for key, value in (
            ("feasibility", found["feasibility"]),
            ("ratio", found["ratio"]),
            ("saving", found["saving"]),
        )
    }
    notes = [
        *(
            (HEADINGS[k], printed(tracking[k]))
            for k in ("action_taken", "evidence", "completed_on")
        ),
        ("Ruled out", found["ruled_out"]),
        ("Outdated", "the row's ratings changed after this estimate" * found["outdated"]),
        ("Warning", found["warning"]),
    ]
    rpn = row["scores"]["rpn"]["value"]
    cells = {**row_names(row), **tracking, **found, **rounded, "rpn": rpn}
    if found["chosen"]:
        cells["status"] = f"Chosen, {tracking['status'].lower()}"
    return Line(cells, [note for note in notes if note[1]])


def plan(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.rows():
        return
    lines = [_plan_line(*entry) for entry in action_plan(dossier)]
    yield blocks.heading("Action plan", new_page=bool(lines))
    if not lines:
        yield blocks.paragraph("No action has been proposed.")
        return
    f = dossier.profile.feasibility_symbol
    renamed = (
        {"feasibility": ("Feasibility", 6), "ratio": (f"Gain for effort (ΔRPN / {f})", 6)}
        if f != "F"
        else {}
    )
    columns = [Column(c.key, *renamed[c.key], c.style) if c.key in renamed else c for c in _PLAN]
    listed = table(columns, lines, paper)
    explained = {
        "expected_rpn": "Expected values are estimates for each action alone.",
        "feasibility": f"{'F is feasibility,' if f == 'F' else 'Feasibility runs'} from 1 "
        "(easiest) to 10 (impossible).",
        "ratio": f"Among a row's actions, the highest gain for the effort (ΔRPN / {f}) has "
        "priority 1.",
    }
    shown = titles_of(listed)
    said = [explained[c.key] for c in columns if c.key in explained and c.title in shown]
    yield blocks.note(" ".join([f"Rows in the order of {leading_method(dossier).short}.", *said]))
    yield listed


def _stage_cells(stage: str, row: report.Row | None, profile: Profile) -> dict[str, object]:
    if row is None:
        return {f"{stage} ratings": "not re-rated" if stage == AFTER else "no estimate"}
    ratings = (f.scale.label_of(row[f.key]) or str(row[f.key] or "–") for f in profile.factors)
    return {
        f"{stage} ratings": ", ".join(ratings),
        **{f"{stage} {key}": score["value"] for key, score in row["scores"].items()},
    }


def _change_line(compared: report.Row, profile: Profile) -> Line:
    cells: dict[str, object] = {**row_names(compared)}
    for stage, row in compared["rows"].items():
        cells |= _stage_cells(stage, row, profile)
    waiting = [("Unconfirmed", "no completed action stands behind this re-rating")]
    return Line(cells, waiting if compared["unconfirmed"] else [])


def _stage_columns(stage: str, dossier: Dossier) -> Iterator[Column]:
    word, ems = stage.capitalize(), {BEFORE: 4, EXPECTED: 5.4, AFTER: 3.2}[stage]
    letters = ", ".join(factor.letter for factor in dossier.profile.factors)
    yield Column(f"{stage} ratings", f"{word}\n{letters}", 6.6, "label")
    for key, title, least, style in score_columns(dossier):
        yield Column(f"{stage} {key}", f"{word}\n{title}", 5.4 if least > 3 else ems, style)


def before_and_after(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not (rows := dossier.rows()):
        return
    method = leading_method(dossier)
    staged = {each[0]["ref"]: each for each in zip(*map(dossier.rows, STAGES), strict=True)}
    changed = [row for row in rows if row["planned"] or row["re_rated"]]
    compared = [
        report.compared(staged[row["ref"]], method.key)
        for row in report.in_rank_order(changed, method.key)
    ]
    yield blocks.heading("Before and after")
    if not compared:
        yield blocks.paragraph("No chosen action has an estimate, and no row has been re-rated.")
        return
    others = len(rows) - len(compared)
    rest = f" Not listed: {counted(others, 'row')} with no estimate and not re-rated."
    yield blocks.note(
        "Expected is what the chosen actions promise. After is the team's new rating, and is "
        f"achieved unless it is marked as unconfirmed.{rest if others else ''}"
    )
    yield from change_figure(dossier, compared, paper)
    columns = [*ROW_NAMES, *(c for stage in STAGES for c in _stage_columns(stage, dossier))]
    yield table(columns, (_change_line(row, dossier.profile) for row in compared), paper)
