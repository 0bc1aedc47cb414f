"""The list of projects, and the ways to start one."""

from typing import Any

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import Truncator
from django.views.decorators.http import require_POST

from apps.accounts.models import User
from apps.actions.digest import open_actions
from apps.actions.models import overdue
from apps.comments.mentions import link_to, mentions_of
from apps.comments.models import Comment
from apps.exchange.examples import EXAMPLES, example_document
from apps.exchange.storing import import_project
from apps.methods.standards import OWN, STANDARD
from apps.profiles.saving import creating_with
from apps.projects.access import seats_of
from apps.projects.fields import KINDS
from apps.projects.models import Member, Project
from apps.ratings.questions import owed_by
from apps.records.releases import make_release
from apps.records.reuse import similar_modes
from apps.reviews import following
from apps.scoring.models import RiskPoint
from apps.scoring.runs import due_projects
from apps.scoring.trend import trends
from apps.web import forms
from apps.web.pages import sent, succeeds, user_of
from apps.web.scales.starting import profile_to_start, starts

SCALES = {10: "1–10 (usual)", 5: "1–5"}
MENTIONS_SHOWN = 10


class NewProjectForm(forms.Form):
    name = forms.line("Name", required=True, autofocus=True)
    kind = forms.choice("Kind of FMEA", forms.titled(KINDS))
    profile = forms.hidden()
    scale = forms.choice("Rating scale", SCALES)

    def create(self, user: User) -> Project:
        values = dict(self.cleaned_data)
        key = values.pop("profile") or STANDARD
        values["scale"] = values["scale"] if key == STANDARD else 10
        with creating_with(user, values, profile_to_start(key)) as edit:
            return edit.project


def _sparkline(points: list[RiskPoint]) -> str:
    """The corners of a line in a box 80 wide and 20 high, with zero at the bottom."""
    top = max(point.restated_rpn for point in points) or 1
    return " ".join(
        f"{80 * i / (len(points) - 1):.0f},{20 - 20 * p.restated_rpn / top:.1f}"
        for i, p in enumerate(points)
    )


def _overview(user: User, seats: list[Member]) -> list[dict[str, Any]]:
    ids = [seat.project_id for seat in seats]
    risk, from_elsewhere = trends(ids), following.waiting(user, seats)
    counted = open_actions().filter(project__in=ids).values("project")
    actions = {
        each["project"]: each
        for each in counted.annotate(open=Count("pk"), late=Count("pk", filter=overdue()))
    }
    owed = dict(
        owed_by([seat for seat in seats if seat.may_edit])
        .order_by()
        .values_list("session__project")
        .annotate(Count("pk"))
    )
    updating = set(due_projects().filter(pk__in=ids).values_list("pk", flat=True))
    lines = []
    for seat in seats:
        pk = seat.project_id
        line = {
            "seat": seat,
            "actions": actions.get(pk),
            "owed": owed.get(pk),
            "waiting": from_elsewhere.get(pk, ()),
            "updating": pk in updating,
        }
        if points := risk.get(pk):
            line |= {
                "now": points[-1],
                "first": points[0],
                "change": points[-1].restated_rpn - points[0].restated_rpn,
            }
            line["spark"] = _sparkline(points) if len(points) > 1 else ""
        lines.append(line)
    return lines


def _mention(comment: Comment) -> dict[str, Any]:
    thread = comment.thread
    names = filter(None, (thread.row.ref, thread.row.mode.name, thread.row.name))
    about = " · ".join(Truncator(name).chars(60) for name in names)
    return {"comment": comment, "project": thread.project, "about": about, "link": link_to(thread)}


def _mentions(user: User) -> dict[str, Any]:
    waiting = mentions_of(user)
    lines = [_mention(mention.comment) for mention in waiting[:MENTIONS_SHOWN]]
    older = waiting.count() - MENTIONS_SHOWN if len(lines) == MENTIONS_SHOWN else 0
    return {"mentions": lines, "older_mentions": older}


def home(request: HttpRequest) -> HttpResponse:
    seats = list(
        seats_of(user_of(request)).select_related("project").order_by("-project__updated_at")
    )
    context = {
        "lines": _overview(user_of(request), [seat for seat in seats if not seat.project.archived]),
        "archived": [seat.project for seat in seats if seat.project.archived],
        "examples": EXAMPLES,
        **_mentions(user_of(request)),
    }
    return render(request, "home/home.html", context)


def new_project(request: HttpRequest) -> HttpResponse:
    form, made = NewProjectForm(sent(request)), []
    picked = request.POST.get("profile") or STANDARD
    if succeeds(form, lambda: made.append(form.create(user_of(request)))):
        to_set_up = picked == OWN or made[0].profile.matrix_note
        return redirect("settings_scales" if to_set_up else "worksheet", made[0].pk)
    context = {"form": form, "starts": starts(), "picked": picked}
    return render(request, "home/new_project.html", context)


@require_POST
def open_example(request: HttpRequest, key: str) -> HttpResponse:
    if key not in EXAMPLES:
        raise Http404
    user, example = user_of(request), EXAMPLES[key]
    *others, project = (
        import_project(user, example_document(name), f"the {key} example")
        for name in (*example.companions, key)
    )
    for made in [*others, project] if others else ():
        make_release(user, made.pk, "The example as it came", [])
    for other in others:
        messages.info(request, f"Your projects now have “{other}” too.")
    if project.structured:
        return redirect("structure", project.pk)
    return redirect(f"{reverse('ranking', args=[project.pk])}?method={example.method}")


def suggestions(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"modes": similar_modes(user_of(request), request.GET.get("q", ""))})
