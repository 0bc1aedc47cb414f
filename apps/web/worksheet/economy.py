"""The economy calculator of one row. It keeps its figures and proposes a rating."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from apps.methods.economy import MAX_INPUTS, economy_rating, economy_ratio
from apps.methods.errors import Invalid
from apps.methods.scale import BEFORE
from apps.projects.editing import Edit, find
from apps.projects.models import Member
from apps.ratings.cells import Place
from apps.ratings.operations import agree, rate
from apps.web import forms
from apps.web.pages import page, project_form, saves, sent
from apps.worksheets.operations import update_part

PARTS = ("period", "element", "month", "amount")
SPARE_LINES = 4


class EconomyForm(forms.Form):
    units = forms.figure("Units made")
    unit_price = forms.figure("Price per unit")
    best = forms.figure("The industry's best E", "Output over input at the best known plant.")

    def __init__(self, data: Any, figures: dict[str, Any]) -> None:
        super().__init__(data, initial={key: forms.typed(value) for key, value in figures.items()})
        stored = figures.get("inputs", [])
        posted = sum(name.startswith("amount") for name in data or ())
        self.count = min(max(len(stored) + SPARE_LINES, posted), MAX_INPUTS)
        for index in range(self.count):
            period = forms.choice("Period", forms.titled(("production", "construction")))
            lines = (period, forms.line("Element"), forms.figure("Month"), forms.figure("Amount"))
            for part, field in zip(PARTS, lines, strict=True):
                field.widget.attrs["aria-label"] = f"{field.label} of input {index + 1}"
                self.fields[f"{part}{index}"] = field
                if index < len(stored):
                    self.initial[f"{part}{index}"] = forms.typed(stored[index][part])

    def lines(self) -> list[list[Any]]:
        return [[self[f"{part}{index}"] for part in PARTS] for index in range(self.count)]

    def store(self, edit: Edit, row_id: int) -> None:
        data = self.cleaned_data
        filled = [i for i in range(self.count) if data[f"element{i}"] or data[f"amount{i}"]]
        entries = [{part: data[f"{part}{index}"] for part in PARTS} for index in filled]
        figures = {name: data[name] for name in ("units", "unit_price", "best")}
        figures["inputs"] = [entry | {"month": entry["month"] or 1} for entry in entries]
        row = find(edit.project.causes.all(), row_id, "row")
        try:
            update_part(edit, row, {"economy_figures": figures})
        except Invalid as error:
            for number, index in enumerate(filled):
                if f"inputs[{number}]." in error.field:
                    error.field = f"{error.field.rpartition('.')[2]}{index}"
            raise


@project_form()
def economy(request: HttpRequest, seat: Member, row_id: int) -> HttpResponse:
    project = seat.project
    row = get_object_or_404(project.causes, pk=row_id)
    form = EconomyForm(sent(request, "save"), row.economy_figures or {})
    if saves(form, seat, lambda edit: form.store(edit, row_id)):
        messages.success(request, "The figures are saved.")
        return redirect(request.path)
    ratio = proposed = None
    if row.economy_figures:
        ratio = economy_ratio(row.economy_figures)
        proposed = economy_rating(ratio, row.economy_figures["best"], project.scale)
    give = agree if request.POST.get("use") == "agreed" else rate
    button = forms.Form(request.POST if proposed and "use" in request.POST else None)
    if saves(button, seat, lambda edit: give(edit, Place(row, BEFORE, "economy"), proposed)):
        return redirect(f"{reverse('worksheet', args=[project.pk])}?row={row.pk}&column=economy")
    context = {"row": row, "form": form, "button": button, "ratio": ratio, "proposed": proposed}
    return page(request, seat, "worksheet/economy.html", **context)
