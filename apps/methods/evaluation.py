"""Runs every method over a study."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from apps.methods import needs
from apps.methods.arrays import Flags, Indices, Values, blanks, given, indices
from apps.methods.catalogue import METHODS, Method
from apps.methods.choice import Assessment, assess
from apps.methods.confirmation import confirm
from apps.methods.cut import Cut, find_cut
from apps.methods.formulas.action_priority import chance_of_high, risk_levels
from apps.methods.formulas.classic import rpn
from apps.methods.priorities import HIGH
from apps.methods.profile import Profile
from apps.methods.ranking import listing, ranks
from apps.methods.rows import Reference, Rows
from apps.methods.scale import AFTER, BEFORE, EXPECTED, NOW, PROMISED, SOD
from apps.methods.stages import Stage, after_stage, before_stage, expected_stage
from apps.methods.study import Labels, Settings, Study


@dataclass(frozen=True)
class Scores:
    """One method's verdict on every row."""

    value: Values
    rank: Indices
    order: Indices
    lacks: NDArray[np.uint8]
    extras: dict[str, Values]
    reference: Reference


@dataclass(frozen=True)
class StageOutcome:
    rows: Rows
    scores: dict[str, Scores]
    critical: Flags
    safety: Flags
    concern: Flags  # the safety flag comes from single members, not from the team's rating
    level: Values  # High, Medium or Low, by the table or the matrix that the profile goes by
    chance_high: Values
    changed: Flags
    worse_now: Flags  # only its confirmed re-rating makes it High or a safety row
    below: Indices  # for a row that is analysed below, the worst row there; otherwise -1

    @property
    def high(self) -> Flags:
        return np.equal(self.level, HIGH).astype(np.bool_)

    @property
    def unrated(self) -> Flags:
        return ~given(self.scores["rpn"].value) & (self.below < 0)

    @property
    def flagged(self) -> Flags:
        """By this stage's own figures."""
        return self.critical | self.safety | self.high

    @property
    def needs_action(self) -> Flags:
        return self.flagged | self.worse_now


@dataclass(frozen=True)
class Outcome:
    settings: Settings
    labels: Labels
    stages: dict[str, StageOutcome]
    cut: Cut
    actions: list[list[Assessment]]  # per row
    has_actions: Flags
    undecided: Flags  # needs action, and has neither a chosen one nor a reason
    earned: Flags  # its completed actions have a re-rating to show
    unconfirmed: Flags  # it has a re-rating that does not count in the risk now
    row_mode: Indices
    row_item: Indices

    @property
    def profile(self) -> Profile:
        return self.settings.in_force

    @cached_property
    def ids(self) -> Indices:
        return indices(self.labels.id)

    def place_of(self, row_id: int) -> int | None:
        found = np.flatnonzero(self.ids == row_id)
        return int(found[0]) if len(found) else None


def risk_of(method: Method, value: Values, settings: Settings) -> Values:
    """The values turned so that larger is always worse."""
    return 1 - value if method.ascending(settings) else value


def score(method: Method, rows: Rows, reference: Reference | None = None) -> Scores:
    lacks = needs.lacks(method.needs, rows)
    able = lacks == 0
    value, extras = blanks(len(rows)), {}
    if able.any():
        scorable = rows if able.all() else rows.take(able)
        reference = reference or (method.reference(scorable) if method.reference else {})
        scorable = replace(scorable, reference=reference)
        with np.errstate(over="ignore", invalid="ignore"):
            value[able] = method.function(scorable)
        value[value > 1e150] = np.nan  # sums and squares of the values must stay finite
        for name, column in (method.extras(scorable) if method.extras else {}).items():
            extras[name] = blanks(len(rows))
            extras[name][able] = column
    rank = ranks(risk_of(method, value, rows.settings))
    return Scores(value, rank, listing(rank, rows), lacks, extras, reference or {})


def _cut(settings: Settings, scores: dict[str, Scores]) -> Cut:
    method = METHODS[settings.leading_method]
    if method.lettered:
        return Cut(HIGH)
    value = settings.cut_value
    if settings.cut_rule == "limit" and value is not None and method.ascending(settings):
        value = 1 - value
    return find_cut(risk_of(method, scores[method.key].value, settings), settings.cut_rule, value)


