"""The lines of a workbook or CSV: the form's, and all else that brings the worksheet back whole.

`sheets/details.py` reads the details that are written here.
"""

import json
from collections.abc import Iterator
from dataclasses import fields as dataclass_fields

from apps.exchange.document import CauseDoc, Cells, ExpectationDoc, Fields, ModeDoc
from apps.exchange.dossier import Dossier
from apps.exchange.form_lines import (
    ACTION_ROLES,
    Line,
    action_line,
    action_parts,
    form_lines,
    has_profile,
    joined_actions,
)
from apps.exchange.sheets import own_headings as own
from apps.exchange.sheets.details import ITEMISED, NOTES, Details
from apps.exchange.sheets.grid import trimmed
from apps.exchange.sheets.profile_headings import factor_headings, profile_heading
from apps.methods.scale import AFTER, BEFORE, FACTORS, SOD

# So many characters fit a cell even if each takes two UTF-16 units.
DETAILS_PER_CELL = 16_000


def _filled(fields: Fields) -> Fields:
    return {name: value for name, value in fields.items() if value}


def _rating(dossier: Dossier, cells: Cells, stage: str, factor: str) -> Fields:
    if (value := dossier.rating(cells, stage, factor)) is None:
        return {}
    notes = cells[stage, factor].notes
    return _filled({"value": value, **{name: notes.get(name) for name in NOTES}})


def _planning(use: ExpectationDoc) -> Line:
    fields = use.action.fields
    kind = fields.get("kind", "prevention")
    return {
        "action_kind": None if kind == "prevention" else kind.capitalize(),
        **{name: fields.get(name) for name in ("feasibility", "objection")},
        **{f"expected_{name}": value for name, value in use.expected.items()},
    }


def _action_details(use: ExpectationDoc) -> Fields:
    fields = use.action.fields
    status = fields.get("status", "open")
    # The status column tells a proposal from a chosen action only while it is open.
    unchosen = status != "open" and not fields.get("chosen") and status
    more = {"dimensions": fields.get("dimensions"), "unchosen_while": unchosen}
    return _filled({"key": use.action.key, "basis": use.basis, **more})


def _effect_details(dossier: Dossier, mode: ModeDoc, line: Line) -> list[Fields]:
    effects = [
        _filled(
            {
                "affects": effect.fields.get("affects"),
                "severity": _rating(dossier, effect.cells, BEFORE, "severity"),
                "after_severity": _rating(dossier, effect.cells, AFTER, "severity"),
            }
        )
        for effect in mode.effects
    ]
    named = [
        (effect.fields.get("name", ""), each.get("severity", {}).get("value"))
        for effect, each in zip(mode.effects, effects, strict=True)
    ]
    if own.split_effects(line["effect"], line["severity"]) != named:
        return [each | {"name": name} for each, (name, _) in zip(effects, named, strict=True)]
    telling = any(e.keys() - {"severity"} or len(e.get("severity", ())) > 1 for e in effects)
    return effects if telling or line.get("after_severity") else []


def _details(dossier: Dossier, mode: ModeDoc, cause: CauseDoc, line: Line) -> Details:
    ratings = {
        prefix + factor: _rating(dossier, cause.cells, stage, factor)
        for stage, prefix in ((BEFORE, ""), (AFTER, "after_"))
        for factor in FACTORS[1:]
    }
    after = [f"after_{factor}" for factor in SOD[1:]]
    return Details(
        ratings={role: rating for role, rating in ratings.items() if len(rating) > 1},
        repeated={role: line[role] for role in after if line.get(role) and not ratings[role]},
        effects=_effect_details(dossier, mode, line),
        after_severity=line.get("after_severity"),
        itemised={n: cause.fields[n] for n in ITEMISED if isinstance(cause.fields.get(n), dict)},
        actions=[_action_details(use) for use in cause.actions],
    )


def _in_cells(details: Details) -> Iterator[tuple[str, str]]:
    content = _filled({f.name: getattr(details, f.name) for f in dataclass_fields(details)})
    text = json.dumps(content, ensure_ascii=False, separators=(",", ":")) if content else ""
    for number, start in enumerate(range(0, len(text), DETAILS_PER_CELL), 1):
        piece = text[start : start + DETAILS_PER_CELL]
        yield own.details_role(number), own.CONTINUED + piece if start else piece


def sheet_lines(dossier: Dossier, form: list[str], longest: int) -> Iterator[Line]:
    """`form` lists the roles of the form's own columns, and `longest` is what one cell takes."""
    document = dossier.flat
    names = {member.key: member.fields["name"] for member in document.members}
    # These repeat what another role holds, or belong to the structure.
    unwritten = {"name", "hits", "link", "characteristic_key", *ACTION_ROLES} - {*form}
    for line, (_, mode, cause) in zip(form_lines(dossier), document.rows(), strict=True):
        actions = [action_line(use.action, names) | _planning(use) for use in cause.actions]
        line |= joined_actions(actions)
        line["after_economy"] = dossier.rating(cause.cells, AFTER, "economy")
        for role in unwritten:
            line.pop(role, None)
        details = _details(dossier, mode, cause, line)
        for role, parts in action_parts(actions).items() if len(actions) > 1 else ():
            if role in line and own.split_numbered(line[role], len(parts)) != parts:
                details.lists[role] = parts
        for role, text in line.items():
            if text and isinstance(text, str):
                line[role] = own.cut(text, longest, own.CUT)
                if line[role] != text or not trimmed(text):
                    details.texts[role] = text
        yield line | dict(_in_cells(details))


def added_columns(dossier: Dossier, lines: list[Line]) -> dict[str, str]:
    """The roles and headings that follow the structure column, as far as some row needs them."""
    document = dossier.flat
    used = {role for line in lines for role, value in line.items() if value not in (None, "")}
    named = factor_headings(document.profile)
    columns = {role: named.get(role, title) for role, title in own.ADDED.items() if role in used}
    number = 1
    while own.details_role(number) in used:
        columns[own.details_role(number)] = own.details_heading(number)
        number += 1
    if has_profile(document):
        columns["profile"] = profile_heading(document.settings, document.criteria)
    if dossier.for_customer and dossier.mark:
        columns["mark"] = dossier.mark
    return columns
