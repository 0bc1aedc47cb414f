"""The columns that show more in a project with a structure: links, and what flows along them."""

from apps.exchange.sheets.own_headings import join_effects
from apps.grid.writing import Writes
from apps.methods import inputs
from apps.methods.folding import fold
from apps.methods.report import shown
from apps.methods.scale import AFTER, BEFORE
from apps.projects.editing import EditConflict
from apps.ratings.cells import Place
from apps.structure.loading import load_elements, store
from apps.structure.operations import functions_of
from apps.web.worksheet.cells import Rated, Score, Shown, Text, Typed
from apps.web.worksheet.window import Above, RowView
from apps.worksheets.blocks import Level
from apps.worksheets.links import next_links
from apps.worksheets.models import FailureMode
from apps.worksheets.operations import update_part
from apps.worksheets.structure_fields import FUNCTION_FIELDS, whole


def _by_causes(row: RowView) -> list[Above]:
    """The failures above that list this one as a cause, and that no effect here names."""
    named = {each.link.upper for each in row.above if each.link.effect}
    return list(
        {each.link.upper: each for each in row.above if each.link.upper not in named}.values()
    )


def _worst_below(row: RowView, stage: str) -> Shown:
    found: Shown = row.results[stage].get("analysed_below", {}) if stage == BEFORE else {}
    return found


def _from_below(cell: Shown, worst: Shown, value: str) -> Shown:
    hint = f"Analysed below: this is {worst['ref']}, the worst row there"
    return cell | {"shown": value, "mark": "faint", "hint": hint, "copy": ""}


class LinkedEffects(Text):
    def read(self, row: RowView) -> Shown:
        cell, others = super().read(row), _by_causes(row)
        parts = cell.get("parts", [cell])
        for part, effect in zip(parts, row.effects, strict=True):
            if effect.link:
                part |= {"note": "linked", "hint": "This is a failure of a higher element"}
        inherited = {each.link.effect: each.severity[BEFORE] for each in row.above}
        if "copy" in cell:
            own = (row.standings[Place(e, BEFORE, "severity")].rating for e in row.effects)
            rated = zip(row.effects, own, strict=True)
            cell["copy"] = join_effects([(e.name, inherited.get(e.pk, s)) for e, s in rated])
        names = "\n".join(each.link.upper_name for each in others)
        if others and len(parts) == 1 and not cell["text"]:
            cell |= {"shown": names, "note": "linked", "hint": "This failure is a cause there"}
        elif others:
            parts[-1]["note"] = "also " + names.replace("\n", "; ")
        return cell

    def write(self, writes: Writes, cell: Typed) -> None:
        """What is shown of the failures above, pasted back, is no effect of its own."""
        above = (
            [] if cell.effect.name else next_links(writes.edit.project, [cell.row.mode_id], up=True)
        )
        if not above or cell.text.split() != " ".join(link.upper_name for link in above).split():
            super().write(writes, cell)


class LinkedCause(Text):
    def read(self, row: RowView) -> Shown:
        cell = super().read(row)
        if worst := _worst_below(row, BEFORE):
            cell["note"] = f"analysed below, in {worst['ref']}"
        elif row.cause.link:
            cell["note"] = f"linked: {row.cause.work_element[:40]}"
        return cell


class LinkedRating(Rated):
    def _inherited(self, above: Above) -> Shown:
        value = above.severity[self.stage]
        same = self.stage == AFTER and value == above.severity[BEFORE]
        hint = f"From “{above.link.upper_name[:80]}”, and rated where it arises"
        told = {"shown": "" if same else self.scale.named(value), "value": value, "hint": hint}
        return {
            "text": "",
            **told,
            "note": "" if same or not value else "from above",
            "stays": True,
        }

    def read(self, row: RowView) -> Shown:
        cell = super().read(row)
        if not self.per_effect:
            worst = _worst_below(row, self.stage)
            return _from_below(cell, worst, self.scale.named(worst[self.factor])) if worst else cell
        parts = cell.get("parts", [cell])
        linked = {each.link.effect: each for each in row.above}
        for at, effect in enumerate(row.effects):
            if effect.pk in linked:
                parts[at] = self._inherited(linked[effect.pk])
        other = max(_by_causes(row), key=lambda each: each.severity[self.stage] or 0, default=None)
        highest = max(part.get("value") or 0 for part in parts)
        if other and (value := other.severity[self.stage] or 0) > highest:
            if len(parts) == 1 and not highest:
                parts[0] = self._inherited(other)
            elif self.stage == BEFORE and len(parts) == 1:
                own = {"text": parts[0]["text"], "note": f"from above; here {parts[0]['shown']}"}
                parts[0] = self._inherited(other) | own | {"copy": self.scale.named(value)}
            elif self.stage == BEFORE:
                parts[-1]["note"] = f"{self.scale.named(value)} from above"
        if self.stage == BEFORE and len(parts) > 1:
            cell["copy"] = self.scale.named(row.results[BEFORE][self.factor])
        return cell if len(parts) > 1 else parts[0]

    def write(self, writes: Writes, cell: Typed) -> None:
        """An inherited severity that is pasted over itself, or cleared, stays as it is."""
        if self.per_effect and cell.seen is None and self.stage == BEFORE:
            text, effects = cell.text.strip(), cell.effects
            same = map(self.scale.named, writes.inherited(effects[0]))
            if text in same or (not text and all(effect.link for effect in effects)):
                return
        super().write(writes, cell)


class LinkedScore(Score):
    def read(self, row: RowView) -> Shown:
        cell, worst = super().read(row), _worst_below(row, self.stage)
        if not worst or self.method == "criticality":
            return cell
        return _from_below(cell, worst, shown(worst["risk_level" if self.lettered else "rpn"]))


class OfFunction(Text):
    """The name or the requirement of the failure mode's own function."""

    @property
    def level(self) -> Level:
        return "mode"

    def text_of(self, mode: FailureMode) -> str:
        step, name = mode.process, "name" if self.field == "function" else self.field
        own = (each[name] for each in step.functions if each["key"] == mode.function)
        return str(next(own, "" if step.functions else getattr(step, self.field)))

    def read(self, row: RowView) -> Shown:
        return {"text": self.text_of(row.cause.mode)}

    def write(self, writes: Writes, cell: Typed) -> None:
        """Another name is another function: one that the element has, or a new one."""
        edit, text = writes.edit, inputs.text(cell.text)
        mode = edit.project.modes.select_related("process").get(pk=cell.row.mode_id)
        if (current := self.text_of(mode)) == text:
            return
        if cell.seen not in (None, current):
            raise EditConflict(self.field, current)
        structure = load_elements(edit.project, mode.process_id)
        functions = functions_of(edit, structure, mode.process)
        mode.refresh_from_db()
        own = next((each for each in functions if each["key"] == mode.function), None)
        if self.field == "function":
            named = (each for each in functions if fold(each["name"]) == fold(text))
            alone = own and not mode.process.modes.filter(function=own["key"]).exclude(pk=mode.pk)
            own = next(named, own if alone and text else None)
        if own is None and text:
            functions.append(own := whole({}, FUNCTION_FIELDS))
        if own and (
            self.field != "function"
            or fold(own["name"]) != fold(text)
            or own["key"] == mode.function
        ):
            own["name" if self.field == "function" else self.field] = text
        structure.touch(structure.element[mode.process_id])
        store(edit, structure)
        update_part(edit, mode, {"function": own["key"] if own else ""})
