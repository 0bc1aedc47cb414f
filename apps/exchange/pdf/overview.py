"""The first pages: form header, summary, team and approvals."""

from collections import Counter
from collections.abc import Iterator
from datetime import UTC, datetime

from apps.exchange.charts.drawing import clipped
from apps.exchange.dossier import Dossier
from apps.exchange.pdf import blocks
from apps.exchange.pdf.blocks import Block, Paper, counted
from apps.exchange.pdf.tables import ROW_NAMES, Column, Line, printed, row_names, table
from apps.methods import report
from apps.methods.catalogue import METHODS, Method
from apps.methods.now import now_in_words
from apps.methods.scale import BEFORE, SOD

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
}
WHY = Column("why", "Needs action", 4.4, "flag")


def leading_method(dossier: Dossier) -> Method:
    return METHODS[dossier.document.settings.leading_method]


def score_columns(dossier: Dossier) -> list[Column]:
    columns = [Column("rpn", "RPN", 2.5, "number"), Column("ap", "AP", 1.6, "priority")]
    if (leading := leading_method(dossier)).key not in ("rpn", "ap"):
        columns.append(Column(leading.key, leading.short, 4.8, "number"))
    return columns


def score_cells(row: report.Row) -> dict[str, object]:
    values = {key: score["value"] for key, score in row["scores"].items()}
    return values | {"why": "\n".join(report.why_act(row))}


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
    return standing + (", according to a project file" if release.from_file else "")


def title_block(dossier: Dossier) -> Iterator[Block]:
    fields = dossier.document.fields
    yield {
        "kind": "title",
        "above": f"{fields.get('kind', 'process').capitalize()} FMEA report",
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
    if method.key == "ap":
        return "The rows with Action Priority High are critical."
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
    if dossier.document.settings.scale == 10:
        levels = Counter(row["scores"]["ap"]["value"] for row in rows)
        counts += [(f"AP {level}", levels[level[0]]) for level in ("High", "Medium", "Low")]
        reasons = "is critical, has a safety flag or has Action Priority (AP) High"
    if unscored := sum(row["scores"][method.key]["value"] is None for row in rows):
        counts.append((f"Not scored by {method.short}", unscored))
    yield blocks.heading("Summary")
    yield blocks.figures(counts)
    yield blocks.paragraph(f"{_cut(dossier)} A row needs action when it {reasons}.")
    now = dossier.results[BEFORE].get("now")  # the oldest releases do not have it
    if now and (said := now_in_words(now, dossier.document.settings.scale)):
        yield blocks.paragraph(said)
    if urgent := [row for row in report.in_rank_order(rows, method.key) if report.why_act(row)]:
        some = f": the first {TOP_ROWS} of {len(urgent):,}" if len(urgent) > TOP_ROWS else ""
        yield blocks.subheading(f"Rows that need action, by {method.short}{some}")
        columns = [
            *ROW_NAMES,
            *(Column(factor, factor[0].upper(), 1.4, "number") for factor in SOD),
            *score_columns(dossier),
            Column("why", "Why", 13, "flag"),
            Column("response", "Response", 1.3),
        ]
        yield table(columns, map(_urgent_line, urgent[:TOP_ROWS]), paper)


def _urgent_line(row: report.Row) -> Line:
    if chosen := [action["name"] for action in row["actions"] if action["chosen"]]:
        response = "; ".join(chosen)
    elif row["no_action_reason"]:
        response = f"No action: {row['no_action_reason']}"
    else:
        response = "No action chosen yet"
    words = {"why": ", ".join(report.why_act(row)), "response": clipped(response, 200)}
    return Line(row | row_names(row) | score_cells(row) | words)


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
        yield table(columns, lines, paper)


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
    lines = [
        Line({"name": name, "state": f"Approved {_moment(when)}" if when else "Pending"})
        for _, name, when in release.approvals
    ]
    if lines:
        yield table([Column("name", "Approver"), Column("state", "Approval")], lines, paper)
    else:
        yield blocks.paragraph("Nobody was asked to approve it.")
