"""The site log: logins, tokens and changes of access, for administrators."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from apps.accounts.models import SiteEvent, User
from apps.methods import inputs
from apps.methods.folding import fold

LOGIN, REFUSED, TOKEN, ACCOUNT, ACCESS = "login", "refused", "token", "account", "access"
KINDS = {
    LOGIN: "Login",
    REFUSED: "Refused login",
    TOKEN: "Token",
    ACCOUNT: "Account",
    ACCESS: "Access",
}
FILTERS: dict[str, inputs.Check] = {
    "kind": inputs.one_of(["", *KINDS]),
    "q": inputs.label,
    **dict.fromkeys(("since", "until"), inputs.or_none(inputs.day)),
}
COMMAND_LINE = "(command line)"


def record(kind: str, actor: User | str, what: str, address: str = "") -> None:
    who = actor.username if isinstance(actor, User) else actor
    SiteEvent.objects.create(
        kind=kind,
        actor=who,
        what=what,
        address=address[:60],
        folded=fold(f"{who} {what} {address}"),
    )


def _start_of(day: date) -> datetime:
    return timezone.make_aware(
        datetime.combine(min(max(day, date(1970, 1, 2)), date(9000, 1, 1)), time.min)
    )


def events(asked: Mapping[str, object]) -> QuerySet[SiteEvent]:
    """The newest first. `asked` holds a request's parameters."""
    kind, q, since, until = inputs.checked(
        {n: asked.get(n) or "" for n in FILTERS}, FILTERS
    ).values()
    wanted = {
        "kind": kind,
        "folded__contains": fold(q),
        "at__gte": since and _start_of(since),
        "at__lt": until and _start_of(until) + timedelta(days=1),
    }
    found = SiteEvent.objects.filter(**{name: value for name, value in wanted.items() if value})
    return found.order_by("-pk")
