"""Logging in through the company's provider, linking an account to it, and one-time links."""

from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from apps.accounts.links import outside_link
from apps.accounts.models import User
from apps.accounts.throttling import unlock
from apps.company import groups, identities, login_links, provider, watching
from apps.methods.errors import Invalid
from apps.web.accounts import AFTER_LOGIN, BACKEND
from apps.web.pages import shows_refusals, user_of

# The provider is asked again after this, so that its word on accounts and groups reaches us.
LASTS = timedelta(hours=12)
_TO_LINK = "company login to link"


def _require_provider() -> None:
    if settings.OIDC is None:
        raise Http404


def _failed(request: HttpRequest, error: Invalid, user: User | None = None) -> HttpResponse:
    watching.refused(request, user, f"Company login: {error.message}")
    return render(request, "company/failed.html", {"why": error.message}, status=400)


def _onward(request: HttpRequest) -> str:
    return str(request.session.pop(AFTER_LOGIN, "") or reverse("home"))


@login_not_required
@never_cache
@require_GET
def start(request: HttpRequest) -> HttpResponse:
    _require_provider()
    wanted = request.GET.get("next", "")[:2000]
    if wanted.startswith("/") and url_has_allowed_host_and_scheme(wanted, None):
        request.session[AFTER_LOGIN] = wanted
    try:
        return provider.departure(request, outside_link(request, reverse("sso_callback")))
    except Invalid as error:
        return _failed(request, error)


@login_not_required
@never_cache
@require_GET
def callback(request: HttpRequest) -> HttpResponse:
    _require_provider()
    user = None
    try:
        person = provider.arrival(request)
        user = identities.account_of(person.subject)
        if user and not user.is_active:
            raise Invalid("Your account here is switched off. Ask this site's administrator.")
        if request.user.is_authenticated and user != request.user:
            request.session[_TO_LINK] = person
            return redirect("sso_link")
        if user is None:
            user = identities.first_login(person)
            messages.success(request, f"Welcome. Your username here is {user.username}.")
    except Invalid as error:
        return _failed(request, error, user)
    groups.take_from_provider(user, person.groups)
    request.META[watching.WAY] = "company login"
    login(request, user, BACKEND)
    request.session.set_expiry(timezone.now() + LASTS)
    return redirect(_onward(request))


@shows_refusals
@never_cache
def link(request: HttpRequest) -> HttpResponse:
    """It asks first: on a shared computer, the provider may still know the last person."""
    if settings.OIDC is None or _TO_LINK not in request.session:
        return redirect("account")
    user, person = user_of(request), provider.Person(*request.session[_TO_LINK])
    if request.method != "POST":
        context = {"person": person, "holder": identities.account_of(person.subject)}
        return render(request, "company/link.html", context)
    del request.session[_TO_LINK]
    if request.POST.get("do") == "link":
        identities.link(user, person.subject, user)
        groups.take_from_provider(user, person.groups)
        messages.success(request, "Your company login opens this account from now on.")
    return redirect(_onward(request))


@login_not_required
@never_cache
def enter(request: HttpRequest, code: str) -> HttpResponse:
    """It takes a press, or a mail scanner that opens the link would use it up."""
    if (user := login_links.user_for(code)) is None:
        return render(request, "accounts/link_gone.html", status=404)
    if request.method != "POST":
        return render(request, "company/enter.html", {"person": user})
    request.META[watching.WAY] = "a one-time link"
    login(request, user, BACKEND)
    unlock(user)
    if settings.OIDC is None:
        return redirect("home")
    request.session.set_expiry(timezone.now() + LASTS)
    return redirect("home" if identities.subject_of(user) else "account")
