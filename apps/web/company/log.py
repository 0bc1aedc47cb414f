"""The site log's page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts import site_log
from apps.accounts.models import User
from apps.exchange.downloads import table_download
from apps.web import forms
from apps.web.paging import paged
from apps.web.people import for_administrators


class FilterForm(forms.Form):
    q = forms.line("Person, project or address", type="search")
    kind = forms.choice("Kind", {"": "All", **site_log.KINDS})
    since = forms.day("From")
    until = forms.day("To")


@for_administrators
def log(request: HttpRequest, admin: User) -> HttpResponse:
    events = site_log.events(request.GET.dict())
    if "export" in request.GET:
        lines = events.values_list("at", "kind", "actor", "what", "address")
        headings = ("When", "Kind", "Who", "What", "Address")
        return table_download("Site log", headings, events.count(), lines, request.GET["export"])
    context = {"form": FilterForm(initial=request.GET.dict()), "shown": paged(request, events, 100)}
    return render(request, "company/log.html", context)
