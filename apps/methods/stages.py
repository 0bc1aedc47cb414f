"""A study's rows before any action, as expected with the chosen actions, and as re-rated after."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from apps.methods.arrays import Flags, Values, blanks, given, numbers_or_none
from apps.methods.beliefs import parse_belief
from apps.methods.group import Group, combine, severity_sources, worst_effects
from apps.methods.probabilities import look_up, rescale
from apps.methods.rows import Rows
from apps.methods.scale import AFTER, BEFORE, FACTORS, IMPORTANCE, SOD
from apps.methods.study import MODE_FIGURES, PROJECT_IMPORTANCE, Alternative, Study, has_estimate

MODERATE = 3.0
ENTERED = "probabilities"


@dataclass(frozen=True)
class Stage:
    groups: dict[str, Group]  # by factor, one cell per row
    rows: Rows
    changed: Flags  # the row has figures of its own at this stage

    @property
    def severe(self) -> Flags:
        return self.rows.severity >= self.rows.profile.severity.top_from

    @property
    def safety(self) -> Flags:
        return self.severe | self.groups["severity"].concern


def _group(study: Study, stage: str, factor: str, count: int) -> Group:
    scale = study.profile.scale(factor, IMPORTANCE if stage == PROJECT_IMPORTANCE else stage)
    panel = study.panels.get((stage, factor))
    if panel is None or not scale:
        return Group.certain(blanks(count), scale)
    # The list also holds the other factors' beliefs, which may be none on this scale.
    uses = np.bincount(panel.belief, minlength=len(study.beliefs)).tolist()
    texts = (text if used else "?" for text, used in zip(study.beliefs, uses, strict=True))
    beliefs = [parse_belief(text, scale) for text in texts]
    return combine(panel, beliefs, study.weights, scale)


def effect_groups(study: Study, stage: str) -> Group:
    return _group(study, stage, "severity", len(study.effect_mode))


def cell_groups(study: Study, stage: str) -> dict[str, Group]:
    """Severity per effect, the other factors per row."""
    counts = dict.fromkeys(FACTORS, study.size) | {"severity": len(study.effect_mode)}
    return {factor: _group(study, stage, factor, count) for factor, count in counts.items()}


def _per_row(study: Study, cells: dict[str, Group]) -> dict[str, Group]:
    modes = worst_effects(cells["severity"], study.effect_mode, study.net)
    return cells | {"severity": modes.take(study.row_mode)}


class Severity(NamedTuple):
    """Of one failure mode in a net."""

    value: float | None
    safety: bool
    effect: int  # the id of the effect where it arises
    mode: int  # and of that effect's failure mode


def failure_severities(
    study: Study, stage: str = BEFORE, counted: Flags | None = None
) -> dict[int, Severity]:
    """By the id of each failure mode in the study's net. `counted` keeps only some re-ratings."""
    if (net := study.net) is None:
        return {}
    effects = effect_groups(study, BEFORE)
    if stage == AFTER:
        later = effect_groups(study, AFTER)
        effects = (later if counted is None else later.only(counted)).over(effects)
    sources = severity_sources(effects, study.effect_mode, net)
    worst = worst_effects(effects, study.effect_mode, net)
    safety = (worst.working_rating >= worst.scale.top_from) | worst.concern
    found = map(
        Severity,
        numbers_or_none(worst.working_rating),
        safety.tolist(),
        study.effect_ids[sources].tolist(),
        net.mode_ids[study.effect_mode[sources]].tolist(),
    )
    return dict(zip(net.mode_ids.tolist(), found, strict=True))


def row_importance(study: Study, factor: str) -> Group:
    return _group(study, IMPORTANCE, factor, study.size)


def _importance(study: Study, factor: str) -> Values:
    of_project = _group(study, PROJECT_IMPORTANCE, factor, 1).expected_grade
    of_row = row_importance(study, factor).expected_grade
    return np.where(given(of_row), of_row, np.nan_to_num(of_project, nan=MODERATE))


def _rows(study: Study, groups: dict[str, Group], own: Sequence[Values], weight: Values) -> Rows:
    ratings = {factor: groups[factor].working_rating for factor in FACTORS}
    (po, pd), settings = own, study.settings
    estimated_po, estimated_pd = (
        look_up(table, groups[factor].scale, ratings[factor])
        for table, factor in ((settings.po, "occurrence"), (settings.pd, "detection"))
    )
    return Rows(
        settings=settings,
        severity=ratings["severity"],
        occurrence=ratings["occurrence"],
        detection=ratings["detection"],
        economy=ratings["economy"],
        grades=np.column_stack([groups[factor].expected_grade for factor in FACTORS]),
        means=np.column_stack([groups[factor].stated_mean for factor in SOD]),
        importance=weight,
        p_occurrence=np.where(given(po), po, estimated_po),
        p_detection=np.where(given(pd), pd, estimated_pd),
        po_estimated=~given(po),
        pd_estimated=~given(pd),
        internal_cost=study.quantities["internal_cost"],
        external_cost=study.quantities["external_cost"],
        units=study.quantities["units"],
        severity_after_response=study.quantities["severity_after_response"],
        mode_figures=np.column_stack([study.quantities[name] for name in MODE_FIGURES]),
    )


