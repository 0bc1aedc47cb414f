"""Which of the methods to offer first, and which to fold away."""

from typing import NamedTuple

import numpy as np

from apps.methods import report
from apps.methods.catalogue import Method, fit_methods, methods_in
from apps.methods.evaluation import Outcome
from apps.methods.scale import BEFORE
from apps.methods.study import Settings

SUITED, OTHERS, UNABLE = "Suited to this project", "Other methods", "Cannot score it yet"
# After the leading method, the RPN and the profile's own High: those that the data allows.
_THEN = ("criticality", "matrix", "mrpn", "sod")
MOST_SUITED = 4


class Offer(NamedTuple):
    suited: list[Method]
    others: list[Method]
    unable: list[tuple[Method, str]]  # and why
    waiting: list[Method]  # those of the unable that only lack data

    @property
    def able(self) -> list[Method]:
        return self.suited + self.others

    def groups(self, current: Method | None = None) -> dict[str, list[Method]]:
        """For a list to pick from. One that never can score is in it only if it was asked for."""
        last = [
            m for m, _ in self.unable if m in self.waiting or (current and m.key == current.key)
        ]
        groups = {SUITED: self.suited, OTHERS: self.others, UNABLE: last}
        return {title: methods for title, methods in groups.items() if methods}

    def choices(self, current: Method | None = None) -> dict[str, list[tuple[str, str]]]:
        return {t: [(m.key, m.name) for m in each] for t, each in self.groups(current).items()}


def scorable(outcome: Outcome | None, key: str) -> int:
    return int(np.count_nonzero(outcome.stages[BEFORE].scores[key].rank)) if outcome else 0


def offer(settings: Settings, outcome: Outcome | None) -> Offer:
    """Without any scored row, only the profile tells which methods are able."""
    profile, fit = settings.in_force, fit_methods(settings)
    by_data = any(scorable(outcome, key) for key in fit)
    able = {key for key in fit if not by_data or scorable(outcome, key)}
    first = [settings.leading_method, "rpn", profile.level_method]
    first += ["criticality"] * profile.leads_with_criticality
    then = [key for key in _THEN if by_data and key in able]
    suited = list(dict.fromkeys(filter(None, first + then)))[:MOST_SUITED]
    found = Offer([fit[key] for key in suited], [], [], [])
    for key, method in methods_in(profile).items():
        if key in able and key not in suited:
            found.others.append(method)
        elif key not in fit:
            found.unable.append((method, method.unfit(settings) or "is the RPN here"))
        elif key not in suited and outcome:
            found.waiting.append(method)
            found.unable.append((method, report.unscored_reasons(outcome, key)[0][0]))
    return found
