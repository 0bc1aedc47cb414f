"""A project's form header, scoring settings, criteria and probability tables."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.methods.catalogue import fit_methods
from apps.methods.errors import Invalid
from apps.methods.probabilities import PO_PRESETS, pd_preset, po_preset
from apps.methods.standards import STANDARD
from apps.methods.study import Settings
from apps.projects import operations
from apps.projects.editing import Edit
from apps.projects.fields import KINDS, PROJECT_FIELDS
from apps.projects.models import Member
from apps.web import forms
from apps.web.home import SCALES
from apps.web.method_picker import offer
from apps.web.pages import page, project_form, saves, sent

CUT_RULES = {
    "scree": "Where the risk drops off (scree plot)",
    "pareto": "A Pareto share (%)",
    "limit": "A fixed limit",
    "top": "The top N rows",
}
GRP_FORMS = {"equations": "By the paper's equations", "published": "As published (unsafe)"}
TABLES = ("po_table", "pd_table")
TABLE_TITLES = ("Chance it occurs (PO)", "Chance it is caught (PD)")


class HeaderForm(forms.EditForm):
    name = forms.line("Name", required=True)
    kind = forms.choice("Kind of FMEA", forms.titled(KINDS))
    number = forms.line("FMEA number")
    item = forms.line("Item or process")
    customer = forms.line("Customer")
    responsibility = forms.line("Responsibility")
    prepared_by = forms.line("Prepared by")
    company = forms.line("Company")
    location = forms.line("Location")
    model_year = forms.line("Model year or programme")
    confidentiality = forms.line("Confidentiality")
    currency = forms.line("Currency", placeholder="EUR")
    start_date = forms.day("Start date")
    key_date = forms.day("Key date")
    revision_date = forms.day("Revision date")
    description = forms.paragraph("Description")


class ScoringForm(forms.EditForm):
    scale = forms.choice("Rating scale", SCALES, "Fixed by the first rating or session.")
    leading_method = forms.choice("Leading method", {})
    cut_rule = forms.choice("Critical rows are set by", CUT_RULES)
    cut_value = forms.figure("Share, limit or N", "Not needed for the cliff.")
    cost_unit = forms.figure("Cost unit u (MRPN)", "Empty: the smallest cost above 0.")
    grp_form = forms.choice("GRP form", GRP_FORMS)
    xi = forms.figure("GRP coefficient ξ", "Above 0 and up to 1; usually 0.5.")

    def __init__(self, data: Any, settings: Settings) -> None:
        current = {name: forms.typed(value) for name, value in asdict(settings).items()}
        super().__init__(data, initial=current)
        self.fields["leading_method"] = forms.choice(
            "Leading method", offer(settings, None).choices(), "It decides which rows are critical."
        )
        unused = ["scale"] * (settings.profile != STANDARD)
        for name in unused + ["grp_form", "xi"] * (not settings.in_force.rates_detection):
            del self.fields[name]


def _saved(request: HttpRequest) -> HttpResponse:
    messages.success(request, "Saved.")
    return redirect(request.get_full_path())


def _settings_page(request: HttpRequest, seat: Member, name: str, **context: Any) -> HttpResponse:
    return page(request, seat, f"settings/{name}.html", section=name, **context)


@project_form()
def header(request: HttpRequest, seat: Member) -> HttpResponse:
    form = HeaderForm(sent(request), initial=forms.initial(seat.project, PROJECT_FIELDS))
    if saves(form, seat, lambda edit: operations.update_header(edit, *form.edits())):
        return _saved(request)
    return _settings_page(request, seat, "header", form=form)


@project_form()
def scoring(request: HttpRequest, seat: Member) -> HttpResponse:
    form = ScoringForm(sent(request), seat.project.scoring)
    if saves(form, seat, lambda edit: operations.update_settings(edit, form.edits()[0])):
        return _saved(request)
    return _settings_page(
        request, seat, "scoring", form=form, fit=fit_methods(seat.project.scoring)
    )


@project_form()
def criteria(request: HttpRequest, seat: Member) -> HttpResponse:
    profile, factor = seat.project.profile, request.GET.get("factor", "")
    factor = factor if factor in profile.by_key else "severity"
    form, scale = forms.Form(sent(request)), profile.scale(factor)
    for score, text in reversed(list(enumerate(seat.project.criteria[factor], 1))):
        form.fields[f"score_{score}"] = forms.line(scale.named(scale.values[score - 1]))
        form.initial[f"score_{score}"] = text

    def save(edit: Edit) -> None:
        operations.update_criteria(edit, {factor: list(reversed(form.cleaned_data.values()))})

    if saves(form, seat, save):
        return _saved(request)
    return _settings_page(request, seat, "criteria", form=form, factor=profile.by_key[factor])


def _as_odds(probability: float) -> str:
    odds = round(1 / probability)
    return f"1 in {odds:,}" if odds > 1 and 1 / odds == probability else forms.typed(probability)


@project_form()
def tables(request: HttpRequest, seat: Member) -> HttpResponse:
    settings, preset = seat.project.scoring, request.POST.get("preset", "")
    form, factors = forms.Form(sent(request)), settings.in_force.factors[1:]
    shown = ([*map(_as_odds, settings.po)], [*map(forms.typed, settings.pd)])
    names: dict[str, list[str]] = {}
    for table, factor, texts in zip(TABLES, factors, shown, strict=False):
        names[table] = [f"{table}[{index}]" for index in range(len(factor.scale))]
        for name, value in zip(names[table], factor.scale.values, strict=True):
            label = f"{table[:2].upper()} for rating {factor.scale.named(value)}"
            form.fields[name] = forms.line(label, "", False, **{"aria-label": label})
        form.initial.update(zip(names[table], texts, strict=False))

    def save(edit: Edit) -> None:
        values: dict[str, object]
        if preset in PO_PRESETS:
            values = {"po_table": po_preset(settings.scale, preset)}
        elif preset == "detection":
            values = {"pd_table": pd_preset(settings.scale)}
        elif preset:
            raise Invalid("There is no such preset.")
        else:
            typed = {
                table: [form.cleaned_data[name] for name in own] for table, own in names.items()
            }
            values = {table: texts if any(texts) else None for table, texts in typed.items()}
        operations.update_settings(edit, values)

    if saves(form, seat, save):
        return _saved(request)
    columns = [
        (
            title,
            factor,
            [
                (factor.scale.named(v), form[n])
                for v, n in zip(factor.scale.values, own, strict=True)
            ],
        )
        for title, factor, own in zip(TABLE_TITLES, factors, names.values(), strict=False)
    ]
    context = {"form": form, "columns": columns, "presets": settings.profile == STANDARD}
    return _settings_page(request, seat, "tables", **context)
