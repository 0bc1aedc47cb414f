"""Proposing, choosing and tracking actions."""

from collections.abc import Collection, Mapping
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from apps.actions import fields
from apps.actions.models import Action, Expectation
from apps.methods import inputs
from apps.methods.arrays import numbers_or_none
from apps.methods.errors import Invalid, at, quoted
from apps.methods.scale import SOD
from apps.methods.stages import before_stage
from apps.projects.editing import Edit, find
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Member
from apps.projects.team import team_of
from apps.ratings.loading import load_study
from apps.worksheets.models import Cause
from apps.worksheets.refs import free_refs

Values = Mapping[str, object]


def serving_rows(actions: QuerySet[Action]) -> QuerySet[Action]:
    """An action whose rows are all deleted is out of sight until one comes back."""
    return actions.filter(
        Exists(Expectation.objects.filter(action=OuterRef("pk"), cause__deleted_in=None))
    )


def may_update(seat: Member, action: Action) -> bool:
    return seat.may_facilitate or (
        seat.may_edit and seat.pk in (action.proposer_id, action.owner_id)
    )


def _require_own(edit: Edit, action: Action) -> None:
    edit.require(RATER)
    if not may_update(edit.seat, action):
        raise PermissionDenied(
            "Only its owner, its proposer or a facilitator may change an action."
        )


def _checks(edit: Edit, action: Action) -> dict[str, inputs.Check]:
    members = team_of(edit.project) | edit.project.members.filter(pk=action.owner_id or 0)
    return fields.ACTION_FIELDS | {"owner": inputs.or_none(lambda pk: find(members, pk, "member"))}


def _completed(edit: Edit, action: Action, values: Values) -> dict[str, Any]:
    """The checked values, with what follows from them: work on an action means it was chosen."""
    changed = inputs.checked(values, _checks(edit, action))
    failure = changed.get("failure")
    if failure not in (None, "", action.failure) and not edit.project.modes.filter(key=failure):
        raise Invalid(f"No failure of this project has the key {quoted(failure)}.", "failure")
    status = changed.get("status", action.status)
    if status != action.status and status in fields.UNDER_WAY:
        changed["chosen"] = True
    if status in fields.UNDER_WAY and not changed.get("chosen", True) and action.chosen:
        raise Invalid(
            "This action is under way or done. Set it to “not implemented” to give it up.", "chosen"
        )
    if changed.get("chosen", action.chosen) != action.chosen and not edit.seat.has_role(
        FACILITATOR
    ):
        raise PermissionDenied("A facilitator chooses actions, and work on one starts after that.")
    if status != action.status and status == fields.COMPLETED:
        changed["completed_on"] = (
            changed.get("completed_on") or action.completed_on or timezone.localdate()
        )
    elif status != action.status and action.status == fields.COMPLETED:
        changed["completed_on"] = None
    return changed


def check_dimensions(rows: QuerySet[Cause], **signal: object) -> None:
    """Of each of these rows, the actions must be rated on the same dimensions."""
    rivals: dict[str, list[dict[str, int]]] = {}
    uses = Expectation.objects.filter(cause__in=rows)
    for ref, dimensions in uses.values_list("cause__ref", "action__dimensions"):
        rivals.setdefault(ref, []).append(dimensions)
    for ref, alternatives in rivals.items():
        fields.check_same_dimensions(alternatives, f"The actions of {ref}")


def _check_dimensions(action: Action) -> None:
    if action.dimensions:
        check_dimensions(Cause.objects.filter(expectations__action=action))


def propose_action(edit: Edit, values: Values, expected: Mapping[Cause, object]) -> Action:
    edit.require(RATER)
    if not expected:
        raise Invalid("An action serves at least one row.", "rows")
    action = Action(project=edit.project, proposer=edit.seat)
    for name, value in _completed(edit, action, {"name": "", **values}).items():
        setattr(action, name, value)
    keys = set(edit.project.actions.values_list("key", flat=True))
    action.key = next(free_refs(keys, len(keys), letter="A"))
    action.save()
    edit.log("create", action, new=_content(action))
    for row, ratings in expected.items():
        expect(edit, action, row, ratings)
    return action


