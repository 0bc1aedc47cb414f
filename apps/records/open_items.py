"""What is still open in a project, as it is listed before a release."""

from typing import NamedTuple

import numpy as np

from apps.actions.loading import load_with_actions
from apps.methods.arrays import Flags
from apps.methods.evaluation import Outcome, evaluate
from apps.methods.scale import BEFORE
from apps.projects.models import Project
from apps.projects.release_states import open_in_words


class Open(NamedTuple):
    kind: str  # of OPEN_KINDS
    ids: list[int]  # of rows, or of sessions
    names: list[str]

    def __str__(self) -> str:
        return open_in_words({self.kind: len(self.ids)})


def open_items(project: Project, outcome: Outcome) -> list[Open]:
    scored, labels = outcome.stages[BEFORE], outcome.labels

    def rows(kind: str, flags: Flags) -> Open:
        places = np.flatnonzero(flags).tolist()
        return Open(kind, [labels.id[at] for at in places], [labels.ref[at] for at in places])

    sessions = dict(project.sessions.filter(closed=False).order_by("pk").values_list("pk", "name"))
    found = (
        rows("undecided", outcome.undecided & (scored.high | scored.safety | scored.worse_now)),
        rows("concerns", scored.concern),
        rows("unrated", scored.unrated),
        Open("sessions", list(sessions), list(sessions.values())),
    )
    return [each for each in found if each.ids]


def open_now(project: Project) -> list[Open]:
    """Without waiting for a scoring run."""
    return open_items(project, evaluate(load_with_actions(project), only=("rpn",)))
