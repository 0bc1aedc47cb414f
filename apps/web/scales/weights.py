"""Factor weights by pairwise comparison, and the rules of the fuzzy method."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.methods.formulas import fuzzy
from apps.methods.priorities import LEVEL_NAMES
from apps.methods.profile import Profile
from apps.methods.scale import FACTORS
from apps.methods.weights import Weighing, pairs_of, weigh
from apps.projects.editing import Edit
from apps.projects.models import Member
from apps.projects.operations import update_settings
from apps.web import forms
from apps.web.pages import page, project_form, saves, sent, succeeds

# Saaty's scale; the even numbers lie between these.
STRENGTHS = {3: " (somewhat)", 5: " (clearly)", 7: " (far)", 9: " (beyond compare)"}
ANSWERS = {n: f"{n} {LEVEL_NAMES[letter]}" for n, letter in enumerate("LMH", 1)}


def _comparisons(profile: Profile, data: object) -> forms.Form:
    form = forms.Form(data)
    for pair in pairs_of(FACTORS):
        one, other = map(profile.name_of, pair.split(":"))
        times = {n: f"{n} times as much{STRENGTHS.get(n, '')}" for n in range(2, 10)}
        options = {
            **({"": "Leave economy out"} if "economy" in pair else {}),
            **{str(n): f"{one}, {words}" for n, words in reversed(times.items())},
            "1": "Both alike",
            **{f"1/{n}": f"{other}, {words}" for n, words in times.items()},
        }
        form.fields[pair] = forms.choice(f"{one} or {other.lower()}?", options)
        form.initial[pair] = "" if "economy" in pair else "1"
    return form


@project_form()
def weights(request: HttpRequest, seat: Member) -> HttpResponse:
    profile, found = seat.project.profile, list[Weighing]()
    form = _comparisons(profile, sent(request, "use") or request.GET or None)
    clearing = forms.Form(sent(request, "clear"))

    def use(edit: Edit) -> None:
        rounded = {factor: round(weight, 6) for factor, weight in found[0].weights.items()}
        update_settings(edit, {"factor_weights": rounded})

    weighed = succeeds(form, lambda: found.append(weigh(form.cleaned_data)))
    if (weighed and sent(request, "use") and saves(form, seat, use)) or saves(
        clearing, seat, lambda edit: update_settings(edit, {"factor_weights": None})
    ):
        messages.success(request, "Saved.")
        return redirect(request.path)
    own = seat.project.scoring.factor_weights or {}
    return page(
        request,
        seat,
        "settings/weights.html",
        form=form,
        main=[field for field in form if "economy" not in field.name],
        with_economy=[field for field in form if "economy" in field.name],
        found=found[0] if found else None,
        current={key: own[key] / sum(own.values()) for key in FACTORS if key in own},
        problems=[*form.non_field_errors(), *clearing.non_field_errors()],
    )


@project_form()
def rules(request: HttpRequest, seat: Member) -> HttpResponse:
    project, form = seat.project, forms.Form(sent(request))
    names = [factor.name.lower() for factor in project.profile.factors]
    for at, (rule, answer) in enumerate(
        zip(fuzzy.RULES, fuzzy.answers_of(project.scoring), strict=True)
    ):
        when = ", ".join(f"{name} {term}" for name, term in zip(names, rule, strict=False))
        field = form.fields[f"fuzzy_rules[{at}]"] = forms.choice(when, ANSWERS)
        field.widget.attrs["aria-label"] = when
        form.initial[f"fuzzy_rules[{at}]"] = answer

    def save(edit: Edit) -> None:
        answers = None if "usual" in request.POST else list(form.cleaned_data.values())
        update_settings(edit, {"fuzzy_rules": answers})

    if saves(form, seat, save):
        messages.success(request, "Saved.")
        return redirect(request.path)
    fields = list(form)
    lines = [(*fuzzy.RULES[at][:2], fields[at : at + 3]) for at in range(0, len(fields), 3)]
    return page(request, seat, "settings/rules.html", form=form, lines=lines, terms=fuzzy.TERMS)
