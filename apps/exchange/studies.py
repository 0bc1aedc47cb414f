"""A document as the methods read it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from apps.actions.fields import COMPLETED, counts_as_chosen, without_unchanged
from apps.exchange.document import CauseDoc, CellDoc, Cells, Document, EffectDoc
from apps.exchange.structures import has_structure, structure_of
from apps.methods.arrays import numbers_or_none
from apps.methods.assembly import CELL_STATE, Tables, assemble
from apps.methods.choice import feasibility
from apps.methods.scale import AFTER, BEFORE, SOD
from apps.methods.stages import before_stage, cell_groups
from apps.methods.study import MODE_FIGURES, QUANTITIES, Alternative, Study


def _tables(document: Document) -> Tables:
    seats = {member.key: number for number, member in enumerate(document.members, 1)}
    members = [
        (seats[member.key], member.fields["name"], member.fields.get("weight", 1.0))
        for member in document.members
        if member.fields.get("ratings_count", True)
    ]
    rows: list[Any] = []
    effects: list[Any] = []
    modes: list[Any] = []
    cells: list[Any] = []
    ratings: dict[tuple[int, str], list[int]] = {}

    def add(owned: Cells, effect: int | None, cause: int | None) -> None:
        for (stage, factor), cell in owned.items():
            notes = map(cell.notes.get, CELL_STATE)
            cells.append((len(cells) + 1, stage, factor, effect, cause, cell.agreed, *notes))
            for key, text in cell.beliefs.items():
                ratings.setdefault((seats[key], text), []).append(len(cells))

    add(document.cells, None, None)
    steps = {process: number for number, process in enumerate(document.processes, 1)}
    for number, (process, mode) in enumerate(document.modes(), 1):
        above = steps[process], process.fields.get("name", ""), number, mode.fields.get("name", "")
        if mode.fields.keys() & MODE_FIGURES:
            modes.append((number, *map(mode.fields.get, MODE_FIGURES)))
        for effect in mode.effects:
            effects.append((len(effects) + 1, number, effect.fields.get("name", "")))
            add(effect.cells, len(effects), None)
        for cause in mode.causes:
            texts = (cause.fields.get(name, "") for name in ("name", "no_action_reason"))
            figures = map(cause.fields.get, QUANTITIES)
            rows.append((len(rows) + 1, cause.ref, *above, *texts, *figures))
            add(cause.cells, None, len(rows))
    items = [
        (number, *(step.fields.get(name, "") for name in ("item", "number", "name")))
        for step, number in steps.items()
    ]
    rated = [(*given, ids) for given, ids in ratings.items()]
    tables = Tables(members, rows, effects, cells, rated, modes, items)
    if not has_structure(document):
        return tables
    structure = structure_of(document)
    return tables._replace(links=structure.links(), failures=list(structure.failure))


def study_of(document: Document) -> Study:
    numbers = {action: number for number, action in enumerate(document.actions(), 1)}
    failures = {mode.fields.get("key"): at for at, (_, mode) in enumerate(document.modes(), 1)}
    alternatives = [
        Alternative(
            id=numbers[use.action],
            row=row,
            name=fields["name"],
            kind=fields.get("kind", "prevention"),
            chosen=counts_as_chosen(fields.get("chosen", False), fields.get("status", "")),
            completed=fields.get("status") == COMPLETED,
            cost=fields.get("cost"),
            feasibility=feasibility(
                fields.get("feasibility"), fields.get("dimensions", {}), fields.get("objection", "")
            ),
            expected=use.expected,
            basis=use.basis,
            failure=failures.get(fields["failure"], 0) if fields.get("failure") else 0,
        )
        for row, cause in enumerate(document.causes())
        for use in cause.actions
        for fields in [use.action.fields]
    ]
    study = replace(assemble(document.settings, _tables(document)), alternatives=alternatives)
    return study.with_redesigns([a["failure"] for a in alternatives if a["completed"]])


def anchor_expectations(document: Document) -> None:
    """Take expectations that name no basis to rest on the ratings in the same file."""
    loose = [
        (row, use)
        for row, cause in enumerate(document.causes())
        for use in cause.actions
        if use.expected and use.basis is None
    ]
    if loose:
        rows = before_stage(study_of(document)).rows
        ratings = [numbers_or_none(rows.rating(factor)) for factor in SOD]
        for row, use in loose:
            use.basis = [column[row] for column in ratings]
            use.expected = without_unchanged(use.expected, use.basis)


class Working(NamedTuple):
    rating: float
    concern: bool  # a member's top-grade severity stands unanswered


def working_ratings(document: Document, study: Study) -> dict[CellDoc, Working]:
    """Of every rated cell of the worksheet, before and after action."""
    effects = [effect for _, mode in document.modes() for effect in mode.effects]
    causes, found = document.causes(), {}
    for stage in (BEFORE, AFTER):
        for factor, group in cell_groups(study, stage).items():
            owners: Sequence[EffectDoc | CauseDoc] = effects if factor == "severity" else causes
            ratings = numbers_or_none(group.working_rating)
            for owner, rating, concern in zip(owners, ratings, group.concern.tolist(), strict=True):
                if rating and (cell := owner.cells.get((stage, factor))):
                    found[cell] = Working(rating, concern)
    return found
