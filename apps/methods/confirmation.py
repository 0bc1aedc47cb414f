"""Which re-ratings a completed action stands behind. Only these count in the risk now."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from apps.methods.arrays import Flags, given
from apps.methods.group import Group
from apps.methods.rows import Rows
from apps.methods.scale import AFTER, BEFORE, FACTORS, SOD
from apps.methods.stages import ENTERED, Stage, after_stage, cell_groups, effect_groups
from apps.methods.study import Alternative, Backing, Study, has_estimate

PROBABILITIES = {"occurrence": "p_occurrence", "detection": "p_detection"}
DELIVERED = -1  # stands for an action's id


@dataclass(frozen=True)
class Confirmation:
    now: Stage
    effects: Flags  # the effect's after-severity is confirmed
    lowered: Flags  # the effect's after-severity is milder, or takes a safety flag away
    earned: Flags  # the row's completed actions have a re-rating to show
    unconfirmed: Flags  # the row has a re-rating that does not count yet
    shown: dict[str, Flags]  # by factor, and under ENTERED: the row has a re-rating that counts


def _meant_to_lower_severity(action: Alternative, rows: Rows) -> bool:
    """Without any estimate, a redesign is taken at its name."""
    if not has_estimate(action):
        return action["kind"] == "redesign"
    return "severity" in promised_factors(action, rows)


def _lowered(old: Group, new: Group) -> Flags:
    def flagged(effects: Group) -> Flags:
        return (effects.working_rating >= effects.scale.top_from) | effects.concern

    return new.rated & ((new.working_rating < old.working_rating) | (flagged(old) & ~flagged(new)))


def _overtaken(old: Group, new: Group, backing: Backing) -> Flags:
    """The row's own rating has worsened since its re-rating, which would hide that."""
    rose = old.working_rating > backing.rested_on
    raised = given(backing.rested_on) & old.concern & ~backing.rested_on_concern
    hidden: Flags = (rose & (new.working_rating < old.working_rating)) | (raised & ~new.concern)
    return hidden


def promised_factors(action: Alternative, rows: Rows) -> set[str]:
    """Those that it is expected to lower."""
    expected, row = action["expected"], action["row"]
    return {f for f in SOD if expected.get(f, np.inf) < rows.rating(f)[row]}


def _still_to_come(study: Study, rows: Rows, factor: str) -> Flags:
    """Only actions that are not completed were expected to lower this."""
    pending, done = np.zeros((2, study.size), dtype=bool)
    for action in study.alternatives:
        unknown = not has_estimate(action)
        if factor in promised_factors(action, rows) or (unknown and action["completed"]):
            (done if action["completed"] else pending)[action["row"]] = True
    to_come: Flags = pending & ~done
    return to_come


def confirm(study: Study, before: Stage, after: Stage) -> Confirmation:
    done, meant, named = np.zeros((3, study.size), dtype=bool)
    for action in study.alternatives:
        if action["completed"]:
            done[action["row"]] = True
            meant[action["row"]] |= _meant_to_lower_severity(action, before.rows)
    mode_done, mode_meant = (study.of_modes(study.row_mode, flags) for flags in (done, meant))
    if net := study.net:
        # A severity that other failures inherit is lowered only by an action named for it.
        mode_done, mode_meant = mode_done | net.redesigned, mode_meant & ~net.passes_on
        mode_meant |= net.redesigned

    old, cells = (
        before.groups | {"severity": effect_groups(study, BEFORE)},
        cell_groups(study, AFTER),
    )
    lowered = _lowered(old["severity"], cells["severity"])
    # Any completed action may bring bad news about severity; good news takes one meant for it.
    behind = {
        "severity": np.where(lowered, mode_meant[study.effect_mode], mode_done[study.effect_mode]),
        "economy": done,
    }
    for factor in SOD[1:]:
        better = cells[factor].working_rating < old[factor].working_rating
        behind[factor] = done & ~(better & _still_to_come(study, before.rows, factor))
    counted = {}
    for factor in FACTORS:
        panel = study.panels.get((AFTER, factor))
        backing = (panel.backing if panel else None) or Backing.none(len(behind[factor]))
        stands = ~_overtaken(old[factor], cells[factor], backing)
        counted[factor] = (behind[factor] | backing.imported) & stands
    counted[ENTERED] = np.any([counted[factor] for factor in FACTORS[1:]], axis=0)
    now = after_stage(study, before, counted)

    own = {factor: cells[factor].rated for factor in FACTORS[1:]}
    own[ENTERED] = given(study.quantities["after_p_occurrence"]) | given(
        study.quantities["after_p_detection"]
    )
    shown = {name: rated & counted[name] for name, rated in own.items()}
    effects = cells["severity"].rated & counted["severity"]
    severity_moved = now.groups["severity"].differs_from(before.groups["severity"])
    # A severity that another row's action lowered says nothing about this row's actions.
    own_severity = severity_moved & (meant | ~study.inherited(mode_meant))
    waiting = np.any([rated & ~counted[name] for name, rated in own.items()], axis=0)
    of_mode = study.of_modes(study.effect_mode, effects)
    re_rated = set(net.mode_ids[of_mode].tolist()) if net else set()
    for action in study.alternatives if re_rated else ():
        named[action["row"]] |= action["completed"] and action.get("failure") in re_rated
    return Confirmation(
        now=now,
        effects=effects,
        lowered=lowered,
        earned=done & (np.any(list(shown.values()), axis=0) | own_severity | named),
        unconfirmed=waiting | after.groups["severity"].differs_from(now.groups["severity"]),
        shown=shown | {"severity": study.inherited(of_mode)},
    )


def as_delivered(study: Study, before: Stage, actions: list[Alternative]) -> list[Alternative]:
    """The actions, with what was found in place of what the completed ones promised."""
    if not study.re_rated:
        return actions
    found, actual = (
        confirm(study, before, after_stage(study, before)),
        dict[int, dict[str, float]](),
    )
    for factor in SOD:
        for row in np.flatnonzero(found.shown[factor]).tolist():
            actual.setdefault(row, {})[factor] = float(found.now.rows.rating(factor)[row])
    for key in PROBABILITIES.values():
        entered = study.quantities[f"after_{key}"]
        for row in np.flatnonzero(given(entered) & found.shown[ENTERED]).tolist():
            actual.setdefault(row, {})[key] = float(entered[row])

    def still_promised(action: Alternative) -> Alternative:
        known = actual.get(action["row"], {})
        settled = {*known, *(key for factor, key in PROBABILITIES.items() if factor in known)}
        left = {key: value for key, value in action["expected"].items() if key not in settled}
        return {**action, "expected": left}

    outcome: Any = {"id": DELIVERED, "chosen": True, "completed": True, "basis": None}
    return [
        *(still_promised(each) if each["completed"] else each for each in actions),
        *(outcome | {"row": row, "expected": values} for row, values in actual.items()),
    ]
