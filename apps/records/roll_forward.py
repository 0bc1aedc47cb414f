"""Starting the next revision: what was achieved becomes what is."""

from typing import NamedTuple

from django.db.models import Q

from apps.actions.fields import COMPLETED
from apps.actions.models import Expectation
from apps.actions.operations import delete_action
from apps.methods import inputs
from apps.methods.arrays import optional
from apps.methods.scale import AFTER, BEFORE
from apps.methods.stages import after_stage, before_stage
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.ratings.cells import Place
from apps.ratings.loading import load_study
from apps.ratings.standing import Standing, Standings
from apps.worksheets.models import Cause, Cell

_CARRIED = ("agreed", "agreed_reason", "settled", "concern_raised", "dismissal")


class Rolled(NamedTuple):
    rolled: list[str]
    not_re_rated: list[str]  # these have a completed action, but nothing to show for it yet


def _move_cell(edit: Edit, standing: Standing) -> None:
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
    Cell.objects.filter(pk=before.pk).update(**{name: getattr(after, name) for name in _CARRIED})
    Cell.objects.filter(pk=after.pk).update(**{name: getattr(Cell(), name) for name in _CARRIED})


def _into_controls(edit: Edit, use: Expectation, row: Cause) -> None:
    action = use.action
    control = "detection_control" if action.kind == "detection" else "prevention_control"
    joined = "\n".join(filter(None, (getattr(row, control), action.name)))
    edit.update(row, {control: inputs.text(joined)})
    if action.expectations.count() == 1:
        delete_action(edit, action)
    else:
        edit.log("unlink", row, field=action.name[:200], old=use.expected)
        use.delete()


def roll_forward(edit: Edit) -> Rolled:
    """For each re-rated row with a completed action. The change log keeps all that is replaced."""
    edit.require(FACILITATOR)
    edit.reason, project = "Rolled forward", edit.project
    completed = Expectation.objects.filter(
        action__project=project, action__status=COMPLETED, cause__deleted_in=None
    )
    uses = list(completed.select_related("action"))
    study = load_study(project, {use.cause_id for use in uses})
    after = after_stage(study, before_stage(study))
    places = {pk: place for place, pk in enumerate(study.labels.id) if after.changed[place]}
    rows = project.causes.in_bulk(places)
    cells = Q(stage=AFTER) & (
        Q(cause__in=places) | Q(effect__mode__in={row.mode_id for row in rows.values()})
    )
    if project.sessions.filter(
        questions__revealed=False, questions__cell__in=Cell.objects.filter(cells)
    ).exists():
        raise Conflict("These rows are still being re-rated in a session. Close it first.")
    for standing in Standings(project, cells).by_id.values():
        if standing.rating:
            _move_cell(edit, standing)
    for pk, place in places.items():
        own = {
            "p_occurrence": None
            if after.rows.po_estimated[place]
            else optional(after.rows.p_occurrence[place]),
            "p_detection": None
            if after.rows.pd_estimated[place]
            else optional(after.rows.p_detection[place]),
        }
        edit.update(rows[pk], own | {"after_p_occurrence": None, "after_p_detection": None})
    for use in uses:
        if use.cause_id in rows:
            _into_controls(edit, use, rows[use.cause_id])
    refs = dict(zip(study.labels.id, study.labels.ref, strict=True))
    return Rolled(
        [refs[pk] for pk in places], [ref for pk, ref in refs.items() if pk not in places]
    )
