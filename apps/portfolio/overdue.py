"""Overdue actions, by their owners."""

from collections import defaultdict
from datetime import date
from functools import cache
from typing import Any, NamedTuple

from django.utils import timezone

from apps.actions.digest import open_actions
from apps.methods.folding import fold
from apps.portfolio.scope import Scope

NOBODY = "Nobody"


class OverdueLine(NamedTuple):
    owner: str
    project: int
    project_name: str
    action: int
    name: str
    due_date: date
    days_overdue: int


def _whose(username: str | None, account: str | None, seat: str | None, written: str) -> str:
    """An account is one person, whatever each team calls them. Anyone else goes by their name."""
    if username and account:
        return account if fold(account) == fold(username) else f"{account} ({username})"
    return " ".join((username or seat or written).split())[:200] or NOBODY


def by_owner(scope: Scope) -> list[list[OverdueLine]]:
    """Whoever has the most comes first, and their oldest."""
    today = timezone.localdate()
    late = open_actions().filter(project__in=scope.names, due_date__lt=today)
    names = ("owner__user__username", "owner__user__name", "owner__name", "owner_name")
    found: Any = late.order_by("due_date", "pk").values_list(
        "project", "pk", "name", "due_date", *names
    )
    owned: dict[str, list[OverdueLine]] = defaultdict(list)
    named, folded = cache(_whose), cache(fold)  # a few hundred owners have thousands of actions
    for project, pk, name, due, *whose in found:
        owner = named(*whose)
        line = OverdueLine(owner, project, scope.names[project], pk, name, due, (today - due).days)
        owned[folded(owner)].append(line)
    wanted = fold(scope.text("owner"))
    listed = (key for key in owned if wanted in ("", key))
    return [owned[key] for key in sorted(listed, key=lambda key: (-len(owned[key]), key))]


def overdue_lines(scope: Scope) -> list[OverdueLine]:
    return [line for lines in by_owner(scope) for line in lines]
