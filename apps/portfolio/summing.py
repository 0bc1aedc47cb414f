"""Keeps the portfolio's tables in step with each project's newest outcome."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
from django.db.models import Model, Sum
from django.utils import timezone

from apps.actions.models import Expectation
from apps.methods.arrays import numbers_or_none
from apps.methods.evaluation import Outcome
from apps.methods.folding import fold
from apps.methods.now import risk_now
from apps.methods.scale import BEFORE, NOW, SOD
from apps.portfolio.models import HighChange, OpenRisk, Summary, Wording
from apps.projects.bulk import insert, read
from apps.projects.models import Project

UNDECIDED, ACTION, ACCEPTED = "undecided", "action", "accepted"
_RISK = ("row", "weight", *SOD, "rpn", "high", "safety", "decision")


def _mending(
    model: type[Model], project: Project, names: Sequence[str], wanted: Iterable[tuple[Any, ...]]
) -> Callable[[], None]:
    """What it returns writes only what differs, which after one edit is a line or two."""
    own = model._default_manager.filter(project=project.pk)
    stored = {line[1:]: line[0] for line in read(own.values_list("pk", *names))}
    new = [
        dict(zip(names, line, strict=True), project_id=project.pk)
        for line in wanted
        if stored.pop(line, None) is None
    ]

    def mend() -> None:
        if stored:
            own.filter(pk__in=list(stored.values())).delete()
        insert(model, new)

    return mend


def _decision(outcome: Outcome, place: int) -> str:
    if outcome.undecided[place]:
        return UNDECIDED
    if any(each["chosen"] for each in outcome.actions[place]):
        return ACTION
    return ACCEPTED if outcome.labels.no_action_reason[place].strip() else UNDECIDED


def _open_risks(outcome: Outcome) -> Iterable[tuple[Any, ...]]:
    now, profile = outcome.stages[NOW], outcome.profile
    listed = now.high | now.safety if profile.level_method else now.flagged
    at = np.flatnonzero(listed & (now.below < 0))
    rpn, high, safety = now.scores["rpn"].value[at], now.high[at], now.safety[at]
    tops = [max(scale.values) for scale in map(profile.scale, SOD) if scale]
    shares = np.nan_to_num(now.rows.severity[at] / tops[0]), np.nan_to_num(rpn / np.prod(tops))
    # High first, then safety, then severity and RPN as shares of the top of their scales.
    weight = (
        4000.0 * high + 2000 * safety + np.round(1000 * shares[0]) + np.minimum(shares[1], 0.999)
    )
    decisions = [_decision(outcome, place) for place in at.tolist()]
    ratings = (numbers_or_none(values) for values in (*(now.rows.rating(f)[at] for f in SOD), rpn))
    columns = (outcome.ids[at].tolist(), weight.tolist(), *ratings, high.tolist(), safety.tolist())
    return zip(*columns, decisions, strict=True)


def _wording(project: Project) -> Iterable[tuple[int, str]]:
    effects: dict[int, list[str]] = defaultdict(list)
    actions: dict[int, list[str]] = defaultdict(list)
    for mode, name in read(project.effects.values_list("mode", "name")):
        effects[mode].append(name)
    served = Expectation.objects.filter(action__project=project)
    for row, *texts in read(served.values_list("cause", "action__name", "action__action_taken")):
        actions[row] += texts
    for row, mode, *names in read(project.causes.values_list("pk", "mode", "mode__name", "name")):
        lines = (" ".join(text.split()) for text in (*names, *effects[mode], *actions[row]))
        yield row, fold("\n".join(filter(None, lines)))


def _record_high(project: Project, count: int) -> None:
    changes = HighChange.objects.filter(project=project)
    known = changes.aggregate(total=Sum("change"))["total"]
    if count != known:
        day = timezone.localdate(timezone=timezone.get_default_timezone())
        today, _ = changes.get_or_create(project=project, day=day, defaults={"change": 0})
        today.change += count - (known or 0)
        today.save(update_fields=["change"])


def sum_up(project: Project, outcome: Outcome, **signal: object) -> Callable[[], None]:
    now, old = risk_now(outcome), Summary.objects.filter(project=project).first()
    risks = list(_open_risks(outcome))
    writes = [_mending(OpenRisk, project, _RISK, risks)]
    if old is None or old.worded_in != project.edited_in:
        writes.append(_mending(Wording, project, ("row", "text"), _wording(project)))
    if old is None or old.high_rows != now["high"]:
        writes.append(partial(_record_high, project, int(now["high"])))
    summary = Summary(
        project_id=project.pk,
        revision=project.revision,
        rows=len(outcome.stages[BEFORE].rows),
        high_rows=int(now["high"]),
        safety_rows=int(now["safety"]),
        undecided_rows=sum(risk[-1] == UNDECIDED for risk in risks),
        total_rpn=now["total_rpn"],
        worded_in=project.edited_in,
    )

    def write() -> None:
        for each in writes:
            each()
        summary.save(force_insert=old is None)

    return write
