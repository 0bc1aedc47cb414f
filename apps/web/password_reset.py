"""A forgotten password: by mail where that is set up, otherwise by an administrator's link."""

import logging

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.cache import cache
from django.core.mail import send_mail
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from apps.accounts.links import outside_link
from apps.accounts.models import User
from apps.company.identities import subject_of
from apps.web import forms
from apps.web.accounts import require_passwords
from apps.web.pages import sent
from apps.web.people import password_path

logger = logging.getLogger(__name__)

ONE_MAIL_PER = 300  # seconds


class ForgottenForm(forms.Form):
    email = forms.line("Your email address", required=True, type="email", autofocus=True)


def _mail(request: HttpRequest, user: User) -> None:
    link = outside_link(request, password_path(user))
    text = (
        f"Set a new password for the account {user.username}:\n\n{link}\n\n"
        "The link works once, for three days. If you did not ask for it, ignore this mail.\n"
    )
    try:
        send_mail("Your Quorum FMEA password", text, None, [user.email])
    except (OSError, ValueError) as error:  # the second for an address that is none
        logger.error("A password mail could not be sent: %s", type(error).__name__)


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    require_passwords()
    # Where any host name is accepted, a stranger could have the link point to their own site.
    by_mail = settings.MAIL_IS_SET_UP and (settings.BASE_URL or "*" not in settings.ALLOWED_HOSTS)
    form = ForgottenForm(sent(request)) if by_mail else None
    if form and form.is_valid():
        for user in User.objects.with_email(form.cleaned_data["email"]):
            # A password of their own would outlast the provider's switching them off.
            if subject_of(user) and not user.has_usable_password():
                continue
            if cache.add(f"password-mail-{user.pk}", True, ONE_MAIL_PER):
                _mail(request, user)
        return render(request, "accounts/forgotten.html", {"done": True})
    return render(request, "accounts/forgotten.html", {"form": form})
