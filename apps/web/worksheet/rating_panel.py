"""The panel of a rating cell: criteria, members' beliefs, the agreed value and the calculator."""

from typing import Any

from django.http import HttpRequest

from apps.methods.beliefs import parse_belief
from apps.methods.probabilities import propose
from apps.methods.scale import BEFORE, GRADE_NAMES, GRADES, IMPORTANCE, Scale, written
from apps.projects.editing import Edit, find
from apps.projects.models import Member, Project
from apps.ratings import operations
from apps.ratings.cells import Place, of_effect
from apps.ratings.standing import Standings
from apps.web import forms
from apps.web.pages import saves, sent, succeeds, whole_number
from apps.web.raters import chosen_seat
from apps.web.worksheet.cells import Rated
from apps.web.worksheet.grid import typing_as
from apps.worksheets.models import Cause
from apps.worksheets.operations import update_part

DATA_KINDS = {
    "rate": "A failure rate",
    "defects": "Defects in a lot",
    "ppm": "Parts per million",
    "mtbf": "MTBF and operating time",
    "sigma": "± sigma",
    "cpk": "Cpk",
}


class BeliefForm(forms.Form):
    belief = forms.line("Belief", placeholder="7, 6-8, H, L:0.4 M:0.6, ?")
    reason = forms.line("Reason (optional)")


class AgreedForm(forms.Form):
    prefix = "agreed"

    value = forms.figure("Agreed value")
    reason = forms.line("Why (optional)")
    seen = forms.hidden()


class DismissalForm(forms.Form):
    prefix = "dismissal"

    reason = forms.line("Why it is no safety concern")


class OccurrenceForm(forms.Form):
    kind = forms.choice("You have", DATA_KINDS)
    rate = forms.line("Failure rate", placeholder="0.2%, 0.002 or 1 in 500")
    defects = forms.figure("Defective units")
    lot = forms.figure("Units in the lot")
    ppm = forms.figure("ppm")
    mtbf = forms.figure("MTBF")
    time = forms.figure("Operating time, in the same unit")
    sigma = forms.figure("Sigma to each limit")
    cpk = forms.figure("Cpk")


def criteria_list(project: Project, stage: str, factor: str) -> list[tuple[str, str, str]]:
    """What to type, its label and what it means, highest first."""
    if stage == IMPORTANCE:
        return [(g, "", f"{n} importance") for g, n in zip(GRADES, GRADE_NAMES, strict=True)][::-1]
    scale = project.profile.scale(factor)
    levels = zip(scale.values, project.criteria[factor], strict=True)
    return [(written(value), scale.label_of(value), text) for value, text in levels][::-1]


def _calculate(request: HttpRequest, seat: Member, place: Place) -> dict[str, Any]:
    using = sent(request, "use")
    form = OccurrenceForm(sent(request, "calculate") or using)
    found: dict[str, Any] = {"calculator": form}

    def work_out() -> None:
        figures = form.cleaned_data
        po, scale = seat.project.scoring.po, seat.project.profile.occurrence
        proposal = found["proposal"] = propose(figures["kind"], figures, po, scale)
        found["rate"], found["proposed"] = proposal.rate, proposal.rating

    def use(edit: Edit) -> None:
        field = "p_occurrence" if place.stage == BEFORE else "after_p_occurrence"
        update_part(
            edit, find(edit.project.causes.all(), place.owner.pk, "row"), {field: found["rate"]}
        )
        _give(request, edit, place, found["proposed"])

    found["used"] = succeeds(form, work_out) and using is not None and saves(form, seat, use)
    return found


def _give(request: HttpRequest, edit: Edit, place: Place, value: object) -> None:
    """As if the value were typed into the cell."""
    if rater := typing_as(edit.seat, request.GET.get("as")):
        operations.rate(edit, place, value, seat=rater)
    else:
        operations.agree(edit, place, value)


def rating_panel(request: HttpRequest, seat: Member, row: Cause, column: Rated) -> dict[str, Any]:
    project, rater = seat.project, chosen_seat(seat, request.GET.get("as"))
    effects = list(row.mode.effects.all()) if of_effect(column.stage, column.factor) else []
    places = [Place(effect, column.stage, column.factor) for effect in effects]
    places = places or [Place(row, column.stage, column.factor)]
    wanted = whole_number(request, "effect")
    place = next((place for place in places if place.owner.pk == wanted), places[0])

    belief, agreed = BeliefForm(sent(request, "rate")), AgreedForm(sent(request, "agree"))
    dismissal, button = DismissalForm(sent(request, "dismiss")), forms.Form(sent(request, "accept"))
    picked = forms.Form(request.POST if "score" in request.POST else None)
    calculated = {}
    if column.factor == "occurrence" and column.stage != IMPORTANCE and project.scoring.po:
        calculated = _calculate(request, seat, place)
    saved = (
        calculated.get("used")
        or saves(
            belief, seat, lambda e: operations.rate(e, place, **belief.cleaned_data, seat=rater)
        )
        or saves(agreed, seat, lambda e: operations.agree(e, place, **agreed.cleaned_data))
        or saves(
            dismissal,
            seat,
            lambda e: operations.dismiss_concern(e, place, **dismissal.cleaned_data),
        )
        or saves(button, seat, lambda e: operations.accept(e, place))
        or saves(
            picked,
            seat,
            lambda e: _give(request, e, place, _picked_score(request, seat, column.scale)),
        )
    )

    standings = Standings.of(project, places)
    standing = standings[place]
    if not belief.errors:
        own = standing.voice_of(rater)
        belief = BeliefForm(
            initial={"belief": own.belief.worded, "reason": own.reason} if own else {}
        )
    value = forms.typed(standing.cell.agreed)
    if agreed.errors:
        agreed.data = {**request.POST.dict(), "agreed-seen": value}
    else:
        agreed = AgreedForm(initial={"value": value, "seen": value})
    if not column.scale.graded or column.scale.labels:
        low, high = (column.scale.label_of(v) or written(v) for v in column.scale.values[:2])
        belief.fields["belief"].widget.attrs["placeholder"] = f"{low}, {low}-{high}, ?"
        agreed.fields["value"].widget.attrs.pop("inputmode")
    current = written(standing.rating or 0)
    if column.stage == IMPORTANCE and standing.rating:
        current = GRADES[int(column.scale.grade_of(standing.rating)) - 1]
    return {
        "saved": saved,
        "place": place,
        "standing": standing,
        "others": [(other.owner, standings[other]) for other in places] if len(places) > 1 else [],
        "criteria": criteria_list(project, column.stage, column.factor),
        "current": current,
        "factor": project.profile.name_of(column.factor),
        "rater": rater,
        "belief": belief,
        "agreed": agreed,
        "dismissal": dismissal,
        "problems": [*button.non_field_errors(), *picked.non_field_errors()],
        **calculated,
    }


def _picked_score(request: HttpRequest, seat: Member, scale: Scale) -> object:
    """An agreed value must be a score, so a picked grade stands for its working rating there."""
    picked = request.POST["score"]
    if typing_as(seat, request.GET.get("as")):
        return picked
    return parse_belief(picked, scale).working_rating
