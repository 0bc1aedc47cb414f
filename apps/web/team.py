"""The team page."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.projects import team as operations
from apps.projects.editing import Edit
from apps.projects.fields import FACILITATOR, MEMBER_FIELDS, RATER, ROLES
from apps.projects.models import Member
from apps.web import forms
from apps.web.pages import page, project_edit, project_form, saves, sent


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
    return page(request, seat, "team/team.html", form=form, members=members)


@project_form(FACILITATOR)
def member(request: HttpRequest, seat: Member, member_id: int) -> HttpResponse:
    shown = get_object_or_404(seat.project.members, pk=member_id)
    form = MemberForm(sent(request), initial=forms.initial(shown, MEMBER_FIELDS))

    def save(edit: Edit) -> None:
        operations.update_member(edit, edit.project.members.get(pk=member_id), form.cleaned_data)

    if saves(form, seat, save):
        messages.success(request, "Saved.")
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
    return redirect("home") if leaving == edit.seat else redirect("team", edit.project.pk)
