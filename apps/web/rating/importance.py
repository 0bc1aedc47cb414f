"""How much each factor matters, rated once for the whole project."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.methods.errors import Invalid
from apps.methods.scale import IMPORTANCE
from apps.projects.editing import Edit
from apps.projects.models import Member
from apps.ratings.cells import Place
from apps.ratings.operations import rate
from apps.ratings.standing import Standings
from apps.web import forms
from apps.web.pages import page, project_form, saves, sent
from apps.web.raters import chosen_seat, seats_to_rate_for


@project_form()
def importance(request: HttpRequest, seat: Member) -> HttpResponse:
    project, rater = seat.project, chosen_seat(seat, request.GET.get("as"))
    places = [Place(project, IMPORTANCE, factor) for factor in project.profile.by_key]
    standings = Standings.of(project, places)
    form = forms.Form(sent(request))
    for place in places:
        voice = standings[place].voice_of(rater)
        form.fields[place.factor] = forms.line(
            project.profile.name_of(place.factor), placeholder="M"
        )
        form.initial[place.factor] = voice.belief.text if voice else ""

    def save(edit: Edit) -> None:
        for place in places:
            try:
                rate(edit, place, form.cleaned_data[place.factor], seat=rater)
            except Invalid as error:
                raise Invalid(error.message, place.factor) from None

    if saves(form, seat, save):
        messages.success(request, "Saved.")
        return redirect(request.get_full_path())
    return page(
        request,
        seat,
        "rating/importance.html",
        form=form,
        rater=rater,
        raters=seats_to_rate_for(seat),
        standings=[standings[place] for place in places],
    )
