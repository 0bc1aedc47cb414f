"""The first pages: form header, summary, team and approvals."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime

from apps.exchange.charts.drawing import clipped
from apps.exchange.document import ApprovalDoc
from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper, counted
from apps.exchange.pdf.tables import ROW_NAMES, Column, Line, printed, row_names, table
from apps.methods import report
from apps.methods.catalogue import Method, methods_in
from apps.methods.now import now_in_words
from apps.methods.priorities import LEVEL_NAMES
from apps.methods.profile import Factor, Profile
from apps.methods.scale import BEFORE
from apps.methods.standards import OWN, STANDARD
from apps.projects.fields import PLANNING
from apps.projects.release_states import open_in_words

TOP_ROWS = 10
HEADER = {
    "number": "FMEA number",
    "item": "Item",
    "customer": "Customer",
    "responsibility": "Responsibility",
    "prepared_by": "Prepared by",
    "start_date": "Start date",
    "key_date": "Key date",
    "revision_date": "Revision date",
    "currency": "Currency",
    "company": "Company",
    "location": "Location",
    "model_year": "Model year",
    "confidentiality": "Confidentiality",
}
WHY = Column("why", "Needs action", 4.4, "flag")


def leading_method(dossier: Dossier) -> Method:
    return methods_in(dossier.profile)[dossier.document.settings.leading_method]


def rating_column(factor: Factor) -> Column:
    if not factor.scale.labels:
        return Column(factor.key, factor.letter, 1.4, "number")
    longest = max(len(factor.scale.named(value)) for value in factor.scale.values)
    return Column(factor.key, factor.letter, min(0.58 * longest, 7), "label")


def score_columns(dossier: Dossier) -> list[Column]:
    profile, leading = dossier.profile, leading_method(dossier)
    columns = [Column("rpn", "RPN", 2.5, "number")]
    if profile.level_method:
        columns.append(
            Column(
                profile.level_method,
                profile.level_heading,
                0.6 * len(profile.level_heading) + 0.4,
                "priority",
            )
        )
    if leading.key not in ("rpn", profile.level_method):
        columns.append(
            Column(leading.key, leading.short, 4.8, "priority" if leading.lettered else "number")
        )
    return columns


def score_cells(row: report.Row, profile: Profile) -> dict[str, object]:
    values = {key: score["value"] for key, score in row["scores"].items()}
    ratings = {factor.key: factor.scale.named(row[factor.key]) for factor in profile.factors}
    return values | ratings | {"why": "\n".join(report.why_act(row))}


def _moment(when: datetime) -> str:
    return f"{when.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def edition(dossier: Dossier) -> str:
    if release := dossier.release:
        return f"Release {release.number} of {release.frozen_at.astimezone(UTC):%Y-%m-%d}"
    return f"Working state of {datetime.now(UTC):%Y-%m-%d}"


def footer(dossier: Dossier) -> str:
    fields = dossier.document.fields
    parts = (clipped(fields["name"], 60), clipped(fields.get("number", ""), 30), edition(dossier))
    return " · ".join(filter(None, parts))


def _standing(dossier: Dossier) -> str:
    if not (release := dossier.release):
        return "Not a release, and not approved"
    given, asked = sum(bool(a.approved_at) for a in release.approvals), len(release.approvals)
    standing = f"{given} of {counted(asked, 'approval')} given" if asked else "No approvals"
    if any(approval.refused_at for approval in release.approvals):
        standing = f"Refused; {standing}"
    return standing + (", according to a project file" if release.from_file else "")


def title_block(dossier: Dossier) -> Iterator[Block]:
    fields = dossier.document.fields
    yield {
        "kind": "title",
        "above": f"{fields.get('kind', 'process').capitalize()} FMEA report"
        + f" · {dossier.profile.name}" * (dossier.profile.key not in (STANDARD, OWN)),
        "text": fields["name"],
        "edition": edition(dossier),
        "standing": _standing(dossier),
    }
    yield blocks.facts(((label, fields.get(name)) for name, label in HEADER.items()), across=3)
    if fields.get("description"):
        yield blocks.paragraph(fields["description"])
    yield from map(blocks.warning, dossier.results[BEFORE]["warnings"])


def _cut(dossier: Dossier) -> str:
    method, cut = leading_method(dossier), dossier.results[BEFORE]["cut"]
    if method.lettered:
        high = "with Action Priority High" if method.key == "ap" else "that are High in the matrix"
        return f"The rows {high} are critical."
    if not any("rank" in row["scores"][method.key] for row in dossier.rows()):
        return f"No row has what {method.short} needs, so there is no cut and no row is critical."
    if cut["threshold"] is None:
        why = "shows no clear cliff" if cut["rule"] == "scree" else "gives no cut"
        return f"{method.short} {why}, so no row is critical. That does not mean the risks are low."
    side = "less" if method.ascending(dossier.document.settings) else "more"
    return f"The cut: a row is critical at {method.short} {printed(cut['threshold'])} or {side}."


def summary(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not (rows := dossier.rows()):
        return
    method = leading_method(dossier)
    flags = {"Critical": "critical", "Safety": "safety"}
    counts = [("Rows", len(rows)), ("Need action", sum(bool(report.why_act(r)) for r in rows))]
    counts += [(label, sum(row[flag] for row in rows)) for label, flag in flags.items()]
    reasons = "is critical or has a safety flag"
    if (profile := dossier.profile).level_method:
        levels = Counter(row["scores"][profile.level_method]["value"] for row in rows)
        counts += [(f"{profile.level_heading} {n}", levels[key]) for key, n in LEVEL_NAMES.items()]
        high = "has Action Priority (AP) High" if profile.table else "is High in the risk matrix"
        reasons = f"is critical, has a safety flag or {high}"
    if unscored := sum(row["scores"][method.key]["value"] is None for row in rows):
        counts.append((f"Not scored by {method.short}", unscored))
    yield blocks.heading("Summary")
    yield blocks.figures(counts)
    yield blocks.paragraph(f"{_cut(dossier)} A row needs action when it {reasons}.")
    now = dossier.results[BEFORE].get("now")  # the oldest releases do not have it
    if now and (said := now_in_words(now, profile)):
        yield blocks.paragraph(said)
    if urgent := [row for row in report.in_rank_order(rows, method.key) if report.why_act(row)]:
        some = f": the first {TOP_ROWS} of {len(urgent):,}" if len(urgent) > TOP_ROWS else ""
        yield blocks.subheading(f"Rows that need action, by {method.short}{some}")
        columns = [
            *ROW_NAMES,
            *map(rating_column, profile.factors),
            *score_columns(dossier),
            Column("why", "Why", 13, "flag"),
            Column("response", "Response", 1.3),
        ]
        yield table(columns, (_urgent_line(row, profile) for row in urgent[:TOP_ROWS]), paper)


def _urgent_line(row: report.Row, profile: Profile) -> Line:
    if chosen := [action["name"] for action in row["actions"] if action["chosen"]]:
        response = "; ".join(chosen)
    elif row["no_action_reason"]:
        response = f"No action: {row['no_action_reason']}"
    elif "analysed_below" in row:
        response = f"Analysed below, in {row['analysed_below']['ref']}"
    else:
        response = "No action chosen yet"
    words = {"why": ", ".join(report.why_act(row)), "response": clipped(response, 200)}
    return Line(row | row_names(row) | score_cells(row, profile) | words)


def team(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    lines = [
        Line(
            {
                **fields,
                "role": fields.get("role", "rater").capitalize(),
                "weight": fields.get("weight", 1)
                if fields.get("ratings_count", True)
                else "not counted",
            }
        )
        for fields in (member.fields for member in dossier.document.members)
        if not fields.get("removed")
    ]
    if lines:
        columns = [Column("name", "Name"), Column("department", "Department")]
        columns += [Column("role", "Role", 8, "label"), Column("weight", "Weight", 7, "number")]
        yield blocks.heading("Team")
        yield table(columns[:2] if dossier.without_ratings else columns, lines, paper)


def _answer(approval: ApprovalDoc) -> str:
    if not (when := approval.refused_at or approval.approved_at):
        return "Pending"
    said = f"{'Refused' if approval.refused_at else 'Approved'} {_moment(when)}"
    return f"{said}: {approval.comment}" if approval.comment else said


def approvals(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    if not (release := dossier.release):
        return
    yield blocks.heading("Release and approvals")
    frozen = " by ".join(filter(None, (_moment(release.frozen_at), release.frozen_by)))
    yield blocks.note(f"Release {release.number} was frozen on {frozen}.")
    if release.note:
        yield blocks.paragraph(release.note)
    if release.from_file:
        yield blocks.warning(
            "This release came from a project file. Its content and approvals are as that file "
            "states them; nobody approved it on this server."
        )
    if release.left_open:
        yield blocks.paragraph(f"Open when it was frozen: {open_in_words(release.left_open)}.")
    if release.reason:
        yield blocks.paragraph(f"Released all the same, because: {release.reason}")
    lines = [Line({"name": each.name, "state": _answer(each)}) for each in release.approvals]
    if lines:
        yield table([Column("name", "Approver"), Column("state", "Approval")], lines, paper)
    else:
        yield blocks.paragraph("Nobody was asked to approve it.")


def planning(dossier: Dossier, paper: Paper) -> Iterator[Block]:
    told = {title: dossier.document.fields.get(name) for name, title in PLANNING.items()}
    if any(told.values()):
        yield blocks.heading("Planning")
        yield from (blocks.paragraph(f"{title}: {text}") for title, text in told.items() if text)
