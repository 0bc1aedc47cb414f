"""Making invitation links, and joining by one."""

from ipaddress import ip_address
from typing import Any
from urllib.parse import urlsplit

import segno
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe

from apps.accounts.links import outside_link
from apps.accounts.models import User
from apps.accounts.users import draft_user
from apps.methods import inputs
from apps.methods.errors import at
from apps.projects import invitations
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, RATER, VIEWER
from apps.projects.models import Invitation, Member
from apps.projects.team import team_of
from apps.web import forms
from apps.web.accounts import AFTER_LOGIN, BACKEND, PASSWORD_RULE, require_passwords
from apps.web.pages import back, page, project_edit, project_view, sent, succeeds

LIFETIMES = {168: "A week", 4: "Four hours", 24: "A day", 720: "30 days"}


class JoinForm(forms.Form):
    name = forms.line("Your name", required=True, autofocus=True, autocomplete="name")
    password = forms.secret("Choose a password", PASSWORD_RULE)


def _only_this_computer(link: str) -> bool:
    host = urlsplit(link).hostname or ""
    try:
        return ip_address(host).is_loopback or ip_address(host).is_unspecified
    except ValueError:
        return host == "localhost"


def invitation_view(request: HttpRequest, invitation: Invitation) -> dict[str, Any]:
    link = outside_link(request, reverse("join", args=[invitations.code_of(invitation)]))
    code = segno.make_qr(link).svg_inline(
        omitsize=True, light="#fff", border=3, svgclass="qr", title="QR code of the invitation"
    )
    return {
        "it": invitation,
        "link": link,
        "qr": mark_safe(code),
        "local": _only_this_computer(link),
    }


def standing_invitation(request: HttpRequest, seat: Member) -> dict[str, Any] | None:
    """For a facilitator's board: the link by which anyone joins as a rater."""
    valid = invitations.open_invitations().filter(project=seat.project, seat=None, role=RATER)
    invitation = valid.first() if seat.may_facilitate else None
    return invitation_view(request, invitation) if invitation else None


@project_view(FACILITATOR)
def invite(request: HttpRequest, seat: Member) -> HttpResponse:
    form = forms.Form()
    unclaimed = {
        member.pk: f"The seat of {member}" for member in team_of(seat.project).filter(user=None)
    }
    form.fields["seat"] = forms.choice("For", {"": "Anyone with the link", **unclaimed})
    form.fields["role"] = forms.choice("Newcomers join as", forms.titled((RATER, VIEWER)))
    form.fields["hours"] = forms.choice("Valid for", LIFETIMES)
    valid = invitations.open_invitations().filter(project=seat.project)[:50]
    shown = [invitation_view(request, invitation) for invitation in valid]
    local = _only_this_computer(outside_link(request, "/"))
    return page(request, seat, "team/invite.html", form=form, invitations=shown, local=local)


@project_edit(FACILITATOR)
def change_invitation(request: HttpRequest, edit: Edit) -> HttpResponse:
    if (pk := request.POST.get("revoke", "")).isdecimal():
        invitations.revoke(edit, get_object_or_404(edit.project.invitations, pk=pk[:18]))
    else:
        sent_values = request.POST.dict().items()
        invitations.invite(edit, {k: v for k, v in sent_values if k in ("seat", "role", "hours")})
    return back(request)


@login_not_required
def join(request: HttpRequest, code: str) -> HttpResponse:
    invitation = invitations.invitation_for(code)
    if invitation is None:
        return render(request, "accounts/link_gone.html", status=404)
    known = request.user if isinstance(request.user, User) else None
    form = (forms.Form if known else JoinForm)(
        sent(request), initial={"name": invitation.seat or ""}
    )
    seats = []
    if settings.OIDC and not known:
        request.session[AFTER_LOGIN] = request.path

    def enter() -> None:
        if known:
            seats.append(invitations.join(code, known))
            return
        require_passwords()
        with at("name"):
            name = inputs.name(form.cleaned_data["name"])
        account = {"name": name, "username": invitations.free_username(name)}
        user = draft_user(account, form.cleaned_data["password"])
        seats.append(invitations.join(code, user))
        login(request, user, BACKEND)
        messages.success(request, f"Welcome. To log in again, your username is {user.username}.")

    if not succeeds(form, enter):
        return render(request, "team/join.html", {"form": form, "invitation": invitation})
    session = invitation.project.sessions.filter(closed=False).first()
    gathering = invitation.project.gatherings.filter(revealed=False).first()
    newer = gathering and not (session and session.opened_at > gathering.opened_at)
    if gathering and newer and seats[0].has_role(RATER):
        return redirect("idea_card", invitation.project_id, gathering.pk)
    if session and seats[0].has_role(RATER):
        return redirect("card", invitation.project_id, session.pk)
    return redirect("rate" if seats[0].has_role(RATER) else "worksheet", invitation.project_id)
