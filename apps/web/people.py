"""The administrator's page: accounts, and links that set a password."""

from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from apps.accounts.links import outside_link
from apps.accounts.models import User
from apps.accounts.users import draft_user, save_user
from apps.web import forms
from apps.web.pages import sent, succeeds, user_of

SWITCHES = {"active": "is_active", "admin": "is_admin"}


class PersonForm(forms.Form):
    name = forms.line("Name")
    username = forms.line("Username", required=True, autocapitalize="none")
    email = forms.line("Email", type="email")


def password_path(user: User) -> str:
    """Works once, for three days."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password_reset_confirm", args=[uid, default_token_generator.make_token(user)])


def people(request: HttpRequest) -> HttpResponse:
    admin = user_of(request)
    if not admin.is_admin:
        raise PermissionDenied("Only an administrator manages accounts.")
    form, person = PersonForm(sent(request, "add")), None
    if succeeds(form, lambda: save_user(draft_user(form.cleaned_data, None))):
        form, person = PersonForm(), User.objects.named(form.cleaned_data["username"])
    elif request.method == "POST" and not form.is_bound:
        others = User.objects.exclude(pk=admin.pk)
        person = get_object_or_404(others, username=request.POST.get("username", ""))
        if switch := SWITCHES.get(request.POST.get("do", "")):
            others.filter(pk=person.pk).update(**{switch: not getattr(person, switch)})
            return redirect("people")
    link = outside_link(request, password_path(person)) if person else ""
    everyone = User.objects.order_by("username")
    context = {"form": form, "people": everyone, "person": person, "link": link}
    return render(request, "accounts/people.html", context)
