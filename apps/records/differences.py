"""What differs between two states of a project, row by row. Rows are matched by their ref."""

from dataclasses import asdict
from typing import Any, NamedTuple

from apps.exchange import control_plan
from apps.exchange.dossier import Dossier
from apps.exchange.downloads import dossier_of, release_of
from apps.exchange.form_lines import form_lines, headings
from apps.methods.catalogue import METHODS
from apps.methods.report import shown, why_act
from apps.methods.scale import SOD
from apps.projects.models import Project
from apps.records.narrowing import narrowed
from apps.structure import comparing
from apps.worksheets.fields import CONTROL_PLAN

NEEDS_ACTION = "Needs action"
# Roles whose values can move while the row stays as it is. An expected score is not among them,
# as it alone shows an edited expectation.
_DERIVED = ("rpn", "ap", "matrix", "criticality", "analysed_below")


class Difference(NamedTuple):
    what: str
    old: str
    new: str
    part: str = ""  # of the structure; `what` then begins with it

    @property
    def label(self) -> str:
        return self.what.removeprefix(f"{self.part}: ") if self.part else self.what


class RowDifference(NamedTuple):
    ref: str
    failure_mode: str
    cause: str
    state: str  # added, removed or changed
    differences: list[Difference]
    derived: bool = False  # only its results differ, as when the cut has moved


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, dict):
        return "; ".join(f"{name} {_text(item)}" for name, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return "" if value is None else str(value)


def _differences(old: dict[str, Any], new: dict[str, Any]) -> list[Difference]:
    pairs = (Difference(name, _text(old.get(name)), _text(new.get(name))) for name in old | new)
    return [pair for pair in pairs if pair.old != pair.new]


def _rows(dossier: Dossier, leading: set[str], newer: Dossier) -> dict[str, dict[str, Any]]:
    """Under the newer state's headings, so that a factor with another name is one line."""
    titles = headings(dossier.document)
    titles |= {role: title for role, title in headings(newer.document).items() if role in titles}
    titles |= {name: control_plan.HEADINGS[name] for name in CONTROL_PLAN}
    titles |= {"no_action_reason": "Why no action is needed"}
    for twice_or_technical in ("structure", "prevention_action", "detection_action"):
        del titles[twice_or_technical]
    return {
        line["ref"]: {
            **{title: line.get(role) for role, title in titles.items()},
            **{
                METHODS[key].short: shown(row["scores"].get(key, {}).get("value"))
                for key in sorted(leading)
            },
            NEEDS_ACTION: ", ".join(why_act(row)),
        }
        for line, row in zip(form_lines(dossier), dossier.rows(), strict=True)
    }


def _structure(dossier: Dossier) -> comparing.Parts:
    if not (flattened := dossier.flattened):
        return {}
    severities = {pk: shown(each.value) for pk, each in flattened.severities.items()}
    return comparing.parts_of(flattened.structure, severities)


def _whole(dossier: Dossier) -> dict[str, Any]:
    document = dossier.document
    settings = asdict(document.settings) | {
        "po_table": document.settings.po,
        "pd_table": document.settings.pd,
        "profile": document.profile.name,
        "matrix": " / ".join(document.profile.matrix),
        "scales": None,
        **{f"levels_of_{key}": document.profile.scale(key).in_words for key in SOD},
    }
    team = {
        f"Member {member.key}": "removed"
        if m.get("removed")
        else f"{m['name']}, {m.get('role', 'rater')}, weight {m.get('weight', 1):g}"
        for member in document.members
        for m in [member.fields]
    }
    return {
        name.replace("_", " ").capitalize(): value
        for name, value in (document.fields | settings).items()
    } | team


def _is_derived(found: Difference, results: set[str]) -> bool:
    """A safety flag comes of somebody's rating, even where the working severity stays."""
    if found.what == NEEDS_ACTION:
        return ("Safety" in found.old.split(", ")) == ("Safety" in found.new.split(", "))
    return found.what in results


def edited_first(rows: list[RowDifference]) -> list[RowDifference]:
    return sorted(rows, key=lambda row: row.derived)


def compare(old: Dossier, new: Dossier) -> tuple[list[Difference], list[RowDifference]]:
    """The differences of the project as a whole, and those of each row that has any."""
    leading = {dossier.document.settings.leading_method for dossier in (old, new)} - {"rpn", "ap"}
    before, after = _rows(old, leading, new), _rows(new, leading, new)
    results = {title for role, title in headings(new.document).items() if role in _DERIVED}
    results |= {METHODS[key].short for key in leading}
    rows = []
    for ref in after | before:
        if before.get(ref) == after.get(ref):
            continue
        state = "added" if ref not in before else "removed" if ref not in after else "changed"
        found = [
            d for d in _differences(before.get(ref, {}), after.get(ref, {})) if d.what != "Ref"
        ]
        named = after.get(ref) or before[ref]
        if found or state != "changed":
            derived = state == "changed" and all(_is_derived(d, results) for d in found)
            names = named["Failure mode"], named["Cause"]
            rows.append(RowDifference(ref, *names, state, found, derived))
    of_parts = [
        Difference(f"{part}: {label}", was, now, part)
        for part, label, was, now in comparing.changes(_structure(old), _structure(new))
    ]
    return _differences(_whole(old), _whole(new)) + of_parts, rows


def compare_states(
    project: Project, old: object, new: object
) -> tuple[list[Difference], list[RowDifference]]:
    """Each is a release's number, or a blank for today."""
    first, second = release_of(project, old), release_of(project, new)
    if first and second and (pair := narrowed(first, second)):
        return compare(*pair)
    return compare(dossier_of(project, old), dossier_of(project, new))
