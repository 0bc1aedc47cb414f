"""Finding the cell that a page or a payload means."""

from typing import NamedTuple

from apps.methods import inputs
from apps.methods.errors import Invalid, at
from apps.methods.scale import AFTER, BEFORE, FACTORS, IMPORTANCE
from apps.projects.editing import find
from apps.projects.models import Project
from apps.worksheets.models import Cause, Cell, Effect

CELL_STAGES = (BEFORE, AFTER, IMPORTANCE)


class Place(NamedTuple):
    """A cell, whether or not it is stored yet."""

    owner: Effect | Cause | Project
    stage: str
    factor: str

    def lookup(self) -> dict[str, object]:
        owners = {
            "effect": self.owner if isinstance(self.owner, Effect) else None,
            "cause": self.owner if isinstance(self.owner, Cause) else None,
        }
        return {"stage": self.stage, "factor": self.factor, **owners}

    def stored(self, project: Project) -> Cell | None:
        return project.cells.filter(**self.lookup()).first()

    def cell(self, project: Project) -> Cell:
        """Call it inside an edit: it stores the cell if need be."""
        return self.stored(project) or project.cells.create(**self.lookup())


def of_effect(stage: str, factor: str) -> bool:
    return factor == "severity" and stage != IMPORTANCE


def place_of(
    project: Project, row: Cause | None, stage: object, factor: object, effect_id: object = None
) -> Place:
    """With no row, the project's own importance. Severity needs the effect if there are several."""
    with at("stage"):
        stage = inputs.one_of(CELL_STAGES)(stage)
    with at("factor"):
        factor = inputs.one_of(FACTORS)(factor)
    if row is None:
        if stage != IMPORTANCE:
            raise Invalid("Name the row that this rating is for.", "ref")
        return Place(project, stage, factor)
    if not of_effect(stage, factor):
        return Place(row, stage, factor)
    effects = row.mode.effects.all()
    if not inputs.is_blank(effect_id):
        return Place(find(effects, effect_id, "effect in this row", "effect"), stage, factor)
    first, *others = effects
    if others:
        names = ", ".join(f"{effect.pk} ({effect.name[:40]})" for effect in [first, *others])
        raise Invalid(f"{row.ref} has several effects; name the one rated: {names}.", "effect")
    return Place(first, stage, factor)
