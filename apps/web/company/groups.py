"""The administrator's pages for groups and folders."""

from django.conf import settings
from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from apps.accounts.models import Group, User
from apps.company import folders as folder_operations
from apps.company import groups as operations
from apps.projects.models import Folder, Grant
from apps.projects.sharing import one_of_the_site
from apps.web import forms
from apps.web.company.duties import account_field, accounts
from apps.web.pages import sent, succeeds
from apps.web.people import for_administrators
from apps.web.team import grant_form


class NameForm(forms.Form):
    name = forms.line("Name", required=True)


@for_administrators
def groups(request: HttpRequest, admin: User) -> HttpResponse:
    form, made = NameForm(sent(request)), []
    if settings.OIDC:
        form.fields["from_provider"] = forms.tick(
            "The company login fills it", "Then spell its name exactly as the provider does."
        )
    if succeeds(form, lambda: made.append(operations.add_group(admin, **form.cleaned_data))):
        return redirect("group", made[0].pk)
    counts = {
        "people": Count("memberships", distinct=True),
        "roles": Count("grants", distinct=True),
    }
    every = Group.objects.annotate(**counts).order_by("from_provider", "name")
    return render(request, "company/groups.html", {"form": form, "groups": every})


@for_administrators
def group(request: HttpRequest, admin: User, group_id: int) -> HttpResponse:
    it = get_object_or_404(Group, pk=group_id)
    adding = forms.Form(sent(request, "add"))
    adding.fields["username"] = account_field("Add a person")
    naming = NameForm(sent(request, "rename"), initial={"name": it.name})
    if sent(request, "delete"):
        operations.delete_group(admin, it)
        messages.success(request, f"The group {it} is deleted.")
        return redirect("groups")
    if leaving := request.POST.get("remove"):
        operations.take_from_group(admin, it, one_of_the_site(User, leaving))
    if (
        leaving
        or succeeds(adding, lambda: operations.add_to_group(admin, it, **adding.cleaned_data))
        or succeeds(naming, lambda: operations.rename_group(admin, it, **naming.cleaned_data))
    ):
        messages.success(request, "Saved.")
        return redirect(request.path)
    context = {
        "group": it,
        "people": User.objects.filter(memberships__group=it).order_by("folded_username"),
        "grants": it.grants.select_related("project", "folder"),
    }
    context |= {"adding": adding, "naming": naming, "accounts": accounts()}
    return render(request, "company/group.html", context)


@for_administrators
def folders(request: HttpRequest, admin: User) -> HttpResponse:
    form, new = NameForm(sent(request)), Folder()
    if succeeds(form, lambda: folder_operations.name_folder(admin, new, **form.cleaned_data)):
        return redirect("folder", new.pk)
    every = Folder.objects.annotate(count=Count("projects")).prefetch_related("grants__group")
    context = {"form": form, "folders": every.order_by("folded_name")}
    return render(request, "company/folders.html", context)


@for_administrators
def folder(request: HttpRequest, admin: User, folder_id: int) -> HttpResponse:
    it = get_object_or_404(Folder, pk=folder_id)
    naming = NameForm(sent(request, "rename"), initial={"name": it.name})
    if sent(request, "delete"):
        folder_operations.delete_folder(admin, it)
        messages.success(request, f"The folder {it} is deleted.")
        return redirect("folders")
    if withdrawn := request.POST.get("withdraw"):
        given = get_object_or_404(it.grants, pk=one_of_the_site(Grant, withdrawn).pk)
        folder_operations.withdraw_from_folder(admin, given)
    if granted := request.POST.get("group"):
        values = {"group": granted, "role": request.POST.get("role")}
        folder_operations.grant_in_folder(admin, it, values)
    if (
        withdrawn
        or granted
        or succeeds(naming, lambda: folder_operations.name_folder(admin, it, **naming.cleaned_data))
    ):
        messages.success(request, "Saved.")
        return redirect(request.path)
    grants = it.grants.select_related("group").annotate(people=Count("group__memberships"))
    context = {"folder": it, "naming": naming, "grant_form": grant_form()}
    context |= {"grants": grants.order_by("pk"), "count": it.projects.count()}
    return render(request, "company/folder.html", context)
