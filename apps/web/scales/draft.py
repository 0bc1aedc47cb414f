"""A profile while it is being edited: as typed, and perhaps not yet valid."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from django.http import QueryDict

from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.methods.priorities import LEVELS
from apps.methods.profile import Profile
from apps.methods.scale import SOD
from apps.methods.scale_checks import FEWEST_LEVELS, MOST_LEVELS
from apps.methods.standards import BY_SCALE, OWN, PROFILES
from apps.methods.study import Settings
from apps.projects.criteria import default_criteria
from apps.web.forms import typed

PARTS = ("value", "label", "text")
Level = dict[str, str]


def _counted(count: int) -> list[Level]:
    return [{"value": str(value), "label": "", "text": ""} for value in range(1, count + 1)]


@dataclass
class Draft:
    profile: str
    scale: int
    levels: dict[str, list[Level]]  # of the factors that it rates
    matrix: list[list[str]] = field(default_factory=list)

    @classmethod
    def of(cls, settings: Settings, own_criteria: dict[str, list[str]], kind: str) -> "Draft":
        profile = settings.in_force
        criteria = default_criteria(kind, profile) | own_criteria
        levels = {
            factor.key: [
                {"value": typed(value), "label": factor.scale.label_of(value), "text": text}
                for value, text in zip(factor.scale.values, criteria[factor.key], strict=True)
            ]
            for factor in profile.factors
        }
        return cls(settings.profile, settings.scale, levels, [[*line] for line in profile.matrix])

    @classmethod
    def sent(cls, data: QueryDict) -> "Draft":
        levels = {}
        for factor in SOD:
            columns = (data.getlist(f"{factor}-{part}")[:MOST_LEVELS] for part in PARTS)
            if lines := [
                dict(zip(PARTS, line, strict=True)) for line in zip(*columns, strict=False)
            ]:
                levels[factor] = lines
        if data.get("profile") not in PROFILES or not levels.keys() >= {*SOD[:2]}:
            raise Invalid("This form is incomplete. Load the page again.")
        draft = cls(str(data["profile"]), 5 if data.get("scale") == "5" else 10, levels)
        if "cell-0-0" in data:
            draft._paint(lambda s, o: str(data.get(f"cell-{s}-{o}")))
        return draft

    def _paint(self, level: Callable[[int, int], str]) -> None:
        down, across = (range(len(self.levels[factor])) for factor in SOD[:2])
        self.matrix = [[x if (x := level(s, o)) in LEVELS else "L" for o in across] for s in down]

    @property
    def named(self) -> Profile:
        return BY_SCALE[self.scale][self.profile]

    def hidden_fields(self) -> list[tuple[str, object]]:
        """All of it, for a page that only carries it along."""
        fields: list[tuple[str, object]] = [("profile", self.profile), ("scale", self.scale)]
        for factor, levels in self.levels.items():
            fields += [(f"{factor}-{part}", level[part]) for level in levels for part in PARTS]
        for s, line in enumerate(self.matrix):
            fields += [(f"cell-{s}-{o}", level) for o, level in enumerate(line)]
        return fields

    def settings(self) -> dict[str, object]:
        scales = {
            factor: [{"value": each["value"], "label": each["label"]} for each in levels]
            for factor, levels in self.levels.items()
        }
        matrix = ["".join(line) for line in self.matrix]
        # Saving confirms a starting matrix that a team has to make its own.
        usual = matrix == [*self.named.matrix] and not self.named.matrix_note
        own = None if usual or not matrix else matrix
        return {"profile": self.profile, "scale": self.scale, "scales": scales, "matrix": own}

    def criteria(self) -> dict[str, list[str]]:
        return {key: [level["text"] for level in levels] for key, levels in self.levels.items()}

    def _add(self, factor: str) -> None:
        levels = self.levels[factor]
        try:
            value = typed(inputs.number(levels[-1]["value"]) + 1)
        except Invalid:
            value = ""
        levels.append({"value": value, "label": "", "text": ""})
        if old := self.matrix:
            self._paint(lambda s, o: old[min(s, len(old) - 1)][min(o, len(old[0]) - 1)])

    def _remove(self, factor: str, place: int) -> None:
        """Levels that were simply counted stay so."""
        levels = self.levels[factor]
        counted = [level["value"] for level in levels] == [
            x["value"] for x in _counted(len(levels))
        ]
        del levels[place]
        for level, plain in zip(levels, _counted(len(levels)) if counted else (), strict=False):
            level["value"] = plain["value"]
        if factor == "severity":
            del self.matrix[place : place + 1]
        for line in self.matrix if factor == "occurrence" else ():
            del line[place]

    def _toggle_matrix(self) -> None:
        """A first matrix is High in its upper right corner."""
        height, width = (len(self.levels[factor]) - 1 for factor in SOD[:2])

        def level(s: int, o: int) -> str:
            share = s / max(height, 1) + o / max(width, 1)
            return "H" if share > 1.3 else "M" if share > 0.7 else "L"

        if self.matrix:
            self.matrix = []
        else:
            self._paint(level)

    def pressed(self, button: str) -> "Draft":
        verb, factor, place = [*button.split(), "", "", ""][:3]
        count = len(self.levels.get(factor, ()))
        if verb == "own":
            return replace(self, profile=OWN)
        if verb == "matrix":
            self._toggle_matrix()
        elif verb == "detection" and not self.levels.pop("detection", None):
            self.levels["detection"] = _counted(len(self.levels["severity"]))
        elif verb == "add" and 0 < count < MOST_LEVELS:
            self._add(factor)
        elif verb == "remove" and count > FEWEST_LEVELS and place in map(str, range(count)):
            self._remove(factor, int(place))
        return self
