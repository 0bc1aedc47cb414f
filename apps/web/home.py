"""The list of projects, and the ways to start one."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from apps.exchange.examples import EXAMPLES, example_document
from apps.exchange.storing import import_project
from apps.projects.access import seats_of
from apps.projects.fields import KINDS
from apps.projects.operations import create_project
from apps.web import forms
from apps.web.pages import sent, succeeds, user_of

SCALES = {10: "1–10 (usual)", 5: "1–5"}


class NewProjectForm(forms.Form):
    name = forms.line("Name", required=True, autofocus=True)
    kind = forms.choice("Kind of FMEA", forms.titled(KINDS))
    scale = forms.choice("Rating scale", SCALES, "Fixed once the project has a rating.")


def home(request: HttpRequest) -> HttpResponse:
    seats = seats_of(user_of(request)).select_related("project").order_by("-project__updated_at")
    return render(request, "home/home.html", {"seats": seats, "examples": EXAMPLES})


def new_project(request: HttpRequest) -> HttpResponse:
    form, made = NewProjectForm(sent(request)), []
    if succeeds(form, lambda: made.append(create_project(user_of(request), form.cleaned_data))):
        return redirect("worksheet", made[0].pk)
    return render(request, "home/new_project.html", {"form": form})


@require_POST
def open_example(request: HttpRequest, key: str) -> HttpResponse:
    if key not in EXAMPLES:
        raise Http404
    project = import_project(user_of(request), example_document(key), f"the {key} example")
    return redirect(f"{reverse('ranking', args=[project.pk])}?method={EXAMPLES[key].method}")
