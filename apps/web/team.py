"""The team page."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.accounts.models import Group
from apps.projects import sharing
from apps.projects import team as operations
from apps.projects.access import grants_in, group_role, projects_of, role_with
from apps.projects.editing import Edit, find
from apps.projects.fields import FACILITATOR, MEMBER_FIELDS, RATER, ROLES
from apps.projects.models import Member
from apps.web import forms
from apps.web.pages import page, project_edit, project_form, saves, sent, user_of


class MemberForm(forms.Form):
    name = forms.line("Name")
    department = forms.line("Department")
    role = forms.choice("Role", forms.titled(ROLES))
    weight = forms.figure("Weight", "2 counts twice as much as 1.")


class NewMemberForm(MemberForm):
    username = forms.line("Username", "Empty: a seat that you rate for.", autocapitalize="none")

    field_order = ["username"]


@project_form()
def team(request: HttpRequest, seat: Member) -> HttpResponse:
    form = NewMemberForm(sent(request), initial={"role": RATER, "weight": "1"})
    if saves(form, seat, lambda edit: operations.add_member(edit, form.cleaned_data)):
        messages.success(request, "The member is added.")
        return redirect("team", seat.project_id)
    members = seat.project.members.select_related("user").order_by("removed", "id")
    return page(request, seat, "team/team.html", form=form, members=members, **_shared(seat))


def grant_form() -> forms.Form | None:
    """Nobody meets groups until the site has one."""
    form, groups = (
        forms.Form(auto_id="grant_%s"),
        {each.pk: str(each) for each in Group.objects.all()},
    )
    form.fields["group"] = forms.choice("Group", groups)
    form.fields["role"] = forms.choice("Its role", forms.titled(ROLES))
    return form if groups else None


def _shared(seat: Member) -> dict[str, Any]:
    grants = grants_in(seat.project).select_related("group", "folder")
    return {
        "grants": grants.annotate(people=Count("group__memberships")).order_by("pk"),
        "grant_form": grant_form() if seat.has_role(FACILITATOR) else None,
    }


def still_in(request: HttpRequest, edit: Edit, name: str) -> HttpResponse:
    """Back to that page of the project, unless the user has just shut themselves out."""
    inside = projects_of(user_of(request)).filter(pk=edit.project.pk).exists()
    return redirect(name, edit.project.pk) if inside else redirect("home")


@project_edit(FACILITATOR)
def groups(request: HttpRequest, edit: Edit) -> HttpResponse:
    if "withdraw" in request.POST:
        sharing.withdraw(edit, find(edit.project.grants.all(), request.POST["withdraw"], "group"))
    else:
        sharing.grant(edit, {name: request.POST.get(name) for name in ("group", "role")})
    messages.success(request, "Saved.")
    return still_in(request, edit, "team")


@project_form(FACILITATOR)
def member(request: HttpRequest, seat: Member, member_id: int) -> HttpResponse:
    shown = get_object_or_404(seat.project.members, pk=member_id)
    form = MemberForm(sent(request), initial=forms.initial(shown, MEMBER_FIELDS))

    def save(edit: Edit) -> None:
        operations.update_member(edit, edit.project.members.get(pk=member_id), form.cleaned_data)

    if saves(form, seat, save):
        messages.success(request, "Saved.")
        shown.refresh_from_db()
        held = shown.user and role_with(shown, group_role(shown.user, seat.project))
        if held and not shown.has_role(held):
            messages.warning(request, f"{shown} is still a {held} here, through a group.")
        return redirect("team", seat.project_id)
    return page(request, seat, "team/member.html", form=form, member=shown)


@project_edit(FACILITATOR)
def remove(request: HttpRequest, edit: Edit, member_id: int) -> HttpResponse:
    leaving = get_object_or_404(edit.project.members, pk=member_id)
    keep = request.POST.get("ratings") != "drop"
    operations.remove_member(edit, leaving, keep)
    messages.success(
        request, f"{leaving} is removed; their ratings {'still' if keep else 'no longer'} count."
    )
    if leaving.user and group_role(leaving.user, edit.project):
        messages.warning(request, f"{leaving} can still read this project, through a group.")
    return still_in(request, edit, "team")
