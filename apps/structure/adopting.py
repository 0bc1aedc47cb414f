"""Carrying out a proposed structure, as one act that can be undone."""

from collections.abc import Collection, Mapping
from itertools import count
from typing import Any

from apps.methods.errors import Invalid, at
from apps.projects.bulk import update_column
from apps.projects.editing import Conflict, Edit
from apps.projects.fields import FACILITATOR
from apps.ratings.operations import agree_all
from apps.structure.characteristics import machine_of, suggestions
from apps.structure.control_plan import worded_line
from apps.structure.inheriting import kept, replace_ratings
from apps.structure.loading import store
from apps.structure.mirror import OF_LINE, controls_digest
from apps.structure.model import FIELDS, Record
from apps.structure.proposal import PARTS, Proposal, Repeated, plain, propose
from apps.worksheets import order
from apps.worksheets.blocks import add_parts
from apps.worksheets.deleting import mark_deleted
from apps.worksheets.models import Cause, Cell, Effect, FailureMode, Process
from apps.worksheets.operations import check_steps
from apps.worksheets.structure_fields import (
    CATEGORIES,
    CHARACTERISTIC_FIELDS,
    FUNCTION_FIELDS,
    LINE_FIELDS,
    new_key,
    whole,
)

APART = "apart"


class _Builder:
    def __init__(self, edit: Edit, proposal: Proposal) -> None:
        self.edit, self.proposal, self.structure = edit, proposal, proposal.structure
        self.places = count(order.last_position(order.all_processes(edit.project)) + 1)
        self.merged: dict[int, int] = {}
        self.top: Record | None = None
        # As they were shown, before any step has changed.
        self.suggested = suggestions(self.structure, proposal.control_plan)

    def step(self, pk: int) -> Record:
        return self.structure.element[self.merged.get(pk, pk)]

    def key(self, element: Record) -> str:
        if not element["key"]:
            element["key"] = new_key()
            update_column(Process, "key", {element["id"]: element["key"]})
            self.structure.element_by_key[element["key"]] = element
        return str(element["key"])

    def new_element(self, name: str, **more: object) -> Record:
        values = {"name": name, "key": new_key(), "focus": False, "functions": [], **more}
        [made] = add_parts(self.edit, Process, [values | {"position": next(self.places)}])
        record = (
            dict.fromkeys(FIELDS["process"], "") | values | {"entity": "process", "id": made.pk}
        )
        self.structure.element[made.pk] = self.structure.element_by_key[made.key] = record
        self.structure.elements.append(record)
        return record

    def function(self, element: Record, name: str, requirement: str = "") -> Record:
        """The element's function of this wording, which is added if need be."""
        functions: list[Record] = element["functions"]
        for function in functions:
            if (function["name"], function["requirement"]) == (name, requirement):
                return function
        functions.append(whole({"name": name, "requirement": requirement}, FUNCTION_FIELDS))
        self.structure.touch(element)
        return functions[-1]

    def new_failures(self, listed: list[dict[str, Any]]) -> list[tuple[FailureMode, Effect]]:
        modes = add_parts(self.edit, FailureMode, [each | {"key": new_key()} for each in listed])
        effects = add_parts(self.edit, Effect, [{"mode_id": mode.pk} for mode in modes])
        return list(zip(modes, effects, strict=True))

    def functions(self) -> None:
        """Steps that differ only in their function become one."""
        project, of_step = self.edit.project, dict[int, list[Record]]()
        for failure in self.structure.failures:
            of_step.setdefault(failure["process"], []).append(failure)
        for first, *others in self.proposal.functions:
            for step in (first, *others):
                function = self.function(first, step["function"], step["requirement"])
                for failure in of_step.get(step["id"], ()):
                    self.structure.put(failure, "function", function["key"])
            home = project.processes.get(pk=first["id"]) if others else None
            for twin in project.processes.filter(pk__in=[other["id"] for other in others]):
                self.merged[twin.pk] = first["id"]
                for pk in dict.fromkeys(
                    project.causes.filter(mode__process=twin).values_list("mode")
                ):
                    last = Cause.objects.filter(mode__process=home).last()
                    order.place(self.edit, project.modes.get(pk=pk[0]), home, last and last.mode)
                mark_deleted(self.edit, [twin])

    def parents(self) -> None:
        named = {plain(each["name"]): each for each in reversed(self.structure.elements)}
        for name, steps in self.proposal.parents.items():
            parent = named.get(plain(name))
            if parent is None or parent["item"] or parent["id"] in self.merged:
                parent = self.new_element(name)
            for step in (step for step in steps if step["id"] not in self.merged):
                known = (parent["function"], *(each["name"] for each in parent["functions"]))
                if step["item_function"] not in ("", *known):
                    if parent["function"] and not parent["functions"]:
                        self.function(parent, parent["function"], parent["requirement"])
                    self.function(parent, step["item_function"])
                self.structure.put(step, "parent", self.key(parent))

    def work_elements(self) -> None:
        """Each cause becomes a failure of its work element."""
        elements: dict[tuple[int, str], Record] = {}
        failures: dict[tuple[int, str, str], list[Record]] = {}
        for (pk, name), rows in self.proposal.work_elements.items():
            step = self.step(pk)
            if (step["id"], name) not in elements:
                about = {"parent": self.key(step), "category": name * (name in CATEGORIES)}
                elements[step["id"], name] = self.new_element(rows[0]["work_element"], **about)
            element = elements[step["id"], name]
            for row in rows:
                does = row["work_element_function"]
                function = self.function(element, does)["key"] if does else ""
                failures.setdefault((element["id"], function, row["name"]), []).append(row)
        listed = [dict(zip(("process_id", "function", "name"), f, strict=True)) for f in failures]
        for (mode, _), rows in zip(self.new_failures(listed), failures.values(), strict=True):
            for row in rows:
                self.structure.put(row, "link", mode.key)

    def above(self, steps: Collection[int]) -> Record:
        """The nearest element above them all. If there is none, the whole gets one."""
        chains = [[self.step(pk), *self.structure.ancestors(self.step(pk))] for pk in steps]
        for element in chains[0][1:]:
            if all(any(element is other for other in chain[1:]) for chain in chains):
                return element
        project = self.edit.project
        self.top = self.top or self.new_element(project.item or project.name)
        for root in (chain[-1] for chain in chains):
            if root is not self.top and not root["item"] and not root["item_function"]:
                self.structure.put(root, "parent", self.top["key"])
        return self.top

    def function_of(self, home: Record, effect: Repeated) -> str:
        """The key of its only function, or of the one that the steps name as their item's."""
        named = {self.structure.element[pk]["item_function"] for pk in effect.steps}
        functions = home["functions"]
        fitting = [each for each in functions if len(functions) == 1 or {each["name"]} == named]
        return str(fitting[0]["key"]) if fitting else ""

    def effects(self, chosen: list[tuple[Repeated, float | None]]) -> None:
        homes = [self.above(each.steps) for each, _ in chosen]
        listed = [
            {"process_id": home["id"], "name": each.name, "function": self.function_of(home, each)}
            for home, (each, _) in zip(homes, chosen, strict=True)
        ]
        records = {effect["id"]: effect for effect in self.structure.effects}
        for (mode, own), (each, severity) in zip(self.new_failures(listed), chosen, strict=True):
            rated = [s.cell for s in each.effects.values() if severity and s.rating == severity]
            replace_ratings(self.edit, own, kept(rated[:1]))
            for pk in each.effects:
                self.structure.put(records[pk], "link", mode.key)

    def control_plan(self) -> None:
        made: dict[tuple[object, ...], Record] = {}
        guarded: dict[tuple[object, ...], list[Record]] = {}
        for row, suggested in zip(self.proposal.control_plan, self.suggested, strict=True):
            mode = self.structure.failure[row["mode"]]
            worded = worded_line(self.structure.element[mode["process"]], mode, row)
            step = self.step(mode["process"])
            told = suggested._asdict()
            worded |= {"characteristic": suggested.name, "specification": suggested.specification}
            if (same := (step["id"], *told.values())) not in made:
                own = (each for each in step["functions"] if each["key"] == mode["function"])
                function = next(own, None) or next(iter(step["functions"]), None)
                function = function or self.function(step, step["function"], step["requirement"])
                function["characteristics"].append(new := whole(told, CHARACTERISTIC_FIELDS))
                self.structure.touch(step)
                made[same] = new
            classes = dict.fromkeys((*made[same]["class"].split(", "), mode["classification"]))
            made[same]["class"] = ", ".join(filter(None, classes))
            for name, text in (worded | {"characteristic_key": made[same]["key"]}).items():
                self.structure.put(row, name, text)
            guarded.setdefault(same, []).append(row)
        for same, rows in guarded.items():
            made[same]["lines"] = _lines(rows)


