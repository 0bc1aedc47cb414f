"""What an undo or a redo of a review reverses besides the worksheet."""

from apps.grid.reversal import Reversal
from apps.reviews.action_steps import reverse_steps
from apps.reviews.models import Base

VERB = "review"


def reverse(reversal: Reversal, **signal: object) -> None:
    """The base goes back too, so what the review had brought is offered again."""
    edit = reversal.edit
    for change in (change for change in reversal.changes if change.verb == VERB):
        detail = change.detail or {}
        if not edit.seat.may_facilitate:
            reversal.kept += 1
            continue
        steps = reverse_steps(edit, detail["actions"])
        reversal.kept += len(detail["actions"]) - len(steps)
        undone = not detail["undone"]
        Base.objects.filter(pk=detail["base"], follow__project=edit.project).update(undone=undone)
        said = {"old": change.new, "new": change.old}
        edit.log(VERB, edit.project, **said, detail=detail | {"actions": steps, "undone": undone})