def before_stage(study: Study) -> Stage:
    groups = _per_row(study, cell_groups(study, BEFORE))
    own = [study.quantities["p_occurrence"], study.quantities["p_detection"]]
    importance = np.column_stack([_importance(study, factor) for factor in FACTORS])
    return Stage(groups, _rows(study, groups, own, importance), np.zeros(study.size, dtype=bool))


def carry_probabilities(before: Rows, occurrence: Values, detection: Values) -> list[Values]:
    """Rows' own PO and PD under changed ratings; NaN where the table gives them."""
    po = np.where(before.po_estimated, np.nan, before.p_occurrence)
    pd = np.where(before.pd_estimated, np.nan, before.p_detection)
    old_pd, new_pd = before.pd_by_table(before.detection), before.pd_by_table(detection)
    escape = rescale(1 - pd, 1 - old_pd, 1 - new_pd)
    return [
        rescale(po, before.po_by_table(before.occurrence), before.po_by_table(occurrence)),
        np.where(escape == 1 - pd, pd, 1 - escape),
    ]


def _later_stage(
    study: Study, before: Stage, groups: dict[str, Group], entered: list[Values], changed: Flags
) -> Stage:
    carried = carry_probabilities(
        before.rows, groups["occurrence"].working_rating, groups["detection"].working_rating
    )
    own = [np.where(given(new), new, old) for new, old in zip(entered, carried, strict=True)]
    changed = changed | given(entered[0]) | given(entered[1])
    return Stage(groups, _rows(study, groups, own, before.rows.importance), changed)


def as_of_today(action: Alternative, rows: Rows) -> Alternative:
    """An improvement that the row has passed since it was estimated changes nothing."""
    row, basis = action["row"], dict(zip(SOD, action["basis"] or (), strict=False))
    kept = {
        key: value
        for key, value in action["expected"].items()
        if key not in SOD or not rows.rating(key)[row] < value < (basis.get(key) or 0)
    }
    return {**action, "expected": kept}


def expected_stage(study: Study, before: Stage, actions: Sequence[Alternative]) -> Stage:
    """Each factor takes the lowest value among the actions that change it."""
    best = {key: blanks(study.size) for key in (*SOD, "p_occurrence", "p_detection")}
    changed = np.zeros(study.size, dtype=bool)
    for action in actions:
        row = action["row"]
        changed[row] |= has_estimate(action)
        for key, value in as_of_today(action, before.rows)["expected"].items():
            if key not in SOD or value != before.rows.rating(key)[row]:
                better = np.fmax if key == "p_detection" else np.fmin
                best[key][row] = better(best[key][row], value)
    groups = before.groups | {
        factor: Group.certain(best[factor], old.scale).over(old)
        for factor, old in before.groups.items()
        if factor in SOD
    }
    lowered = best["severity"] < before.rows.severity
    groups["severity"] = replace(
        groups["severity"], concern=before.groups["severity"].concern & ~lowered
    )
    return _later_stage(study, before, groups, [best["p_occurrence"], best["p_detection"]], changed)


def after_stage(study: Study, before: Stage, counted: Mapping[str, Flags] | None = None) -> Stage:
    """Cells as re-rated, and as before where they are not.

    `counted` keeps only some re-ratings: by factor, and under ENTERED the rows' probabilities.
    """
    cells = cell_groups(study, AFTER)
    entered = [study.quantities["after_p_occurrence"], study.quantities["after_p_detection"]]
    if counted is not None:
        cells = {factor: group.only(counted[factor]) for factor, group in cells.items()}
        entered = [np.where(counted[ENTERED], column, np.nan) for column in entered]
    effects = cells["severity"].over(effect_groups(study, BEFORE))
    others = {factor: cells[factor].over(before.groups[factor]) for factor in FACTORS[1:]}
    groups = _per_row(study, {"severity": effects, **others})
    # Rows share their severity, so one that is merely repeated re-rates none of them.
    moved = before.groups["severity"].differs_from(groups["severity"])
    changed = moved | np.any([cells[factor].rated for factor in FACTORS[1:]], axis=0)
    return _later_stage(study, before, groups, entered, changed)
