"""The worksheet as one line per row, under the roles that the spreadsheet reader knows."""

from collections.abc import Iterator
from typing import Any

from apps.actions.fields import status_in_words
from apps.exchange.document import ActionDoc, Document, ModeDoc
from apps.exchange.dossier import Dossier
from apps.exchange.sheets import own_headings as own
from apps.exchange.sheets import profile_headings as profiled
from apps.methods.choice import Assessment, in_priority_order
from apps.methods.inputs import cost_total
from apps.methods.priorities import LEVEL_NAMES
from apps.methods.report import in_rank_order, shown
from apps.methods.scale import AFTER, BEFORE, EXPECTED, FACTORS, SOD
from apps.methods.study import MODE_FIGURES
from apps.worksheets.fields import AFFECTS, COST_ITEMS, MONITORING

Line = dict[str, Any]

STEP_ROLES = ("item", "item_function", "number", "process", "function", "requirement")
MODE_ROLES = ("mode", "effect", "hits", "severity", "classification", *MODE_FIGURES, "criticality")
ACTION_ROLES = ("action", "prevention_action", "detection_action")


def extra_role(name: str) -> str:
    return own.EXTRA_PREFIX + name


def has_profile(document: Document) -> bool:
    """Whether its export needs more than the standard form's columns."""
    if document.settings.stored().keys() & {"profile", "scales", "matrix"}:
        return True
    filled = [(mode.fields, MODE_FIGURES) for _, mode in document.modes()]
    filled += [(cause.fields, MONITORING) for cause in document.causes()]  # type: ignore[misc]
    return any(fields.get(name) not in (None, "") for fields, names in filled for name in names)


def headings(document: Document) -> dict[str, str]:
    with_profile = has_profile(document)
    extras = {
        extra_role(name): own.extra_heading(name, with_profile) for name in document.extra_columns
    }
    named = profiled.factor_headings(document.profile)
    return {
        **{role: named.get(role, heading) for role, heading in own.HEADINGS.items()},
        **own.COMPUTED,
        "process": own.STEP_HEADINGS[document.fields.get("kind", "process")],
        **extras,
        **(profiled.TYPED | profiled.COMPUTED if with_profile else {}),
        "structure": own.structure_heading(document.settings.scale),
    }


def action_line(action: ActionDoc, names: dict[str, str]) -> Line:
    fields = action.fields
    column = "detection_action" if fields.get("kind") == "detection" else "prevention_action"
    return {
        "action": fields["name"],
        column: fields["name"],
        "owner": names.get(action.owner) or fields.get("owner_name"),
        "status": status_in_words(fields.get("chosen", False), fields.get("status", "open")),
        "action_cost": fields.get("cost"),
        **{n: fields.get(n) for n in ("due_date", "action_taken", "evidence", "completed_on")},
    }


def action_parts(lines: list[Line]) -> dict[str, list[str]]:
    roles = dict.fromkeys(role for line in lines for role in line)
    return {role: [_text(line.get(role)) for line in lines] for role in roles}


def joined_actions(lines: list[Line]) -> Line:
    if len(lines) < 2:
        return lines[0] if lines else {}
    return {role: own.join_numbered(parts) for role, parts in action_parts(lines).items()}


def _text(value: object) -> str:
    return (
        "" if value is None else str(value).removesuffix(".0" if isinstance(value, float) else "")
    )


def _scored(prefix: str, row: dict[str, Any], factors: tuple[str, ...]) -> Line:
    scores = {key: row["scores"].get(key, {}).get("value") for key in ("rpn", "ap", "matrix")}
    return {f"{prefix}{k}": value for k, value in ({f: row[f] for f in factors} | scores).items()}


def _hits(mode: ModeDoc) -> str:
    """Whom each effect hits, line by line as the effects are listed."""
    words = [AFFECTS[effect.fields.get("affects", "")] for effect in mode.effects]
    return "\n".join(word or "–" for word in words) if any(words) else ""


def _below(row: Line) -> Line:
    """The worst row there, for a row that is analysed below."""
    if not (worst := row.get("analysed_below")):
        return {}
    risk = LEVEL_NAMES.get(worst["risk_level"]) or f"RPN {shown(worst['rpn'])}"
    return {"analysed_below": f"{worst['ref']} ({risk})"}


def form_lines(dossier: Dossier) -> Iterator[Line]:
    document = dossier.flat
    names = {member.key: member.fields["name"] for member in document.members}
    steps = {step: number for number, step in enumerate(document.processes, 1)}
    modes = {mode: number for number, (_, mode) in enumerate(document.modes(), 1)}
    actions = {action: number for number, action in enumerate(document.actions(), 1)}
    stages = (dossier.rows(stage) for stage in (BEFORE, EXPECTED, AFTER))
    for (step, mode, cause), before, expected, after in zip(document.rows(), *stages, strict=True):
        effects = [
            (
                effect.fields.get("name", ""),
                dossier.rating(effect.cells, BEFORE, SOD[0]) if len(mode.effects) > 1 else None,
            )
            for effect in mode.effects
        ]
        serving = [use.action for use in cause.actions]
        yield {
            **step.fields,
            **cause.fields,
            "ref": cause.ref,
            "process": before["process"],
            "mode": before["failure_mode"],
            **{name: mode.fields.get(name) for name in ("classification", *MODE_FIGURES)},
            "criticality": before["scores"].get("criticality", {}).get("value"),
            "effect": own.join_effects(effects),
            "cause": before["cause"],
            "hits": _hits(mode),
            **_below(before),
            **{name: cost_total(cause.fields.get(name)) for name in COST_ITEMS},
            **{extra_role(name): text for name, text in cause.fields.get("extra", {}).items()},
            **_scored("", before, FACTORS),
            **joined_actions([action_line(action, names) for action in serving]),
            **(_scored("expected_", expected, ()) if before["planned"] else {}),
            **(_scored("after_", after, SOD) if before["re_rated"] else {}),
            "structure": own.Structure(
                steps[step], modes[mode], tuple(map(actions.__getitem__, serving))
            ),
        }


def further_roles(document: Document, lines: list[Line], printed: list[str]) -> list[str]:
    """The columns between the form and the structure: those that this project fills."""
    return [
        role
        for role in headings(document)
        if role not in (*printed, *ACTION_ROLES, "structure", "hits")
        and (
            role.startswith(own.EXTRA_PREFIX)
            or any(line.get(role) not in (None, "") for line in lines)
        )
    ]


def action_plan(dossier: Dossier) -> Iterator[tuple[Line, Assessment, Line]]:
    """Each row in rank order with each of its actions: the row, the assessment and the tracking."""
    document = dossier.document
    names = {member.key: member.fields["name"] for member in document.members}
    causes = {cause.ref: cause for cause in document.causes()}
    for row in in_rank_order(dossier.rows(), document.settings.leading_method):
        uses = {
            found["id"]: use
            for found, use in zip(row["actions"], causes[row["ref"]].actions, strict=True)
        }
        for found in in_priority_order(row["actions"]):
            yield row, found, action_line(uses[found["id"]].action, names)
