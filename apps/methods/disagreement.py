"""Whether the members' disagreement about a row would change what is done about it."""

from dataclasses import dataclass, replace

import numpy as np

from apps.methods.arrays import Flags, Values, given
from apps.methods.catalogue import METHODS
from apps.methods.evaluation import Outcome, risk_of, score
from apps.methods.formulas.action_priority import risk_levels
from apps.methods.rows import Rows
from apps.methods.scale import AFTER, BEFORE
from apps.methods.stages import after_stage, before_stage
from apps.methods.study import Panel, Study


@dataclass(frozen=True)
class Stakes:
    """The extremes over the members, each taking their own ratings for the team's."""

    lowest_priority: Values
    highest_priority: Values
    lowest_rpn: Values
    highest_rpn: Values
    straddles_cut: Flags


def _as_seen_by(panel: Panel, own: Flags) -> Panel:
    """The member's own belief where they have stated one, and the team's elsewhere."""
    mine = np.zeros(len(panel.agreed), dtype=bool)
    mine[panel.cell[own]] = True
    kept = own | ~mine[panel.cell]
    agreed = np.where(mine, np.nan, panel.agreed)
    return Panel(
        agreed, panel.concern_closed, panel.cell[kept], panel.member[kept], panel.belief[kept]
    )


def _view(study: Study, stage: str, member: int) -> tuple[Rows, Flags]:
    """One member's rows, and which of them they have rated at all."""
    stated = np.array([text != "?" for text in study.beliefs], dtype=bool)
    panels, rated = dict(study.panels), np.zeros(study.size, dtype=bool)
    for (at, factor), panel in study.panels.items():
        if at == stage:
            own = (panel.member == member) & stated[panel.belief]
            panels[at, factor] = _as_seen_by(panel, own)
            if factor == "severity":
                rated |= study.inherited(study.of_modes(study.effect_mode[panel.cell], own))
            else:
                rated[panel.cell[own]] = True
    theirs = replace(study, panels=panels)
    before = before_stage(theirs)
    return (after_stage(theirs, before) if stage == AFTER else before).rows, rated


def stakes(study: Study, outcome: Outcome, stage: str) -> Stakes:
    stage = AFTER if stage == AFTER else BEFORE
    leading = METHODS[study.settings.leading_method]
    reference = outcome.stages[BEFORE].scores[leading.key].reference
    low, high = np.full((2, 3, study.size), np.nan)
    for member in range(len(study.weights)):
        rows, rated = _view(study, stage, member)
        risk = risk_of(leading, score(leading, rows, reference).value, study.settings)
        critical = np.where(given(risk), outcome.cut.critical(risk), np.nan)
        figures = [risk_levels(rows), score(METHODS["rpn"], rows).value, critical]
        seen = np.where(rated, figures, np.nan)
        low, high = np.fmin(low, seen), np.fmax(high, seen)
    return Stakes(low[0], high[0], low[1], high[1], low[2] < high[2])
