"""How a value reaches a cell: members rate it, or a facilitator agrees it."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import Q

from apps.methods import inputs
from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid, at
from apps.projects.editing import Conflict, Edit, EditConflict
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Member
from apps.ratings.cells import Place, of_effect
from apps.ratings.models import Rating
from apps.ratings.standing import Standings
from apps.worksheets.models import Cell

UNCHECKED = object()
BATCH = 500


class Vote(NamedTuple):
    cell: Cell
    member: Member
    belief: str  # canonical; empty takes the member's rating back
    reason: str


def rater_for(edit: Edit, seat: Member | None) -> Member:
    """Members rate for themselves; a facilitator also for a seat that has no user."""
    edit.require(RATER)
    if seat is None or seat.pk == edit.seat.pk:
        return edit.seat
    edit.require(FACILITATOR)
    if seat.user_id is not None:
        raise PermissionDenied(f"{seat} has an account and gives their own ratings.")
    if seat.removed or not seat.has_role(RATER):
        raise Invalid(f"{seat} is not a rater in this project.", "member")
    return seat


def read_vote(edit: Edit, belief: object, reason: object) -> tuple[str, str]:
    with at("belief"):
        text = "" if inputs.is_blank(belief) else parse_belief(belief, edit.project.scale).text
    with at("reason"):
        return text, inputs.reason(reason)


def rate(
    edit: Edit, place: Place, belief: object, reason: object = "", seat: Member | None = None
) -> None:
    """An open rating: it counts at once. A blank belief takes the rating back."""
    member = rater_for(edit, seat)
    text, why = read_vote(edit, belief, reason)
    cell = place.cell(edit.project)
    if blind := cell.questions.filter(revealed=False, session__blind=True).first():
        raise Conflict(f"This cell is being rated blind in “{blind.session}”. Rate it there.")
    count_votes(edit, [Vote(cell, member, text, why)])


def count_votes(edit: Edit, votes: Sequence[Vote]) -> None:
    """Each vote replaces that member's earlier rating of the cell. One vote per member and cell."""
    pending = iter(votes)
    while batch := list(islice(pending, BATCH)):
        stored = Rating.objects.filter(cell__in={vote.cell.pk for vote in batch})
        earlier = {(rating.cell_id, rating.member_id): rating for rating in stored}
        replaced, added, touched, raised = [], [], set(), set()
        for cell, member, belief, reason in batch:
            old = earlier.get((cell.pk, member.pk))
            if (belief, reason) == (old.belief, old.reason) if old else not belief:
                continue
            details = {"field": cell.factor, "stage": cell.stage, "seat": member.key}
            was = old.belief if old else None
            edit.log("rate", cell.owner, old=was, new=belief or None, reason=reason, **details)
            if old:
                replaced.append(old.pk)
            if belief:
                added.append(Rating(cell=cell, member=member, belief=belief, reason=reason))
            if belief != was:
                touched.add(cell.pk)
                top = belief and parse_belief(belief, edit.project.scale).in_top_grade
                if top and of_effect(cell.stage, cell.factor):
                    raised.add(cell.pk)
        Rating.objects.filter(pk__in=replaced).delete()
        Rating.objects.bulk_create(added)
        Cell.objects.filter(pk__in=touched, settled=True).update(settled=False)
        Cell.objects.filter(pk__in=raised).update(concern_raised=True, dismissal="")
        if added:
            edit.fix_scale()


def agree(
    edit: Edit, place: Place, value: object, reason: object = "", seen: object = UNCHECKED
) -> None:
    """Set the value that stands over the members' beliefs; a blank one clears it."""
    edit.require(FACILITATOR)
    whole = inputs.or_none(lambda typed: inputs.score(typed, edit.project.scale))
    with at("value"):
        score = whole(value)
    with at("reason"):
        why = inputs.reason(reason)
    cell = place.cell(edit.project)
    old = cell.agreed
    if seen is not UNCHECKED and old not in (whole(seen), score):
        raise EditConflict("value", old)
    if score == old and not why and not (score and cell.concern_raised):
        return
    cell.agreed, cell.agreed_reason = score, why if score else ""
    cell.settled, cell.concern_raised = score is not None, False
    cell.save()
    edit.fix_scale()
    details = {"field": cell.factor, "stage": cell.stage, "reason": why}
    edit.log("agree", place.owner, old=old, new=score, **details)


def accept_cells(edit: Edit, cells: Sequence[Cell]) -> int:
    """Let the group's belief stand, where there is one. Returns in how many cells.

    A cell where nobody stated anything keeps its agreed value: it would be unrated otherwise.
    """
    edit.require(FACILITATOR)
    accepted = 0
    pending = iter(cells)
    while batch := list(islice(pending, BATCH)):
        standings = Standings(edit.project, Q(pk__in=[cell.pk for cell in batch])).by_id
        ids = {pk for pk, standing in standings.items() if standing.group_rating}
        for cell in batch:
            if cell.pk in ids and (cell.agreed is not None or not cell.settled):
                values = {"old": cell.agreed, "new": standings[cell.pk].group_rating}
                edit.log("accept", cell.owner, field=cell.factor, stage=cell.stage, **values)
        Cell.objects.filter(pk__in=ids).update(agreed=None, agreed_reason="", settled=True)
        accepted += len(ids)
    return accepted


def accept(edit: Edit, place: Place) -> None:
    if not accept_cells(edit, [place.cell(edit.project)]):
        raise Invalid("No member has stated a belief here, so there is none to accept.")


def dismiss_concern(edit: Edit, place: Place, reason: object) -> None:
    """Take off the safety flag that single members' top-grade ratings raised."""
    edit.require(FACILITATOR)
    with at("reason"):
        why = inputs.reason(reason)
    if not why:
        raise Invalid("Say why this is no safety concern.", "reason")
    if not of_effect(place.stage, place.factor):
        raise Invalid("Only severity raises a safety concern.", "factor")
    cell = place.cell(edit.project)
    cell.dismissal = why
    cell.save(update_fields=["dismissal"])
    edit.log("dismiss", place.owner, field=cell.factor, stage=cell.stage, reason=why)
