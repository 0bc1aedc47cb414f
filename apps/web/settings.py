"""A project's form header, scoring settings, criteria and probability tables."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from apps.methods.catalogue import METHODS
from apps.methods.errors import Invalid
from apps.methods.probabilities import PO_PRESETS, pd_preset, po_preset
from apps.methods.scale import FACTORS
from apps.projects import operations
from apps.projects.editing import Edit
from apps.projects.fields import KINDS, PROJECT_FIELDS
from apps.projects.models import Member
from apps.web import forms
from apps.web.home import SCALES
from apps.web.pages import page, project_form, saves, sent

CUT_RULES = {
    "scree": "The cliff in the scree plot",
    "pareto": "A Pareto share (%)",
    "limit": "A fixed limit",
    "top": "The top N rows",
}
GRP_FORMS = {"equations": "By the paper's equations", "published": "As published (unsafe)"}
TABLES = ("po_table", "pd_table")


class HeaderForm(forms.EditForm):
    name = forms.line("Name", required=True)
    kind = forms.choice("Kind of FMEA", forms.titled(KINDS))
    number = forms.line("FMEA number")
    item = forms.line("Item or process")
    customer = forms.line("Customer")
    responsibility = forms.line("Responsibility")
    prepared_by = forms.line("Prepared by")
    currency = forms.line("Currency", placeholder="EUR")
    start_date = forms.day("Start date")
    key_date = forms.day("Key date")
    revision_date = forms.day("Revision date")
    description = forms.paragraph("Description")


class ScoringForm(forms.EditForm):
    scale = forms.choice("Rating scale", SCALES, "Fixed by the first rating or session.")
    leading_method = forms.choice(
        "Leading method",
        {key: method.name for key, method in METHODS.items()},
        "It decides which rows are critical.",
    )
    cut_rule = forms.choice("Critical rows are set by", CUT_RULES)
    cut_value = forms.figure("Share, limit or N", "Not needed for the cliff.")
    cost_unit = forms.figure("Cost unit u (MRPN)", "Empty: the smallest cost above 0.")
    grp_form = forms.choice("GRP form", GRP_FORMS)
    xi = forms.figure("GRP coefficient ξ", "Above 0 and up to 1; usually 0.5.")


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
    current = {name: forms.typed(value) for name, value in asdict(seat.project.scoring).items()}
    form = ScoringForm(sent(request), initial=current)
    if saves(form, seat, lambda edit: operations.update_settings(edit, form.edits()[0])):
        return _saved(request)
    return _settings_page(request, seat, "scoring", form=form)


@project_form()
def criteria(request: HttpRequest, seat: Member) -> HttpResponse:
    factor = request.GET.get("factor", "")
    factor = factor if factor in FACTORS else FACTORS[0]
    form = forms.Form(sent(request))
    for score, text in reversed(list(enumerate(seat.project.criteria[factor], 1))):
        form.fields[f"score_{score}"] = forms.line(str(score))
        form.initial[f"score_{score}"] = text

    def save(edit: Edit) -> None:
        operations.update_criteria(edit, {factor: list(reversed(form.cleaned_data.values()))})

    if saves(form, seat, save):
        return _saved(request)
    return _settings_page(request, seat, "criteria", form=form, factor=factor, factors=FACTORS)


def _as_odds(probability: float) -> str:
    odds = round(1 / probability)
    return f"1 in {odds:,}" if odds > 1 and 1 / odds == probability else forms.typed(probability)


@project_form()
def tables(request: HttpRequest, seat: Member) -> HttpResponse:
    settings, preset = seat.project.scoring, request.POST.get("preset", "")
    ratings = range(settings.scale)
    form = forms.Form(sent(request))
    for index in ratings:
        for table, text in zip(
            TABLES, (_as_odds(settings.po[index]), forms.typed(settings.pd[index])), strict=True
        ):
            label = f"{table[:2].upper()} for rating {index + 1}"
            form.fields[f"{table}[{index}]"] = forms.line(label, "", False, **{"aria-label": label})
            form.initial[f"{table}[{index}]"] = text

    def save(edit: Edit) -> None:
        values: dict[str, object]
        if preset in PO_PRESETS:
            values = {"po_table": po_preset(settings.scale, preset)}
        elif preset == "detection":
            values = {"pd_table": pd_preset(settings.scale)}
        elif preset:
            raise Invalid("There is no such preset.")
        else:
            values = {t: [form.cleaned_data[f"{t}[{index}]"] for index in ratings] for t in TABLES}
        operations.update_settings(edit, values)

    if saves(form, seat, save):
        return _saved(request)
    rows = [[form[f"{table}[{index}]"] for table in TABLES] for index in ratings]
    return _settings_page(request, seat, "tables", form=form, rows=rows)