def _lines(rows: list[Record]) -> list[Record]:
    """One for each way in which these rows are controlled."""
    names, digest = ("machine", *OF_LINE), controls_digest(rows)
    ways = dict.fromkeys((machine_of(row), *(row[name] for name in OF_LINE)) for row in rows)
    worded = (dict(zip(names, way, strict=True)) for way in ways if any(way[1:]))
    return [whole(each | {"worded_for": digest}, LINE_FIELDS) for each in worded]


def _decided(
    edit: Edit, proposal: Proposal, severities: Mapping[str, object]
) -> list[tuple[Repeated, float | None]]:
    if unknown := severities.keys() - {str(each.id) for each in proposal.effects}:
        raise Invalid("The proposal has no such effect.", min(unknown)[:40])
    chosen = []
    for each in proposal.effects:
        highest, wanted = next(iter(each.severities), None), severities.get(str(each.id))
        if wanted == APART:
            continue
        with at(str(each.id)):
            severity = highest if wanted is None else edit.project.profile.severity.level(wanted)
            if severity not in (highest, *each.severities):
                raise Invalid("Pick one of the severities that this effect has.")
        chosen.append((each, severity))
    return chosen


def _settle_lower(edit: Edit, chosen: list[tuple[Repeated, float | None]]) -> None:
    """To pick a milder severity is to agree it wherever the effect was rated worse."""
    worse = {
        standing.cell.pk: severity
        for each, severity in chosen
        for standing in each.effects.values()
        if (standing.rating or 0) > (severity or 0)
    }
    cells = Cell.objects.filter(pk__in=worse).select_related("effect")
    agree_all(edit, {cell: worse[cell.pk] for cell in cells}, "One severity for this effect")
    edit.settle()


def adopt(
    edit: Edit, revision: object, parts: Collection[str], severities: Mapping[str, object]
) -> None:
    """`revision` is the project's as the proposal was shown.

    `severities` gives a repeated effect, by its id, one of its severities or APART. By default
    it takes its highest.
    """
    edit.require(FACILITATOR)
    if str(revision) != str(edit.project.revision):
        raise Conflict("The project has changed since this proposal. Look at it again.", "revision")
    if unknown := {*parts} - {*PARTS}:
        raise Invalid(f"{min(unknown)[:40]} is not one of: {', '.join(PARTS)}.", "parts")
    edit.title, proposal = "structure", propose(edit.project)
    with at("severities"):
        chosen = _decided(edit, proposal, severities) if "effects" in parts else []
    _settle_lower(edit, chosen)
    builder = _Builder(edit, proposal)
    for part in ("functions", "parents", "work_elements", "control_plan"):
        if part in parts:
            getattr(builder, part)()
    builder.effects(chosen)
    store(edit, proposal.structure)
    check_steps(edit)
    edit.settle()
