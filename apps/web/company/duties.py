"""An administrator's view of one person, and of who leads each project."""

from collections import defaultdict
from typing import Any

from django.contrib import messages
from django.forms import CharField
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.models import Group, User
from apps.company import handover, identities
from apps.methods import inputs
from apps.methods.folding import fold
from apps.projects.models import Project
from apps.web import forms
from apps.web.pages import back, sent, succeeds
from apps.web.paging import paged
from apps.web.people import for_administrators


def accounts() -> list[tuple[str, str]]:
    """To offer while a username is typed."""
    return list(
        User.objects.filter(is_active=True).order_by("name").values_list("username", "name")
    )


def account_field(label: str) -> CharField:
    return forms.line(
        label, required=True, list="accounts", autocapitalize="none", placeholder="Username"
    )


@for_administrators
def person(request: HttpRequest, admin: User, user_id: int) -> HttpResponse:
    it = get_object_or_404(User, pk=user_id)
    heir, login = forms.Form(sent(request, "hand_over")), forms.Form(sent(request, "link"))
    heir.fields["successor"] = account_field("To")
    login.fields["subject"] = forms.line(
        "Their subject at the provider",
        "If their first company login made a second account, copy it from that account's page.",
        required=True,
    )
    ticked = {int(pk) for pk in request.POST.getlist("project") if pk.isdecimal() and len(pk) < 18}
    if succeeds(
        heir, lambda: handover.hand_over(admin, it, heir.cleaned_data["successor"], ticked)
    ):
        messages.success(request, "It is handed over, and each project's history says so.")
        return redirect(request.path)
    if sent(request, "unlink"):
        identities.unlink(it, admin)
        return redirect(request.path)
    if succeeds(login, lambda: identities.link(it, login.cleaned_data["subject"], admin)):
        messages.success(
            request, f"That company login opens the account {it.username} from now on."
        )
        return redirect(request.path)
    duties = [(duty, duty.project.pk in ticked or not ticked) for duty in handover.duties_of(it)]
    context = {"person": it, "duties": duties, "heir": heir, "login": login, "accounts": accounts()}
    groups = Group.objects.filter(memberships__user=it)
    known = {"subject": identities.subject_of(it), "groups": groups}
    return render(request, "company/person.html", context | known)


@for_administrators
def leaders(request: HttpRequest, admin: User) -> HttpResponse:
    """Those that nobody leads come first."""
    if request.method == "POST":
        seat = handover.appoint(admin, request.POST.get("project"), request.POST.get("username"))
        messages.success(request, f"{seat} is a facilitator of {seat.project.name_and_id}.")
        return back(request)
    leading, wanted = defaultdict(list), fold(inputs.label(request.GET.get("q")))
    for project, name in handover.leading_now().values_list("project", "name"):
        leading[project].append(name)
    every: Any = Project.objects.values("pk", "name", "archived", "folder__name")
    found = [
        line | {"leaders": leading[line["pk"]]}
        for line in every
        if wanted
        in fold(" ".join([line["name"], line["folder__name"] or "", *leading[line["pk"]]]))
    ]
    found.sort(key=lambda line: (bool(line["leaders"]), fold(line["name"]), line["pk"]))
    context = {"shown": paged(request, found), "accounts": accounts()}
    return render(request, "company/leaders.html", context)
