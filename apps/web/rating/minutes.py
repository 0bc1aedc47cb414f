"""A closed session's minutes."""

from django.http import HttpRequest, HttpResponse

from apps.projects.models import Member
from apps.records.minutes import minutes_of
from apps.records.minutes_report import minutes_download, sections_of, summary_of
from apps.web.pages import page, project_view
from apps.web.rating.sessions import session_of


@project_view()
def minutes(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    found = minutes_of(session := session_of(seat, session_id))
    context = {"session": session, "summary": summary_of(found), "sections": sections_of(found)}
    return page(request, seat, "rating/minutes.html", **context)


@project_view()
def minutes_pdf(request: HttpRequest, seat: Member, session_id: int) -> HttpResponse:
    return minutes_download(session_of(seat, session_id))
