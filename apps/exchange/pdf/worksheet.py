"""The worksheet and the control plan that follows it."""

from collections.abc import Iterable, Iterator

from apps.exchange import control_plan
from apps.exchange.charts.drawing import clipped
from apps.exchange.dossier import NOT_A_CLASS, Dossier
from apps.exchange.form_lines import STEP_ROLES, action_line, form_lines, headings
from apps.exchange.form_lines import Line as FormLine
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper
from apps.exchange.pdf.overview import WHY, rating_column, score_cells, score_columns
from apps.exchange.pdf.structure import control_plans
from apps.exchange.pdf.tables import REF, Column, Line, printed, table
from apps.exchange.sheets.own_headings import join_numbered
from apps.methods.profile import Profile
from apps.methods.scale import SOD
from apps.methods.study import MODE_FIGURES
from apps.worksheets.fields import CONTROL_PLAN

# These have columns of their own, or are told in the action plan.
_ELSEWHERE = {
    *STEP_ROLES,
    *"action prevention_action detection_action owner due_date status action_taken".split(),
    *"evidence completed_on action_cost expected_ap after_ap structure".split(),
    *("hits", "expected_matrix", "after_matrix", "criticality", *MODE_FIGURES),
    *(f"after_{factor}" for factor in SOD),
}


def _columns(dossier: Dossier, titles: dict[str, str]) -> list[Column]:
    def text(role: str, share: float = 1) -> Column:
        return Column(role, titles[role], share)

    severity, *others = dossier.profile.factors
    risk = [column for factor in others for column in (text(factor.control), rating_column(factor))]
    if dossier.profile.has_response:
        risk.append(
            Column("severity_after_response", titles["severity_after_response"], 5, "number")
        )
    level = dossier.profile.level_method
    after = [Column(f"after_{level}", titles[f"after_{level}"], 3.6, "priority")] if level else []
    return [
        REF,
        text("mode"),
        text("effect"),
        rating_column(severity),
        Column("classification", titles["classification"], 3.2, "label"),
        text("cause", 1.1),
        *risk,
        rating_column(dossier.profile.economy),
        *score_columns(dossier),
        WHY._replace(ems=7.5) if dossier.critical_needs_saying else WHY,
        Column("actions", "Actions", 1.6),
        Column("expected_rpn", titles["expected_rpn"], 5.4, "number"),
        Column("after_rpn", titles["after_rpn"], 2.8, "number"),
        *after,
    ]


def _labelled(
    line: FormLine, roles: Iterable[str], titles: dict[str, str]
) -> list[tuple[str, str]]:
    return [(titles[role], text) for role in roles if (text := printed(line.get(role)))]


def _step(line: FormLine, titles: dict[str, str]) -> tuple[str, list[tuple[str, str]]]:
    """The title is repeated on every page, so it has to be short."""
    name = " ".join(f"{line.get('number', '')} {line['process']}".split())
    title = clipped(name, 120)
    told = ("number", "process") if title == name else ()
    about = _labelled(line, (role for role in STEP_ROLES if role not in told), titles)
    return f"{titles['process']}: {title or 'not named'}", about


def _action(line: FormLine) -> str:
    tracking = (line["status"], line["owner"], line["due_date"])
    return f"{line['action']} ({', '.join(str(part) for part in tracking if part)})"


def _lines(dossier: Dossier, further: list[str], titles: dict[str, str]) -> Iterator[Line]:
    document, step = dossier.document, None
    names = {member.key: member.fields["name"] for member in document.members}
    for line, row, cause in zip(
        form_lines(dossier), dossier.rows(), document.causes(), strict=True
    ):
        actions = [_action(action_line(use.action, names)) for use in cause.actions]
        listed = join_numbered(actions) if len(actions) > 1 else "".join(actions)
        notes = _labelled(line, further, titles)
        if row["no_action_reason"]:
            notes.append(("Reason for no action", row["no_action_reason"]))
        group = None if line["structure"].step == step else _step(line, titles)
        step = line["structure"].step
        yield Line(line | score_cells(row, dossier) | {"actions": listed}, notes, group)


def _legend(profile: Profile, with_economy: bool) -> str:
    factors = [*profile.factors, *[profile.economy] * with_economy]
    *others, last = (f"{factor.letter} {factor.name.lower()}" for factor in factors)
    named = f"{', '.join(others).replace(' ', ' is ', 1)} and {last}"
    alike = len({factor.scale for factor in factors}) == 1
    levels = (
        f", each from 1 to {len(profile.severity)}" if alike else "; their levels are at the end"
    )
    return f"{named}{levels}."


def worksheet(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not dossier.rows():
        return
    titles = headings(dossier.document)
    columns = _columns(dossier, titles)
    placed = _ELSEWHERE | {column.key for column in columns}
    # Up to 200 imported columns cannot stand side by side, so the rarer ones go below their row.
    further = [role for role in titles if role not in placed]
    yield blocks.heading("Worksheet", new_page=True)
    legend = _legend(dossier.profile, any(row["economy"] for row in dossier.rows()))
    said = [legend, "Columns that nobody filled in are left out."]
    if dossier.critical_needs_saying and any(row["critical"] for row in dossier.rows()):
        said.append(NOT_A_CLASS)
    yield blocks.note(" ".join(said))
    yield table(columns, _lines(dossier, further, titles), paper)


def _is_begun(plan: list[dict[str, str]], dossier: Dossier) -> bool:
    """Otherwise it would only repeat one column of the worksheet, among dashes."""
    worded = (
        cause.fields.get(name) for cause in dossier.document.causes() for name in CONTROL_PLAN
    )
    taken = ("specification", "measurement", "control_method")
    filled = sum(any(line[name] for line in plan) for name in taken)
    return dossier.has_classes or filled > 1 or any(worded)


def controls(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if dossier.document.fields.get("kind", "process") != "process" or not dossier.rows():
        return
    if dossier.flattened and dossier.flattened.structure.characteristic:
        yield from control_plans(dossier.flattened, paper, dossier.for_customer)
        return
    plan = list(control_plan.control_plan(dossier.document))
    if not _is_begun(plan, dossier):
        return
    special = {
        "ref": REF,
        "classification": Column("classification", "Class", 3.2, "label"),
        "characteristic": Column("characteristic", "Characteristic", 1.6),
    }
    columns = [special.get(key, Column(key, title)) for key, title in control_plan.HEADINGS.items()]
    # A gap in a control plan is a finding, so its columns print even when they are empty.
    lines = (Line({key: text or "–" for key, text in line.items()}) for line in plan)
    yield blocks.heading("Control plan", new_page=True)
    yield blocks.note("One line for each row of the worksheet.")
    yield table(columns, lines, paper)
