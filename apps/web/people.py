"""The administrator's page: accounts, and links that let someone in."""

from datetime import timedelta
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.tokens import default_token_generator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from apps.accounts import site_log
from apps.accounts.links import outside_link
from apps.accounts.models import User
from apps.accounts.users import draft_user, save_user
from apps.company.handover import duties_of, orphans
from apps.company.login_links import login_path
from apps.company.people import as_administrator, switch
from apps.methods import inputs
from apps.methods.folding import fold
from apps.web import forms
from apps.web.pages import View, sent, shows_refusals, succeeds, user_of
from apps.web.paging import paged

SWITCHES = {"active": "is_active", "admin": "is_admin"}


class PersonForm(forms.Form):
    name = forms.line("Name")
    username = forms.line("Username", required=True, autocapitalize="none")
    email = forms.line("Email", type="email")


def password_path(user: User) -> str:
    """Works once, for three days."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password_reset_confirm", args=[uid, default_token_generator.make_token(user)])


def for_administrators(view: View) -> View:
    """The view gets the administrator too."""

    @wraps(view)
    def checked(request: HttpRequest, **arguments: Any) -> HttpResponse:
        as_administrator(user_of(request))
        return view(request, user_of(request), **arguments)

    return shows_refusals(checked)


def _link_for(admin: User, person: User) -> str:
    if not settings.PASSWORD_LOGIN:
        return login_path(person, timedelta(days=3), admin)
    site_log.record(site_log.ACCOUNT, admin, f"Made a password link for {person.username}")
    return password_path(person)


def _switch(request: HttpRequest, admin: User, person: User, field: str) -> HttpResponse:
    """Access ends at once. What hangs on the person can be handed over at leisure."""
    switch(person, field, not getattr(person, field), admin)
    if field == "is_active" and not person.is_active and duties_of(person):
        messages.warning(request, f"{person} is switched off. Hand over what hangs on them.")
        return redirect("person", person.pk)
    return redirect("people")


@for_administrators
def people(request: HttpRequest, admin: User) -> HttpResponse:
    form, person = PersonForm(sent(request, "add")), None
    if succeeds(form, lambda: save_user(draft_user(form.cleaned_data, None), admin)):
        form, person = PersonForm(), User.objects.named(form.cleaned_data["username"])
    elif request.method == "POST" and not form.is_bound:
        others = User.objects.exclude(pk=admin.pk)
        person = get_object_or_404(others, username=inputs.label(request.POST.get("username")))
        if field := SWITCHES.get(request.POST.get("do", "")):
            return _switch(request, admin, person, field)
    link = outside_link(request, _link_for(admin, person)) if person else ""
    wanted = fold(inputs.label(request.GET.get("q")))
    everyone = list(User.objects.select_related("identity").order_by("folded_username", "twin"))
    found = [u for u in everyone if wanted in fold(f"{u.name} {u.username} {u.email}")]
    context = {
        "form": form,
        "person": person,
        "link": link,
        "orphans": orphans().count(),
        "shown": paged(request, found, 100),
        "many": len(everyone) > 20,
    }
    return render(request, "accounts/people.html", context)
