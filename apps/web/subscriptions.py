"""A pulse that goes on as a stream. The server's front holds it: see `fmea_site/front/streams`."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.contrib.sessions.models import Session
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone

from apps.accounts.models import User
from apps.grid import presence
from apps.projects.access import with_access
from apps.projects.models import Member
from apps.web.news import News, Reader
from apps.web.pages import user_of
from apps.web.shared_pulse import Pulse, wants_stream

# In a request's META: a list, if the server can hold a stream.
ACCEPTED = "fmea.subscriptions"


class Subscription(NamedTuple):
    reader: Reader
    subject: int
    only: str  # the one key that the page wants, if not all
    project: int
    seat: int
    page: str
    user: int
    password: str  # a new one ends every login
    login: str

    def wanted(self, news: News) -> News:
        return {key: value for key, value in news.items() if self.only in ("", key)}


def pulse_of(request: HttpRequest, seat: Member, reader: Reader, subject: int) -> HttpResponse:
    if (news := reader([subject]).get(subject)) is None:
        raise Http404
    if wants_stream(request) and ACCEPTED in request.META:
        user, only, page = (
            user_of(request),
            request.GET.get("only", ""),
            request.GET.get("page", ""),
        )
        who = user.pk, user.password, request.session.session_key or ""
        place = seat.project_id, seat.pk, page[:40]
        request.META[ACCEPTED].append(Subscription(reader, subject, only, *place, *who))
    return Pulse(seat.project, news)


def news_for(subscriptions: Iterable[Subscription]) -> dict[tuple[Reader, int], News]:
    subjects: dict[Reader, set[int]] = defaultdict(set)
    for each in subscriptions:
        subjects[each.reader].add(each.subject)
    return {(r, pk): news for r, ids in subjects.items() for pk, news in r(ids).items()}


def lapsed(subscriptions: Collection[Subscription]) -> set[Subscription]:
    """Those whose login or access has ended."""
    logins = Session.objects.filter(
        pk__in={each.login for each in subscriptions}, expire_date__gt=timezone.now()
    )
    users = User.objects.filter(pk__in={each.user for each in subscriptions}, is_active=True)
    running, known = (
        set(logins.values_list("pk", flat=True)),
        set(users.values_list("pk", "password")),
    )
    allowed = with_access({(each.user, each.project) for each in subscriptions})
    return {
        each
        for each in subscriptions
        if each.login not in running
        or (each.user, each.password) not in known
        or (each.user, each.project) not in allowed
    }


def keep_present(subscriptions: Iterable[Subscription]) -> None:
    presence.renew({(each.seat, each.page) for each in subscriptions if each.page})
