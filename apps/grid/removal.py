"""Which of the parts that an act added can go again without taking anyone's later work along."""

from collections import Counter
from collections.abc import Collection

from django.db.models import Q

from apps.projects.models import Project
from apps.worksheets.models import Cause, Effect, FailureMode, Part, Process

PartKey = tuple[str, int]  # its entity and id


def _ids(keys: Collection[PartKey], model: type[Part]) -> set[int]:
    return {pk for entity, pk in keys if entity == model.entity}


def removable(
    project: Project, added: Collection[PartKey], touched: Collection[PartKey]
) -> tuple[list[Part], int]:
    """The parts to delete, and how many of those that the act added have to stay."""
    if not added:
        return [], 0
    steps = list(project.processes.filter(pk__in=_ids(added, Process)))
    under_steps = Q(pk__in=_ids(added, FailureMode)) | Q(process__in=[step.pk for step in steps])
    modes = project.modes.filter(under_steps).in_bulk()
    rows = list(project.causes.filter(Q(pk__in=_ids(added, Cause)) | Q(mode__in=modes)))
    effects = list(project.effects.filter(Q(pk__in=_ids(added, Effect)) | Q(mode__in=modes)))

    # Work on a step, a failure mode or an effect shows through its rows, so it keeps those too.
    busy_steps = _ids(touched, Process) & {step.pk for step in steps}
    busy = _ids(touched, FailureMode) | {e.mode_id for e in effects if (e.entity, e.pk) in touched}
    busy = {pk for pk, mode in modes.items() if pk in busy or mode.process_id in busy_steps}
    going = [row for row in rows if (row.entity, row.pk) not in touched and row.mode_id not in busy]

    homes = {row.mode_id for row in rows} | {effect.mode_id for effect in effects} | modes.keys()
    left = Counter(project.causes.filter(mode__in=homes).values_list("mode", flat=True))
    left.subtract(row.mode_id for row in going)
    # A failure mode that was there before keeps its last row.
    going = [row for row in going if left[row.mode_id] or row.mode_id in modes]
    gone_modes = {pk: mode for pk, mode in modes.items() if not left[pk] and pk not in busy}

    others = Counter(project.effects.filter(mode__in=homes).values_list("mode", flat=True))
    gone_effects = []
    for effect in effects:
        alone = effect.mode_id not in modes and (effect.entity, effect.pk) not in touched
        if alone and others[effect.mode_id] > 1:
            others[effect.mode_id] -= 1
            gone_effects.append(effect)

    still_used = {mode.process_id for pk, mode in modes.items() if pk not in gone_modes}
    gone_steps = [step for step in steps if step.pk not in still_used | busy_steps]
    kept_effects = sum(effect.mode_id not in modes for effect in effects) - len(gone_effects)
    kept = len(rows) - len(going) + kept_effects or len(steps) - len(gone_steps)
    kept = kept or sum(not left[pk] for pk in busy)  # a failure without rows
    return [*going, *gone_effects, *gone_modes.values(), *gone_steps], kept