def _analysed_below(study: Study, before: Rows, rows: Rows, level: Values) -> Indices:
    if study.net is None:
        return np.full(study.size, -1)
    product = rpn(rows)
    order = np.lexsort((-np.arange(study.size), np.nan_to_num(product), np.nan_to_num(level)))
    badness = np.where(given(product), np.argsort(order) + 1, 0)
    untouched = ~(given(before.occurrence) | given(before.detection) | given(product))
    return study.net.analysed_below(study.row_mode, untouched, badness)


def _stage_outcome(
    study: Study, before: Stage, stage: Stage, scores: dict[str, Scores], cut: Cut
) -> StageOutcome:
    rows, settings = stage.rows, stage.rows.settings
    leading = METHODS[settings.leading_method]
    level = chance = risk_levels(rows)
    if rows.profile.level_method:
        exact = chance_of_high(rows, *(stage.groups[factor].whole for factor in SOD))
        chance = np.where(given(level), exact, np.nan)
    return StageOutcome(
        rows=rows,
        scores=scores,
        critical=cut.critical(risk_of(leading, scores[leading.key].value, settings)),
        safety=stage.safety,
        concern=stage.groups["severity"].concern & ~stage.severe,
        level=level,
        chance_high=chance,
        changed=stage.changed,
        worse_now=np.zeros(len(rows), dtype=bool),
        below=_analysed_below(study, before.rows, rows, level),
    )


def evaluate(study: Study, only: Collection[str] = METHODS) -> Outcome:
    """Later stages keep the reference values and the cut of `before`, so they can be compared.

    `only` names the methods that are wanted apart from the leading one.
    """
    before, wanted = before_stage(study), {*only, study.settings.leading_method}
    scores = {key: score(m, before.rows) for key, m in METHODS.items() if key in wanted}
    cut = _cut(study.settings, scores)
    first = _stage_outcome(study, before, before, scores, cut)

    def later(stage: Stage) -> StageOutcome:
        if not stage.changed.any():
            return first
        again = {key: score(METHODS[key], stage.rows, s.reference) for key, s in scores.items()}
        return _stage_outcome(study, before, stage, again, cut)

    chosen = [alternative for alternative in study.alternatives if alternative["chosen"]]
    stages = {
        BEFORE: first,
        EXPECTED: later(expected_stage(study, before, chosen)) if chosen else first,
        **dict.fromkeys((AFTER, NOW, PROMISED), first),
    }
    earned = unconfirmed = np.zeros(study.size, dtype=bool)
    if study.re_rated:
        after = after_stage(study, before)
        confirmed = confirm(study, before, after)
        earned, unconfirmed = confirmed.earned, confirmed.unconfirmed
        stages[AFTER] = later(after)
        stages[NOW] = later(confirmed.now) if unconfirmed.any() else stages[AFTER]
        now = stages[NOW]
        if (worse := (now.high & ~first.high) | (now.safety & ~first.safety)).any():
            stages[BEFORE] = first = replace(first, worse_now=worse)
    if earned.any():
        completed = [alternative for alternative in study.alternatives if alternative["completed"]]
        stages[PROMISED] = later(expected_stage(study, before, completed))
    assessed = assess(before.rows, study.alternatives)
    actions = [assessed.get(row, []) for row in range(study.size)]
    decided = np.array([bool(text.strip()) for text in study.labels.no_action_reason], dtype=bool)
    # What is completed has not helped a row that came out worse.
    decided[[a["row"] for a in chosen if not (a["completed"] and first.worse_now[a["row"]])]] = True
    decided |= first.below >= 0  # where it is analysed, it is decided too
    has_actions = np.array([bool(of_row) for of_row in actions], dtype=bool)
    return Outcome(
        study.settings,
        study.labels,
        stages,
        cut,
        actions,
        has_actions,
        first.needs_action & ~decided,
        earned,
        unconfirmed,
        study.row_mode,
        study.row_item,
    )
