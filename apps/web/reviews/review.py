"""The review page: base, ours and theirs side by side."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.projects.editing import editing
from apps.projects.fields import FACILITATOR
from apps.projects.models import Member
from apps.reviews import applying, deciding, fields, impact, preparing
from apps.reviews.comparing import ADDED, CHANGED, CONFLICT, REMOVED, Change
from apps.reviews.deciding import Decision, Decisions
from apps.reviews.models import Review
from apps.reviews.state import ACTION
from apps.web.pages import page, project_form, user_of
from apps.web.reviews.marked_words import Runs, as_text, marked

PER_PAGE = 100
# Each state's title, and the tone of its tag.
STATES = {
    CONFLICT: ("Conflict", "risk"),
    CHANGED: ("Changed", "info"),
    ADDED: ("Added", "good"),
    REMOVED: ("Removed", "warn"),
}


def _priority(change: Change) -> list[str]:
    """In parts that are kept on one line each."""
    if not (move := change.priority):
        return []
    before, after = (impact.in_words(move[when]) for when in ("before", "after"))
    if move["before"] is None:
        return [after]
    row = f"{move['ref']}: " * (move["ref"] != change.ref)
    if move["after"] is None:
        return [row + before, "→ no longer ranked"]
    return [f"{row}stays {before}"] if before == after else [row + before, f"→ {after}"]


def _sides(change: Change) -> list[tuple[str, Runs, bool]]:
    """Each with its title, and whether a narrow screen can do without it."""
    base, ours, theirs = (
        as_text(value, change.name) for value in (change.base, change.ours, change.theirs)
    )
    if not change.name:
        return [
            ("Base", marked(base, ours), base in ("", ours)),
            ("Ours", marked(ours, base), not ours),
            ("Theirs", marked(theirs, None), not theirs),
        ]
    has_base = change.base is not None or change.state == CHANGED
    return [
        ("Base", marked(base, theirs), False),
        ("Ours", marked(ours, base if has_base else theirs), False),
        ("Theirs", marked(theirs, base if has_base else ours), False),
    ]


def _line(change: Change, decision: Decision, profile: Profile) -> dict[str, Any]:
    what = fields.title(change.kind, change.name, profile)
    of = " of the action" * (change.kind == ACTION and change.name not in ("", "name"))
    state, tone = STATES[change.state]
    return {
        "change": change,
        "decision": decision,
        "what": what,
        "where": " · ".join(filter(None, (change.ref, what + of))),
        "subject": change.subject if change.name else "",
        "state": state,
        "tone": tone,
        "sides": _sides(change),
        "priority": _priority(change),
    }


def _kinds(
    changes: Sequence[Change], decisions: Decisions, profile: Profile
) -> list[dict[str, Any]]:
    """The states and the fields, by which changes are shown and decided together."""
    titles = {state: title for state, (title, _) in STATES.items()}
    titles |= {c.field: fields.title(c.kind, c.name, profile) for c in changes if c.name}
    counts = Counter(kind for c in changes for kind in (c.state, c.field))
    taken = Counter(kind for c in changes if decisions[c.id].taken for kind in (c.state, c.field))
    return [
        {
            "key": key,
            "title": title,
            "count": counts[key],
            "taken": taken[key],
            "is_state": key in STATES,
        }
        for key, title in titles.items()
        if counts[key]
    ]


def _read_choices(sent: QueryDict, changes: Sequence[Change], decisions: Decisions) -> None:
    for change in changes:
        if (choice := sent.get(f"change-{change.id}")) is not None:
            reason = inputs.reason(str(sent.get(f"reason-{change.id}", ""))[:2000])
            decisions[change.id] = Decision(choice == "take", reason)
    for name, taken in (("take_all", True), ("keep_all", False)):
        if name in sent:
            deciding.decide_all(changes, decisions, sent[name], taken)


def _left(changes: Sequence[Change], decisions: Decisions, kind: str) -> int:
    return sum(kind in (c.state, c.field) and not decisions[c.id].taken for c in changes)


def _act(request: HttpRequest, seat: Member, review: Review) -> HttpResponse:
    sent, user = request.POST, user_of(request)
    if sent.get("do") == "compare":
        preparing.compare_again(seat, review)
        return redirect(request.path)
    if sent.get("do") == "discard":
        with editing(user, seat.project_id) as edit:
            applying.discard(edit, review)
        return redirect("family" if review.kind != Review.SHEET else "exports", seat.project_id)
    if sent.get("compared") != str(review.revision) or review.state != Review.OPEN:
        raise Invalid("This review has changed since you opened it. Look at it again.")
    changes = preparing.changes_of(review)
    decisions = deciding.in_force(changes, review.decisions)
    _read_choices(sent, changes, decisions)
    if (kind := sent.get("take_all")) and (left := _left(changes, decisions, kind)):
        messages.warning(request, f"“Take all” passed over {left:,} to be decided one by one.")
    Review.objects.filter(pk=review.pk, revision=review.revision).update(
        decisions=deciding.stored(changes, decisions)
    )
    if sent.get("do") != "apply":
        query = QueryDict(str(sent.get("go", request.GET.urlencode())))
        return redirect(f"{request.path}?{query.urlencode()}")
    with editing(user, seat.project_id) as edit:
        review.refresh_from_db(fields=["state", "revision"])
        taken = applying.apply(edit, review, decisions)
    said = f"Took {taken:,} of {len(changes):,} change{'s' * (len(changes) != 1)}."
    messages.success(request, said + " Undo takes them all back." * bool(taken))
    return redirect("worksheet", seat.project_id)


@project_form(FACILITATOR)
def review(request: HttpRequest, seat: Member, review_id: int) -> HttpResponse:
    project = seat.project
    found = preparing.opened(seat, get_object_or_404(project.reviews.defer("offer"), pk=review_id))
    if request.method == "POST":
        return _act(request, seat, found)
    changes, show = preparing.changes_of(found), request.GET.get("show", "")
    decisions = deciding.in_force(changes, found.decisions)
    shown = [change for change in changes if show in ("", change.state, change.field)]
    lines = Paginator(shown, PER_PAGE).get_page(request.GET.get("page"))
    is_open = found.state == Review.OPEN
    return page(
        request,
        seat,
        "reviews/review.html",
        review=found,
        source=found.follow.source if found.follow else None,
        stale=is_open and found.revision != project.revision,
        deciding=is_open and found.revision == project.revision and seat.may_facilitate,
        count=len(changes),
        taken=sum(decision.taken for decision in decisions.values()),
        kinds=_kinds(changes, decisions, project.profile),
        show=show,
        pages=lines,
        lines=[_line(change, decisions[change.id], project.profile) for change in lines],
        back=reverse("exports" if found.kind == Review.SHEET else "family", args=[project.pk]),
    )
