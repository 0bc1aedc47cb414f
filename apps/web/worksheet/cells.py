"""The kinds of worksheet column: how each shows a row, and what typing into it does.

A cell goes to the browser as a dict. `text` is what an editor starts from, and is absent where
nothing can be typed. `of` names what the cell belongs to, which rows may share. `shown`, `note`,
`mark` and `hint` are for display.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

from apps.exchange.control_plan import plan_line
from apps.methods.errors import Invalid
from apps.methods.inputs import cost_total
from apps.methods.report import shown
from apps.methods.scale import AFTER, BEFORE, EXPECTED, IMPORTANCE
from apps.projects.editing import Edit
from apps.projects.models import Member
from apps.ratings import operations as ratings
from apps.ratings.cells import Place, of_effect, place_of
from apps.web.forms import typed
from apps.web.worksheet.window import RowView
from apps.worksheets.models import Cause, Effect, Part
from apps.worksheets.operations import update_extra, update_part

Shown = dict[str, Any]


@dataclass(frozen=True)
class Column:
    kind: ClassVar[str] = "text"

    key: str
    title: str
    group: str
    width: int

    def read(self, row: RowView) -> Shown:
        raise NotImplementedError

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        raise Invalid(f"{self.title} is worked out; it cannot be typed.")


class Ref(Column):
    kind = "ref"

    def read(self, row: RowView) -> Shown:
        safety = row.results[BEFORE]["safety"]
        return {"shown": row.cause.ref, "note": "Safety" if safety else "", "mark": "safety"}


@dataclass(frozen=True)
class Text(Column):
    owner: str
    field: str

    def part(self, row: Cause, effects: list[Effect] | None = None) -> Part:
        if self.owner == "effect":
            first, *others = effects or row.mode.effects.all()
            if others:
                raise Invalid("This failure mode has several effects; edit them in the panel.")
            return first
        if self.owner == "cause":
            return row
        return row.mode if self.owner == "mode" else row.mode.process

    def read(self, row: RowView) -> Shown:
        if self.owner == "effect" and len(row.effects) > 1:
            ratings = [row.standings[Place(e, BEFORE, "severity")].rating for e in row.effects]
            named = zip(row.effects, ratings, strict=True)
            listed = "\n".join(f"{effect.name} ({rating or '–'})" for effect, rating in named)
            return {"shown": listed, "of": f"mode{row.cause.mode_id}"}
        part = self.part(row.cause, row.effects)
        return {"text": typed(getattr(part, self.field)), "of": f"{self.owner}{part.pk}"}

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        started = None if seen is None else {self.field: seen}
        update_part(edit, self.part(row), {self.field: text}, started)


class Planned(Text):
    def read(self, row: RowView) -> Shown:
        cell, cause = super().read(row), row.cause
        taken = plan_line(vars(cause.mode.process), vars(cause.mode), vars(cause))[self.field]
        return (
            cell
            if cell["text"]
            else cell | {"shown": taken, "mark": "faint", "hint": "From the worksheet"}
        )


class Figure(Text):
    kind = "figure"

    def read(self, row: RowView) -> Shown:
        value = getattr(row.cause, self.field)
        cell = {"text": typed(cost_total(value)), "of": f"cause{row.cause.pk}"}
        stage = AFTER if self.field.startswith("after_") else BEFORE
        estimate = row.results[stage].get(self.field.removeprefix("after_"))
        if isinstance(value, dict):
            return cell | {"shown": shown(cost_total(value)), "note": f"{len(value)} items"}
        if value is None and estimate is not None:
            hint = "Estimated from the rating"
            return cell | {
                "shown": shown(estimate),
                "note": "estimated",
                "mark": "faint",
                "hint": hint,
            }
        return cell | {"shown": shown(value) if value and len(cell["text"]) > 9 else cell["text"]}

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        stored = getattr(row, self.field)
        as_seen = isinstance(stored, dict) and seen == typed(cost_total(stored))
        super().write(edit, row, text, None if as_seen else seen, by)


class Actions(Column):
    def read(self, row: RowView) -> Shown:
        before = row.results[BEFORE]
        names = [
            f"{'✓ ' * a['chosen']}{a['name']}"
            for a in sorted(before["actions"], key=lambda a: not a["chosen"])
        ]
        return {"shown": "\n".join(names) or before["no_action_reason"]}

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        raise Invalid("Actions are edited on their own page; the side panel leads there.")


class Extra(Column):
    def read(self, row: RowView) -> Shown:
        return {"text": row.cause.extra.get(self.title, ""), "of": f"cause{row.cause.pk}"}

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        update_extra(edit, row, self.title, text, seen)


@dataclass(frozen=True)
class Rated(Column):
    kind = "rating"

    stage: str
    factor: str

    def read(self, row: RowView) -> Shown:
        per_effect = of_effect(self.stage, self.factor)
        owners: list[Effect | Cause] = [*row.effects] if per_effect else [row.cause]
        standings = [row.standings[Place(owner, self.stage, self.factor)] for owner in owners]
        standing = max(standings, key=lambda each: each.rating or 0)
        cell: Shown = {"shown": shown(standing.rating), "of": f"{owners[0].entity}{owners[0].pk}"}
        if self.stage != IMPORTANCE and standing.rating:
            cell["shown"] = shown(row.results[self.stage][self.factor])
        elif self.stage == AFTER and row.results[AFTER]["re_rated"]:
            cell |= {
                "shown": shown(row.results[AFTER][self.factor]),
                "mark": "faint",
                "hint": "As before",
            }
        voice = standing.voice_of(row.rater) if row.rater else None
        if len(owners) == 1:
            own = voice.belief.text if voice else ""
            cell["text"] = own if row.rater else typed(standing.cell.agreed)
        if standing.voices:
            count = len(standing.voices)
            cell["note"] = voice.belief.text if voice else f"by {count}"
            cell["hint"] = f"Rated by {count} member{'s' if count > 1 else ''}"
        if standing.challenged:
            cell["mark"], cell["note"] = "challenged", f"≠ {standing.group_rating}"
            cell["hint"] = f"Agreed value, challenged: members rate it {standing.group_rating}"
        return cell

    def write(self, edit: Edit, row: Cause, text: str, seen: str | None, by: Member | None) -> None:
        place = place_of(edit.project, row, self.stage, self.factor)
        if by:
            ratings.rate(edit, place, text, seat=by)
        elif text.strip()[:1].isalpha() or set(text.strip()[1:]) & set("-–:") or "?" in text:
            raise Invalid("An agreed value is one whole score. For a belief, rate as “Myself”.")
        else:
            ratings.agree(edit, place, text, seen=ratings.UNCHECKED if seen is None else seen)


@dataclass(frozen=True)
class Score(Column):
    kind = "score"

    stage: str
    method: str

    def read(self, row: RowView) -> Shown:
        result = row.results[self.stage]
        if self.stage == AFTER and not result["re_rated"]:
            return {"shown": "", "hint": "Not yet re-rated"}
        if self.stage == EXPECTED and not result["planned"]:
            return {"shown": "", "hint": "No action chosen"}
        score = result["scores"][self.method]
        mark = f"ap-{score['value']}" if self.method == "ap" and score["value"] else ""
        return {"shown": shown(score["value"]), "mark": mark, "hint": score.get("reason", "")}
