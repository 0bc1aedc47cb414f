"""The panels for a failure mode's effects and for the items of a cost."""

import json
from typing import Any

from django.http import HttpRequest

from apps.methods.errors import Invalid
from apps.methods.inputs import cost_total
from apps.projects.editing import Edit, find
from apps.projects.models import Member
from apps.web import forms
from apps.web.pages import saves, sent
from apps.worksheets import deleting, operations
from apps.worksheets.fields import AFFECTS, COST_ITEMS
from apps.worksheets.models import Cause


class EffectForm(forms.EditForm):
    name = forms.paragraph("Effect")
    affects = forms.choice("Whom it hits", {**AFFECTS, "": "Not stated"})


def effects_panel(request: HttpRequest, seat: Member, row: Cause) -> dict[str, Any]:
    pk = request.POST.get("effect", "")
    form = EffectForm(sent(request), prefix=f"effect{pk}")
    deletions: list[int] = []

    def change(edit: Edit) -> None:
        mode = find(edit.project.modes.all(), row.mode_id, "failure mode")
        if request.POST.get("do") == "add":
            operations.add_effect(edit, mode, {})
        elif request.POST.get("do") == "undo":
            deleting.undo_deletion(edit, int(pk) if pk.isdecimal() else 0)
        elif request.POST.get("do") == "delete":
            deletions.append(deleting.delete_part(edit, find(mode.effects.all(), pk, "effect")))
        else:
            operations.update_part(edit, find(mode.effects.all(), pk, "effect"), *form.edits())

    saved = saves(form, seat, change)
    listed = []
    for effect in row.mode.effects.all():
        stored = {"name": effect.name, "affects": effect.affects}
        refused = form.errors and pk == str(effect.pk)
        listed.append(
            (effect, form if refused else EffectForm(initial=stored, prefix=f"effect{effect.pk}"))
        )
    elsewhere = form.errors and all(shown is not form for _, shown in listed)
    problems = form.non_field_errors() if elsewhere else []
    return {"effects": listed, "saved": saved, "problems": problems, "deletions": deletions}


def _cost_form(field: str, stored: object, data: Any) -> forms.Form:
    items = stored if isinstance(stored, dict) else {}
    form = forms.Form(data, initial={name: forms.typed(value) for name, value in items.items()})
    for name in dict.fromkeys([*COST_ITEMS[field], *items]):
        form.fields[name] = forms.figure(name.capitalize())
    form.fields["seen"], form.initial["seen"] = forms.hidden(), json.dumps(stored, sort_keys=True)
    return form


def cost_panel(request: HttpRequest, seat: Member, row: Cause, field: str) -> dict[str, Any]:
    form = _cost_form(field, getattr(row, field), sent(request))

    def save(edit: Edit) -> None:
        items = dict(form.cleaned_data)
        cause = find(edit.project.causes.all(), row.pk, "row")
        current = getattr(cause, field)
        if items.pop("seen") != (now := json.dumps(current, sort_keys=True)):
            theirs = forms.typed(cost_total(current))
            form.data = {**request.POST.dict(), "seen": now}
            raise Invalid(f"Someone else changed this to “{theirs}”. Save again to replace that.")
        operations.update_part(edit, cause, {field: items})

    if saved := saves(form, seat, save):
        row.refresh_from_db()
        form = _cost_form(field, getattr(row, field), None)
    return {"form": form, "saved": saved, "total": cost_total(getattr(row, field))}
