"""Which re-ratings a completed action stands behind. Only these count in the risk now."""

from dataclasses import dataclass

import numpy as np

from apps.methods.arrays import Flags, given
from apps.methods.group import Group
from apps.methods.scale import AFTER, BEFORE, FACTORS, top_grade_from
from apps.methods.stages import ENTERED, Stage, after_stage, cell_groups, effect_groups
from apps.methods.study import Alternative, Study


@dataclass(frozen=True)
class Confirmation:
    now: Stage
    effects: Flags  # the effect's after-severity is confirmed
    lowered: Flags  # the effect's after-severity is milder, or takes a safety flag away
    earned: Flags  # the row's completed actions have a re-rating to show
    unconfirmed: Flags  # the row has a re-rating that does not count yet


def _meant_to_lower_severity(action: Alternative, severity: float) -> bool:
    """Without any estimate, a redesign is taken at its name."""
    if not action["expected"] and action["basis"] is None:
        return action["kind"] == "redesign"
    return action["expected"].get("severity", np.inf) < severity


def _lowered(old: Group, new: Group, scale: int) -> Flags:
    def flagged(effects: Group) -> Flags:
        return (effects.working_rating >= top_grade_from(scale)) | effects.concern

    return new.rated & ((new.working_rating < old.working_rating) | (flagged(old) & ~flagged(new)))


def confirm(study: Study, before: Stage, after: Stage) -> Confirmation:
    done, meant = np.zeros((2, study.size), dtype=bool)
    for action in study.alternatives:
        if action["completed"]:
            done[action["row"]] = True
            severity = before.rows.severity[action["row"]]
            meant[action["row"]] |= _meant_to_lower_severity(action, severity)
    mode_done, mode_meant = (np.bincount(study.row_mode, flags) > 0 for flags in (done, meant))

    cells = cell_groups(study, AFTER)
    imported = {factor: np.zeros(len(cells[factor].rated), dtype=bool) for factor in FACTORS}
    for (stage, factor), panel in study.panels.items():
        if stage == AFTER and panel.confirmed is not None:
            imported[factor] = panel.confirmed
    lowered = _lowered(effect_groups(study, BEFORE), cells["severity"], study.settings.scale)
    # Any completed action may bring bad news about severity; good news takes one meant for it.
    behind = np.where(lowered, mode_meant[study.effect_mode], mode_done[study.effect_mode])
    counted = {factor: done | imported[factor] for factor in FACTORS[1:]}
    counted[ENTERED] = np.any(list(counted.values()), axis=0)
    counted["severity"] = behind | imported["severity"]
    now = after_stage(study, before, counted)

    own = {factor: cells[factor].rated for factor in FACTORS[1:]}
    own[ENTERED] = given(study.quantities["after_p_occurrence"]) | given(
        study.quantities["after_p_detection"]
    )
    severity_moved = now.groups["severity"].differs_from(before.groups["severity"])
    # A severity that another row's action lowered says nothing about this row's actions.
    own_severity = severity_moved & (meant | ~mode_meant[study.row_mode])
    waiting = np.any([rated & ~counted[name] for name, rated in own.items()], axis=0)
    return Confirmation(
        now=now,
        effects=cells["severity"].rated & counted["severity"],
        lowered=lowered,
        earned=done & (np.any(list(own.values()), axis=0) | own_severity),
        unconfirmed=waiting | after.groups["severity"].differs_from(now.groups["severity"]),
    )
