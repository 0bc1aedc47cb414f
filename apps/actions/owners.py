"""A spreadsheet knows its owners only by name. A member who bears that name is the owner."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from apps.methods.folding import fold
from apps.projects.editing import Edit
from apps.projects.models import Member, Project
from apps.projects.team import team_of


def seats_by_name(project: Project) -> dict[str, Member]:
    """By the folded name. One that two members share points to neither."""
    named = [(fold(seat.name), seat) for seat in team_of(project)]
    bearers = Counter(name for name, _ in named)
    return {name: seat for name, seat in named if bearers[name] == 1}


def hand_to_newcomers(edit: Edit, changes: Sequence[Mapping[str, Any]], **signal: object) -> None:
    """Most teams import first, and invite afterwards."""
    arrived = {
        change["entity_id"]
        for change in changes
        if change["entity"] == Member.entity and change["verb"] in ("create", "join")
    }
    if not arrived:
        return
    seats = seats_by_name(edit.project)
    for action in edit.project.actions.filter(owner=None).exclude(owner_name=""):
        seat = seats.get(fold(action.owner_name))
        if seat and seat.user_id and seat.pk in arrived:
            edit.update(action, {"owner": seat, "owner_name": ""}, reason="Joined the team")