def _content(action: Action) -> dict[str, object]:
    named = {name: getattr(action, name) for name in fields.ACTION_FIELDS}
    return {
        name: value for name, value in (named | {"owner_name": action.responsible}).items() if value
    }


def update_action(edit: Edit, action: Action, values: Values, seen: Values | None = None) -> None:
    _require_own(edit, action)
    started = {name: value for name, value in (seen or {}).items() if name != "owner"}
    edit.update(
        action, _completed(edit, action, values), inputs.checked(started, fields.ACTION_FIELDS)
    )
    if "dimensions" in values:
        _check_dimensions(action)


def expect(edit: Edit, action: Action, row: Cause, ratings: object) -> None:
    """Let the action serve this row, with the ratings expected of it as the row stands now."""
    _require_own(edit, action)
    with at("expected"):
        entered = fields.check_expected(ratings or {}, edit.project.profile)
    rows = before_stage(load_study(edit.project, [row.pk])).rows
    current = [numbers_or_none(rows.rating(factor))[0] for factor in SOD]
    use, new = Expectation.objects.get_or_create(action=action, cause=row)
    if new and row.expectations.count() > fields.MAX_PER_ROW:
        raise Invalid(f"A row has at most {fields.MAX_PER_ROW} actions.")
    old = use.expected, use.basis
    use.expected, use.basis = (
        fields.without_unchanged(entered, current),
        current if entered else None,
    )
    if new or old != (use.expected, use.basis):
        use.save()
        edit.log(
            "expect", row, field=action.name[:200], old=None if new else old[0], new=use.expected
        )
    if entered:
        edit.fix_scale()
    _check_dimensions(action)


def stop_serving(edit: Edit, action: Action, row: Cause) -> None:
    _require_own(edit, action)
    if not action.expectations.filter(cause__deleted_in=None).exclude(cause=row).exists():
        raise Invalid("This is the action's only row. Delete the action instead.", "rows")
    for use in action.expectations.filter(cause=row):
        edit.log("unlink", row, field=action.name[:200], old=use.expected)
        use.delete()


def delete_action(edit: Edit, action: Action) -> None:
    _require_own(edit, action)
    if action.chosen:
        edit.require(FACILITATOR)
    for use in action.expectations.select_related("cause"):
        edit.log("unlink", use.cause, field=action.name[:200], old=use.expected)
    edit.log("delete", action, old=_content(action))
    action.delete()


def record_no_action(edit: Edit, row: Cause, reason: object) -> None:
    """Why the row needs no action; a blank takes that back."""
    edit.require(FACILITATOR)
    edit.change(row, {"no_action_reason": inputs.text}, {"no_action_reason": reason})


def displaced_by(actions: QuerySet[Action], plan: Collection[int]) -> list[Action]:
    """The chosen actions that a plan leaves out, and on which no work has begun."""
    idle = (
        serving_rows(actions)
        .filter(chosen=True)
        .exclude(status__in=(*fields.UNDER_WAY, *fields.CLOSED))
    )
    return [action for action in idle if action.pk not in plan]


def adopt_plan(edit: Edit, plan: Collection[int]) -> None:
    edit.require(FACILITATOR)
    actions = {action.pk: action for action in edit.project.actions.all()}
    if set(plan) - actions.keys():
        raise Invalid("An action of this plan is no longer in the project. Plan again.", "actions")
    for action in displaced_by(edit.project.actions.all(), set(plan)):
        edit.update(action, {"chosen": False}, reason="Left out of the budget plan")
    for pk in plan:
        edit.update(actions[pk], {"chosen": True}, reason="Budget plan")
