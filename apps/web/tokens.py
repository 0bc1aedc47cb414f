"""A user's API tokens."""

from datetime import timedelta

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from apps.accounts.tokens import issue_token, revoke_token
from apps.web import forms
from apps.web.pages import sent, user_of

LIFETIMES = {"": "Never", 7: "In a week", 30: "In 30 days", 90: "In 90 days", 365: "In a year"}


class TokenForm(forms.Form):
    name = forms.line("What it is for", required=True, maxlength=200)
    days = forms.choice("Expires", LIFETIMES)
    read_only = forms.tick("Read-only")


@never_cache
def tokens(request: HttpRequest) -> HttpResponse:
    user, form, secret = user_of(request), TokenForm(sent(request, "make")), ""
    if (pk := request.POST.get("revoke", "")).isdecimal():
        for token in user.tokens.filter(pk=pk[:18]):
            revoke_token(token)
        return redirect("tokens")
    if form.is_valid():
        days = form.cleaned_data["days"]
        expires_at = timezone.now() + timedelta(int(days)) if days else None
        secret = issue_token(
            user, form.cleaned_data["name"][:200], form.cleaned_data["read_only"], expires_at
        )
        form = TokenForm()
    context = {
        "form": form,
        "secret": secret,
        "tokens": user.tokens.order_by("-pk"),
        "now": timezone.now(),
    }
    return render(request, "accounts/tokens.html", context)
