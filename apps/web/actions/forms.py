"""The forms of an action."""

from collections.abc import Collection, Mapping
from typing import Any

from apps.actions.fields import UNDER_WAY
from apps.actions.models import Action
from apps.methods.choice import DIMENSIONS, KINDS, STATUSES
from apps.methods.profile import Profile
from apps.projects.models import Member, Project
from apps.projects.team import team_of
from apps.ratings.sources import own_effects
from apps.web import forms
from apps.worksheets.links import links_beyond, next_links
from apps.worksheets.models import Effect

FEASIBILITY = {
    "": "Not rated",
    1: "1: can be done today, at next to no cost",
    2: "2: routine, with the people and means at hand",
    3: "3: a few days and a small outlay",
    4: "4: a few weeks; success is very likely",
    5: "5: needs planning and a budget line",
    6: "6: months of work, or some doubt of success",
    7: "7: dear, and needs scarce people or suppliers",
    8: "8: a major project with an open outcome",
    9: "9: barely possible in the time and money",
    10: "10: impossible, unsafe or unlawful",
}
DIMENSION_NAMES = ("Cost", "Time", "Chance of success", "Resources", "Side effects")


class ExpectedForm(forms.Form):
    p_occurrence = forms.line("Expected PO")
    p_detection = forms.line("Expected PD")

    def __init__(self, data: Any, profile: Profile, row: Mapping[str, Any], **options: Any) -> None:
        """`row` has the ratings that stay if a field is left empty."""
        super().__init__(data, **options)
        self.profile = profile
        for factor in profile.factors:
            stays = f"stays {factor.scale.named(row.get(factor.key)) or 'unrated'}"
            self.fields[factor.key] = forms.level(f"Expected {factor.letter}", factor.scale, stays)

    def ratings(self) -> list[Any]:
        return [self[key] for key in self.profile.keys]


def redesignable(project: Project, modes: Collection[int]) -> dict[str, str]:
    """By key: the failures at or above these where a severity arises that others inherit."""
    links = links_beyond(project, modes, up=True) + next_links(project, modes, up=False)
    effects = own_effects(Effect.objects.filter(mode__in={link.upper for link in links}), links)
    found = project.modes.filter(pk__in=effects.values("mode")).exclude(key="").order_by("pk")
    return {mode.key: mode.name[:80] for mode in found[:200]} if links else {}


class ActionForm(forms.EditForm):
    name = forms.paragraph("Action", required=True)
    kind = forms.choice("Kind", forms.titled(KINDS))
    cost = forms.figure("Cost")
    feasibility = forms.choice("Feasibility F (1 is best)", FEASIBILITY)
    objection = forms.line("Safety or legal objection", "Any objection makes F = 10.")

    def __init__(
        self,
        data: Any,
        profile: Profile,
        action: Action | None = None,
        failures: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(data, initial=forms.initial(action, self.base_fields) if action else {})
        if failures:
            self.initial["failure"] = own = action.failure if action else ""
            options = {own: "A failure elsewhere", "": "No failure in the net", **failures}
            about = "Once it is completed, that failure's re-rating counts for every row beneath."
            self.fields["failure"] = forms.choice("Lowers the severity of", options, about)
        if not (profile.rates_detection or (action and action.kind == "detection")):
            self.fields["kind"] = forms.choice(
                "Kind", forms.titled(k for k in KINDS if k != "detection")
            )
        if (stored := self.initial.get("feasibility")) and not stored.isdigit():
            self.fields["feasibility"] = forms.choice(
                "Feasibility F (1 is best)", {**FEASIBILITY, stored: stored}
            )
        if profile.feasibility_symbol != "F":
            self.fields["feasibility"].label = "Feasibility (1 is best)"
            self.fields["objection"].help_text = "Any objection makes the feasibility 10."
        for name, title in zip(DIMENSIONS, DIMENSION_NAMES, strict=True):
            self.fields[f"of_{name}"] = forms.choice(
                title, {"": "–", **{n: str(n) for n in range(1, 11)}}
            )
            self.initial[f"of_{name}"] = action.dimensions.get(name, "") if action else ""

    def dimension_fields(self) -> list[Any]:
        return [self[f"of_{name}"] for name in DIMENSIONS]

    def with_dimensions(self, values: dict[str, Any]) -> dict[str, Any]:
        own = {name: value for name, value in values.items() if not name.startswith("of_")}
        rated = {name: self.cleaned_data[f"of_{name}"] for name in DIMENSIONS}
        return own | ({"dimensions": rated} if len(own) < len(values) else {})


class TrackingForm(forms.EditForm):
    owner = forms.choice("Owner", {})
    owner_name = forms.line("Or someone outside the team")
    due_date = forms.day("Due date")
    status = forms.choice("Status", forms.titled(STATUSES))
    completed_on = forms.day("Completion date")
    action_taken = forms.paragraph("What was done")
    evidence = forms.paragraph("Evidence")

    def __init__(self, data: Any, seat: Member, action: Action) -> None:
        super().__init__(
            data, initial=forms.initial(action, self.base_fields) | {"owner": action.owner_id or ""}
        )
        members = [*team_of(seat.project), *filter(None, [action.owner])]
        self.fields["owner"] = forms.choice(
            "Owner", {"": "Nobody", **{m.pk: m.name for m in members}}
        )
        if not action.chosen and not seat.may_facilitate:
            early = forms.titled(status for status in STATUSES if status not in UNDER_WAY)
            self.fields["status"] = forms.choice("Status", early, "Work starts once it is chosen.")
