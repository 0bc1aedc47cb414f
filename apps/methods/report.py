"""An outcome in the public shape of the results, as plain dicts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from apps.methods import needs
from apps.methods.arrays import Indices, Values, floats_or_none, given, numbers_or_none, tidy
from apps.methods.catalogue import METHODS, Method
from apps.methods.evaluation import Outcome, Scores
from apps.methods.formulas import criticality
from apps.methods.now import risk_now
from apps.methods.priorities import letter
from apps.methods.ranking import shares
from apps.methods.rows import Rows
from apps.methods.scale import AFTER, BEFORE, EXPECTED, FACTORS, NOW
from apps.methods.scale_checks import matrix_warnings
from apps.methods.study import Labels, Settings

Row = dict[str, Any]


def plain_value(method: Method, value: float) -> float | str:
    if method.lettered:
        return letter(value)
    return tidy(value) if method.exact else value


def _letters(levels: Values) -> list[str | None]:
    return [letter(level) if level else None for level in numbers_or_none(levels)]


def _entries(method: Method, scores: Scores, picked: Indices, settings: Settings) -> list[Row]:
    columns: dict[str, list[Any]] = {"rank": scores.rank[picked].tolist()}
    if method.has_share:
        columns["share"] = floats_or_none(shares(scores.value)[picked])
    columns |= {name: column[picked].tolist() for name, column in scores.extras.items()}
    lacks = scores.lacks[picked].tolist()
    reasons = {bits: needs.explain(method.needs, bits, settings) for bits in set(lacks)}
    return [
        {"value": None, "reason": reasons[bits]}
        if value is None
        else {"value": plain_value(method, value), **dict(zip(columns, rest, strict=True))}
        for value, bits, *rest in zip(
            floats_or_none(scores.value[picked]), lacks, *columns.values(), strict=True
        )
    ]


def result_rows(outcome: Outcome, stage: str = BEFORE, picked: Indices | None = None) -> list[Row]:
    """The picked rows in the order given; by default all, in worksheet order."""
    scored = outcome.stages[stage]
    rows, now = scored.rows, outcome.stages[NOW]
    picked = np.arange(len(rows)) if picked is None else picked
    each = picked.tolist()
    entries = [
        _entries(METHODS[key], scores, picked, rows.settings)
        for key, scores in scored.scores.items()
    ]
    columns: dict[str, list[Any]] = {
        **{name: [column[i] for i in each] for name, column in vars(outcome.labels).items()},
        **{factor: numbers_or_none(rows.rating(factor)[picked]) for factor in FACTORS},
        "p_occurrence": floats_or_none(rows.p_occurrence[picked]),
        "p_detection": floats_or_none(rows.p_detection[picked]),
        "p_occurrence_estimated": (rows.po_estimated & given(rows.p_occurrence))[picked].tolist(),
        "p_detection_estimated": (rows.pd_estimated & given(rows.p_detection))[picked].tolist(),
        "critical": scored.critical[picked].tolist(),
        "safety": scored.safety[picked].tolist(),
        "safety_concern": scored.concern[picked].tolist(),
        "needs_action": scored.flagged[picked].tolist(),
        "worse_now": scored.worse_now[picked].tolist(),
        "chance_high": floats_or_none(scored.chance_high[picked]),
        "planned": outcome.stages[EXPECTED].changed[picked].tolist(),
        "re_rated": outcome.stages[AFTER].changed[picked].tolist(),
        "unconfirmed": outcome.unconfirmed[picked].tolist(),
        "rpn_now": numbers_or_none(now.scores["rpn"].value[picked]),
        "ap_now": _letters(now.scores["ap"].value[picked]),
        "risk_level": _letters(scored.level[picked]),
        "risk_level_now": _letters(now.level[picked]),
        "scores": [
            dict(zip(scored.scores, row, strict=True)) for row in zip(*entries, strict=True)
        ],
        "actions": [outcome.actions[i] for i in each],
    }
    found = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    for at in np.flatnonzero(scored.below[picked] >= 0).tolist():
        _show_analysed_below(found[at], outcome, stage, scored.below[picked[at : at + 1]])
    return found


def _show_analysed_below(row: Row, outcome: Outcome, stage: str, worst: Indices) -> None:
    scored, ref = outcome.stages[stage], outcome.labels.ref[worst[0]]
    figures = {factor: scored.rows.rating(factor) for factor in FACTORS[:3]}
    figures["rpn"] = scored.scores["rpn"].value
    row["analysed_below"] = {
        "ref": ref,
        **{name: numbers_or_none(column[worst])[0] for name, column in figures.items()},
        "risk_level": _letters(scored.level[worst])[0],
    }
    for score in (score for score in row["scores"].values() if score["value"] is None):
        score["reason"] = f"is analysed below, in {ref}"


def factor_weights(outcome: Outcome) -> dict[str, dict[str, float]]:
    return {
        key: {factor: scores.reference[factor] for factor in FACTORS[: METHODS[key].grp_width]}
        for key, scores in outcome.stages[BEFORE].scores.items()
        if METHODS[key].grp_width and scores.reference
    }


def _by_item(outcome: Outcome, stage: str) -> tuple[Rows, Labels, Indices, Indices]:
    return outcome.stages[stage].rows, outcome.labels, outcome.row_mode, outcome.row_item


def item_criticality(outcome: Outcome, stage: str = BEFORE) -> list[Row]:
    return criticality.item_criticality(*_by_item(outcome, stage))


def saving_warnings(outcome: Outcome) -> list[str]:
    settings, actions = outcome.settings, (a for of_row in outcome.actions for a in of_row)
    tabled = settings.po and (settings.pd or not outcome.profile.rates_detection)
    if tabled or not any(action["saving"] == 0 and action["delta_rpn"] for action in actions):
        return []
    return [
        "Without a probability table, a better rating leaves a row's probabilities as they are, "
        "so its action saves no cost. Give the action its expected probabilities, or fill in the "
        "tables under Settings."
    ]


def profile_warnings(outcome: Outcome) -> list[str]:
    ratios = criticality.ratio_warnings(*_by_item(outcome, BEFORE))
    return matrix_warnings(outcome.profile) + ratios + saving_warnings(outcome)


def warnings(outcome: Outcome) -> list[str]:
    settings = outcome.settings
    notes = dict.fromkeys(
        METHODS[key].warning(settings) for key in ("grp", settings.leading_method)
    )
    empty = [] if outcome.labels.ref else ["The project has no rows yet."]
    return [*filter(None, notes), *profile_warnings(outcome), *empty]


def cut_threshold(outcome: Outcome) -> float | str | None:
    """The value of the leading method at which rows become critical."""
    method, threshold = METHODS[outcome.settings.leading_method], outcome.cut.threshold
    if threshold is None:
        return None
    if method.lettered:
        return letter(threshold)
    return 1 - threshold if method.ascending(outcome.settings) else threshold


def results(outcome: Outcome, stage: str = BEFORE, picked: Indices | None = None) -> Row:
    settings = outcome.settings
    return {
        "stage": stage,
        "rows": result_rows(outcome, stage, picked),
        "factor_weights": factor_weights(outcome),
        "cut": {
            "method": settings.leading_method,
            "rule": settings.cut_rule,
            "threshold": cut_threshold(outcome),
        },
        "now": risk_now(outcome),
        "item_criticality": item_criticality(outcome, stage),
        "warnings": warnings(outcome),
    }


def unscored_reasons(outcome: Outcome, key: str, stage: str = BEFORE) -> list[tuple[str, int]]:
    """Why the method cannot score rows, and how many for each reason; the commonest first."""
    scored = outcome.stages[stage]
    scores = scored.scores[key]
    lacking = scores.lacks[~given(scores.value) & (scored.below < 0)]
    bits, counts = np.unique(lacking, return_counts=True)
    reasons = [
        needs.explain(METHODS[key].needs, int(pattern), outcome.settings) for pattern in bits
    ]
    return sorted(zip(reasons, counts.tolist(), strict=True), key=lambda pair: -pair[1])


def shown(value: float | str | None) -> str:
    """A figure as people read it: whole numbers whole, the rest to four significant digits."""
    if value is None or isinstance(value, str):
        return value or ""
    if value == round(value) or abs(value) >= 1000:
        return f"{value:,.0f}"
    return str(np.format_float_positional(value, precision=4, fractional=False, trim="-"))


def why_act(row: Row) -> list[str]:
    """Why a result row needs action; empty if it does not."""
    flags = {
        "Safety": row["safety"],
        "Critical": row["critical"],
        "AP High": (by_table := row["scores"]["ap"]["value"] == "H"),
        "High risk": row.get("risk_level") == "H" and not by_table,
        "High or Safety after action": row.get("worse_now"),  # the oldest releases do not say
    }
    return [reason for reason, raised in flags.items() if raised]


def in_rank_order(rows: list[Row], key: str) -> list[Row]:
    """Result rows as `ranking.listing` orders them."""
    return sorted(
        rows,
        key=lambda row: (
            row["scores"][key].get("rank", np.inf),
            *(-(row[f] or 0) for f in FACTORS[:3]),
        ),
    )


def compared(staged: Sequence[Row], key: str) -> Row:
    """One row's value at each stage. A stage with no figures of its own is None, never a copy."""
    before, expected, after = staged
    own = {
        BEFORE: before,
        EXPECTED: expected if before["planned"] else None,
        AFTER: after if before["re_rated"] else None,
    }
    return {
        **{name: before[name] for name in ("id", "ref", "failure_mode", "cause", "re_rated")},
        **{stage: row and row["scores"][key]["value"] for stage, row in own.items()},
        "rows": own,
        "unconfirmed": before.get("unconfirmed", False),  # the oldest releases do not say
        "reason": before["scores"][key].get("reason", ""),
        "chosen": [action["name"] for action in before["actions"] if action["chosen"]],
    }
