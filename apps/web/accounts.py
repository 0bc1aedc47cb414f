"""The first account, logging in, and a user's own account."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm, SetPasswordForm
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse_lazy

from apps.accounts import site_log, users
from apps.accounts.models import Group, User
from apps.accounts.throttling import unlock
from apps.company.identities import subject_of
from apps.web import forms
from apps.web.pages import sent, succeeds, user_of

PASSWORD_RULE = "At least 8 characters, and not a common one."
BACKEND = "django.contrib.auth.backends.ModelBackend"
AFTER_LOGIN = "after company login"  # in the session: the page to go on to
NO_PASSWORDS = "This site takes no passwords. Use your company login."


class NewAccountForm(forms.Form):
    name = forms.line("Your name", required=True, autofocus=True, autocomplete="name")
    username = forms.line("Username", required=True, autocapitalize="none", autocomplete="username")
    password = forms.secret("Password", PASSWORD_RULE)


class ProfileForm(forms.Form):
    name = forms.line("Name", "Shown for the seats that you take from now on.")
    email = forms.line(
        "Email", "Optional. For a password reset, mentions and your digest.", type="email"
    )


class MailedProfileForm(ProfileForm):
    wants_mention_mail = forms.tick("Mail me when a comment mentions me")


class LoginForm(forms.Form, AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "The username or the password is wrong.",
    }


class NewPasswordForm(forms.Form, SetPasswordForm):  # type: ignore[type-arg]
    new_password1 = forms.secret("New password", PASSWORD_RULE)
    new_password2 = forms.secret("New password again")


class ChangePasswordForm(NewPasswordForm, PasswordChangeForm):
    field_order = ["old_password"]

    def __init__(self, user: User, data: object) -> None:
        super().__init__(user, data)
        self.fields["old_password"].widget.attrs.pop("autofocus", None)


def require_passwords() -> None:
    if not settings.PASSWORD_LOGIN:
        raise PermissionDenied(NO_PASSWORDS)


def ways_in(request: HttpRequest) -> dict[str, bool]:
    """For every template."""
    return {"company_login": settings.OIDC is not None, "passwords": settings.PASSWORD_LOGIN}


class Login(auth_views.LoginView):
    template_name = "accounts/login.html"
    form_class = LoginForm
    extra_context = {"needs_setup": lambda: not User.objects.exists()}

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        require_passwords()
        return super().post(request, *args, **kwargs)


class SetPassword(auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class = NewPasswordForm
    post_reset_login = True
    post_reset_login_backend = BACKEND
    success_url = reverse_lazy("home")

    def get_user(self, uidb64: str) -> Any:
        require_passwords()
        return super().get_user(uidb64)

    def form_valid(self, form: NewPasswordForm) -> HttpResponse:
        unlock(form.user)
        site_log.record(site_log.ACCOUNT, form.user, "Set a password by a link")
        return super().form_valid(form)


@login_not_required
def setup(request: HttpRequest, code: str) -> HttpResponse:
    if not users.is_setup_code(code):
        return render(request, "accounts/link_gone.html", status=404)
    known = request.user if isinstance(request.user, User) else None
    form = (forms.Form if known else NewAccountForm)(sent(request))

    def create() -> None:
        if known:
            return users.become_first_administrator(code, known)
        require_passwords()
        values = dict(form.cleaned_data)
        password = values.pop("password")
        login(request, users.create_first_account(code, values, password), BACKEND)
        return None

    if succeeds(form, create):
        return redirect("home")
    return render(request, "accounts/setup.html", {"form": form})


def account(request: HttpRequest) -> HttpResponse:
    user = user_of(request)
    details = MailedProfileForm if settings.MAIL_IS_SET_UP else ProfileForm
    known = {name: getattr(user, name) for name in details.base_fields}
    profile = details(sent(request, "profile"), initial=known)
    if succeeds(profile, lambda: users.update_profile(user, profile.cleaned_data)):
        messages.success(request, "Your details are saved.")
        return redirect("account")
    password = ChangePasswordForm(user, sent(request, "password"))
    if password.is_bound:
        require_passwords()
    if succeeds(password, password.save):
        update_session_auth_hash(request, user)
        site_log.record(site_log.ACCOUNT, user, "Changed their password")
        messages.success(request, "Your password is changed.")
        return redirect("account")
    context = {
        "profile": profile,
        "password": password,
        "linked": subject_of(user),
        "groups": Group.objects.filter(memberships__user=user),
    }
    return render(request, "accounts/account.html", context)
