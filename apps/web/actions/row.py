"""One row's competing actions side by side, and its re-rating."""

import math
from collections.abc import Mapping
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from apps.actions import operations
from apps.actions.models import Action
from apps.methods.choice import advice, highest_factors, in_priority_order
from apps.methods.errors import Invalid
from apps.methods.profile import Profile
from apps.methods.report import why_act
from apps.methods.scale import AFTER, BEFORE
from apps.projects.editing import Edit, find
from apps.projects.models import Member
from apps.projects.snapshot import snapshot
from apps.ratings.cells import Place
from apps.ratings.operations import agree, rate
from apps.ratings.standing import Standing
from apps.scoring.results import latest
from apps.web import forms
from apps.web.actions.forms import ActionForm, ExpectedForm, redesignable
from apps.web.pages import page, project_form, saves, sent
from apps.web.worksheet.link_panels import severity_in_the_net
from apps.web.worksheet.window import RowView, row_views


class NoActionForm(forms.Form):
    no_action_reason = forms.paragraph("Why no action is needed")


def _after_places(view: RowView, profile: Profile) -> dict[str, tuple[str, Place]]:
    places = {}
    for effect in view.effects:
        rated = view.standings[Place(effect, BEFORE, "severity")].rating
        if effect.link or (view.above and not (effect.name or rated)):
            continue
        of = f" of {effect.name[:40]}" if len(view.effects) > 1 else ""
        places[f"after_{effect.pk}"] = f"S after{of}", Place(effect, AFTER, "severity")
    return places | {
        f"after_{f.key}": (f"{f.letter} after", Place(view.cause, AFTER, f.key))
        for f in profile.factors[1:]
    }


def _overruled(standing: Standing) -> str:
    given = f" {standing.group_named}" if standing.challenged else " ratings"
    return f"The agreed {standing.agreed_named} stands over the members'{given}."


def _after_form(request: HttpRequest, seat: Member, view: RowView) -> forms.EditForm:
    form = forms.EditForm(sent(request, "re_rate"))
    for name, (label, place) in _after_places(view, seat.project.profile).items():
        standing, before = (
            view.standings[place],
            view.standings[place._replace(stage=BEFORE)].named,
        )
        voice = standing.voice_of(seat)
        was = f"was {before or 'unrated'}"
        form.fields[name] = (
            forms.level(label, standing.scale, was)
            if seat.may_facilitate
            else forms.line(label, placeholder=was)
        )
        if standing.challenged or (standing.cell.agreed and not seat.may_facilitate):
            form.fields[name].help_text = _overruled(standing)
        own = standing.cell.agreed if seat.may_facilitate else voice and voice.belief.worded
        # Left empty, so that typing the same value again counts as a new re-rating.
        overtaken = standing.cell.rested_on and view.results[BEFORE]["unconfirmed"]
        form.initial[name] = "" if overtaken else forms.typed(own)
    return form


def _re_rate(edit: Edit, view: RowView, form: forms.EditForm) -> None:
    places = _after_places(view, edit.project.profile)
    for name, typed in form.edits()[0].items():
        try:
            (agree if edit.seat.may_facilitate else rate)(edit, places[name][1], typed)
        except Invalid as error:
            doubt = " To rate with doubt, open a session on the risk after action."
            message = error.message + doubt if edit.seat.may_facilitate else error.message
            raise Invalid(message, name) from None


def _press(request: HttpRequest, edit: Edit, row_id: int) -> None:
    """The buttons under an alternative, and the one that links another row's action."""
    verb, _, pk = request.POST["press"].partition(" ")
    action = find(edit.project.actions.all(), pk or request.POST.get("action"), "action")
    if verb == "link":
        if not action.expectations.filter(cause=row_id).exists():
            operations.expect(edit, action, find(edit.project.causes.all(), row_id, "row"), {})
    else:
        operations.update_action(edit, action, {"chosen": verb == "choose"})


@project_form()
def row_actions(request: HttpRequest, seat: Member, row_id: int) -> HttpResponse:
    project, profile = seat.project, seat.project.profile
    with snapshot():
        row = get_object_or_404(project.causes, pk=row_id)
        [view] = row_views(project, [row.pk], None)
        actions = Action.objects.filter(expectations__cause=row).select_related("owner").in_bulk()
    before = view.results[BEFORE]
    proposal, expected = (
        ActionForm(
            sent(request, "propose"), profile, failures=redesignable(project, [row.mode_id])
        ),
        ExpectedForm(sent(request, "propose"), profile, before),
    )
    excuse = NoActionForm(
        sent(request, "excuse"), initial={"no_action_reason": row.no_action_reason}
    )
    after, button = (
        _after_form(request, seat, view),
        forms.Form(request.POST if "press" in request.POST else None),
    )

    def propose(edit: Edit) -> None:
        values = proposal.with_dimensions(proposal.cleaned_data)
        operations.propose_action(edit, values, {row: expected.cleaned_data})

    if (
        (expected.is_valid() and saves(proposal, seat, propose, also=expected))
        or saves(
            excuse,
            seat,
            lambda e: operations.record_no_action(e, row, excuse.cleaned_data["no_action_reason"]),
        )
        or saves(after, seat, lambda edit: _re_rate(edit, view, after))
        or saves(button, seat, lambda edit: _press(request, edit, row.pk))
    ):
        messages.success(request, "Saved.")
        return redirect(request.path)
    others = project.actions.exclude(pk__in=actions).order_by("-pk")[:200]
    context: dict[str, Any] = {
        "row": before,
        "product": _product(before, profile, with_letters=True),
        "results": view.results,
        "why": [reason for reason in why_act(before) if reason != "Critical"]
        + _critical(seat, row.pk),
        "advice": advice(before, profile),
        "shares_severity": row.mode.causes.count() > 1
        and any(_lowers_severity(a, before) for a in before["actions"]),
        "highest": _highest_in_words(before, profile),
        "alternatives": [
            {**a, "action": actions[a["id"]], "product": _product(a["expected"], profile)}
            for a in in_priority_order(before["actions"])
        ],
        "has_money": any(a["saving"] is not None for a in before["actions"]),
        "others": [action for action in others if operations.may_update(seat, action)],
        "problems": button.non_field_errors(),
    }
    if project.structured:
        context |= severity_in_the_net(project, row)
    return page(
        request,
        seat,
        "actions/row.html",
        proposal=proposal,
        expected=expected,
        excuse=excuse,
        after=after,
        **context,
    )


def _lowers_severity(action: dict[str, Any], row: dict[str, Any]) -> bool:
    return bool((action["expected"]["severity"] or math.inf) < (row["severity"] or 0))


def _product(ratings: Mapping[str, Any], profile: Profile, with_letters: bool = False) -> str:
    return " × ".join(
        f"{f.letter} " * with_letters + (f.scale.named(ratings[f.key]) or "–")
        for f in profile.factors
    )


def _highest_in_words(row: dict[str, Any], profile: Profile) -> str:
    factors = [profile.by_key[key] for key in highest_factors(row, profile)]
    named = " and ".join(f"{f.letter} {f.scale.named(row[f.key])}" for f in factors)
    return f"The row's highest {'ratings are' if len(factors) > 1 else 'rating is'} {named}."


def _critical(seat: Member, row_id: int) -> list[str]:
    """The cut depends on all rows, so this comes from the stored results."""
    outcome, _ = latest(seat.project, wait=0.5)
    place = outcome.place_of(row_id) if outcome else None
    return (
        ["Critical"]
        if outcome and place is not None and outcome.stages[BEFORE].critical[place]
        else []
    )
