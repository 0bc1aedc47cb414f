"""Starting the next revision: what was achieved becomes what is."""

from typing import NamedTuple

import numpy as np
from django.db.models import Q

from apps.actions.fields import COMPLETED
from apps.actions.loading import load_with_actions
from apps.actions.models import Expectation
from apps.actions.operations import delete_action
from apps.methods import inputs
from apps.methods.arrays import optional
from apps.methods.confirmation import confirm, promised_factors
from apps.methods.errors import Invalid
from apps.methods.rows import Rows
from apps.methods.scale import AFTER, BEFORE
from apps.methods.stages import ENTERED, after_stage, before_stage
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.ratings.cells import Place
from apps.ratings.minutes import SETTLEMENT
from apps.ratings.models import Ballot
from apps.ratings.operations import in_top_grade
from apps.ratings.questions import hidden_ballots
from apps.ratings.settlements import UNDECIDED
from apps.ratings.standing import Standing, Standings
from apps.worksheets.models import Cause, Cell
from apps.worksheets.operations import update_part


class Rolled(NamedTuple):
    rolled: list[str]
    not_re_rated: list[str]  # these have a completed action, but nothing to show for it yet


def _move_cell(edit: Edit, standing: Standing, lowered: bool) -> None:
    after = standing.cell
    before = Place(after.owner, BEFORE, after.factor).cell(edit.project)
    where = {"field": after.factor, "stage": BEFORE}
    beliefs = [dict(cell.ratings.values_list("member__key", "belief")) for cell in (before, after)]
    for key in beliefs[0] | beliefs[1]:
        edit.log(
            "rate", after.owner, seat=key, old=beliefs[0].get(key), new=beliefs[1].get(key), **where
        )
    if before.agreed != after.agreed:
        edit.log("agree", after.owner, old=before.agreed, new=after.agreed, **where)
    edit.log("roll", after.owner, field=after.factor, stage=AFTER, old=standing.rating)
    before.ratings.all().delete()
    after.ratings.update(cell=before)
    Cell.objects.filter(pk=before.pk).update(**{name: getattr(after, name) for name in SETTLEMENT})
    Cell.objects.filter(pk=after.pk).update(**UNDECIDED)
    # Hidden ballots are about the risk before the action. A safety concern among them is
    # answered only by an action that lowered the severity.
    for ballot in hidden_ballots([before.pk]):
        if lowered or not in_top_grade(edit, before, ballot.belief):
            Ballot.objects.filter(pk=ballot.pk).update(superseded=True)


def _into_controls(edit: Edit, use: Expectation, row: Cause) -> None:
    action, factors = use.action, edit.project.profile.factors
    control = factors[-1 if action.kind == "detection" else 1].control
    joined = "\n".join(filter(None, (getattr(row, control), action.name)))
    if len(joined) > inputs.MAX_TEXT:
        raise Invalid(
            f"With its completed action, the {control.replace('_', ' ')} of {row.ref} would have "
            f"more than {inputs.MAX_TEXT:,} characters. Shorten one of them."
        )
    update_part(edit, row, {control: joined})
    if action.expectations.count() == 1:
        delete_action(edit, action)
    else:
        edit.log("unlink", row, field=action.name[:200], old=use.expected)
        use.delete()


def _own_probabilities(now: Rows, place: int) -> dict[str, float | None]:
    return {
        "p_occurrence": None if now.po_estimated[place] else optional(now.p_occurrence[place]),
        "p_detection": None if now.pd_estimated[place] else optional(now.p_detection[place]),
        "after_p_occurrence": None,
        "after_p_detection": None,
    }


def roll_forward(edit: Edit) -> Rolled:
    """Only what completed actions have earned. The change log keeps all that is replaced."""
    edit.require(FACILITATOR)
    edit.reason, project = "Rolled forward", edit.project
    completed = Expectation.objects.filter(
        action__project=project, action__status=COMPLETED, cause__deleted_in=None
    )
    uses = list(completed.select_related("action"))
    served = {use.cause_id for use in uses}
    study = load_with_actions(project, None if project.structured else served)
    before = before_stage(study)
    found = confirm(study, before, after_stage(study, before))
    places = {pk: place for place, pk in enumerate(study.labels.id) if found.earned[place]}
    rows, modes = project.causes.in_bulk(places), study.row_mode[found.earned]
    of_these_modes = np.isin(study.effect_mode, modes)
    re_rated: set[int] = set()
    if net := study.net:
        of_these_modes |= net.redesigned[study.effect_mode]
        re_rated = set(net.mode_ids[study.effect_mode[found.effects]].tolist())
    effects = study.effect_ids[found.effects & of_these_modes].tolist()
    lowered = set(study.effect_ids[found.lowered].tolist())
    asked = Q(cause__in=places) | Q(effect__in=study.effect_ids[of_these_modes].tolist())
    re_rating = Cell.objects.filter(asked, stage=AFTER)
    if project.sessions.filter(questions__revealed=False, questions__cell__in=re_rating).exists():
        raise Conflict("These rows are still being re-rated in a session. Close it first.")
    earned = Q(stage=AFTER) & (Q(cause__in=places) | Q(effect__in=effects))
    for standing in Standings(project, earned).by_id.values():
        cell = standing.cell
        if standing.rating and (cell.effect_id or found.shown[cell.factor][places[cell.owner.pk]]):
            _move_cell(edit, standing, standing.cell.effect_id in lowered)
    for pk, place in places.items():
        update_part(edit, rows[pk], _own_probabilities(found.now.rows, place))
    # An action stays while nothing that it promised has been re-rated.
    waiting = {
        (action["id"], study.labels.id[action["row"]])
        for action in study.alternatives
        if action["completed"]
        and (promised := promised_factors(action, before.rows))
        and not any(found.shown[name][action["row"]] for name in (*promised, ENTERED))
    }
    # One that is named for a failure goes with that failure's re-rating, and not before.
    for action in (a for a in study.alternatives if a["completed"] and a.get("failure")):
        use_of = action["id"], study.labels.id[action["row"]]
        (waiting.discard if action["failure"] in re_rated else waiting.add)(use_of)
    for use in uses:
        if use.cause_id in rows and (use.action_id, use.cause_id) not in waiting:
            _into_controls(edit, use, rows[use.cause_id])
    left = {row for _, row in waiting} | (served - places.keys())
    refs = dict(zip(study.labels.id, study.labels.ref, strict=True))
    return Rolled(
        [refs[pk] for pk in places],
        [ref for pk, ref in refs.items() if pk in left],
    )
