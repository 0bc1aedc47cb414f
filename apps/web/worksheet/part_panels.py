"""The panels for a failure mode's effects and for the items of a cost."""

import json
from functools import partial
from typing import Any

from django.http import HttpRequest

from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.inputs import cost_total
from apps.projects.editing import Edit, find
from apps.projects.models import Member
from apps.structure.falls import Falls
from apps.web import forms
from apps.web.pages import saves, sent, succeeds
from apps.worksheets import deleting, operations
from apps.worksheets.fields import AFFECTS, COST_ITEMS
from apps.worksheets.models import Cause, Effect


class EffectForm(forms.EditForm):
    name = forms.paragraph("Effect")
    affects = forms.choice("Whom it hits", {**AFFECTS, "": "Not stated"})


def _effect_form(effect: Effect, data: Any = None) -> EffectForm:
    prefix, stored = f"effect{effect.pk}", {"name": effect.name, "affects": effect.affects}
    was_shown = data is not None and f"{prefix}-name" in data
    return EffectForm(data if was_shown else None, initial=stored, prefix=prefix)


def _change_effects(
    edit: Edit, mode_id: int, typed: dict[Effect, EffectForm], pressed: str
) -> int | None:
    """Whichever button was pressed, all that was typed is saved. Returns a deletion's number."""
    mode = find(edit.project.modes.all(), mode_id, "failure mode")

    def save(effect: Effect, form: EffectForm) -> None:
        operations.update_part(edit, find(mode.effects.all(), effect.pk, "effect"), *form.edits())

    for effect, form in typed.items():
        if form.is_bound and not succeeds(form, partial(save, effect, form)):
            raise Invalid("Nothing was saved; see below.")
    verb, _, number = pressed.partition(" ")
    if verb == "add":
        operations.add_effect(edit, mode, {})
    elif verb == "undo":
        deleting.undo_deletion(edit, int(inputs.amount(number)))
    elif verb == "delete":
        return deleting.delete_part(edit, find(mode.effects.all(), number, "effect"))
    return None


def effects_panel(request: HttpRequest, seat: Member, row: Cause) -> dict[str, Any]:
    data, button = sent(request), forms.Form(sent(request))
    # An effect that a colleague has just deleted still shows, with what was typed into it.
    shown = Effect.with_deleted.filter(mode=row.mode_id)
    typed = {effect: _effect_form(effect, data) for effect in shown}
    typed = {
        e: form
        for e, form in typed.items()
        if not e.deleted_in or (form.is_bound and form.has_changed())
    }
    deletions: list[int | None] = []
    fell: list[str] = []

    def save(edit: Edit) -> None:
        falls = Falls(edit, row.mode_id) if edit.project.structured else None
        deletions.append(_change_effects(edit, row.mode_id, typed, data.get("do", "")))
        fell.append(falls.in_words() if falls else "")

    saved = saves(button, seat, save)
    if saved:
        typed = {effect: _effect_form(effect) for effect in row.mode.effects.all()}
    return {
        "effects": typed,
        "saved": saved,
        "problems": button.non_field_errors() if button.is_bound else [],
        "fell": "".join(fell),
        "deletion": deletions[0] if deletions else None,
    }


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
