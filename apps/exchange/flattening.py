"""A structured document as the flat forms show it.

Each failure mode lists what it inherits among its own effects, and each run of failure modes with
one function is a step.
"""

from dataclasses import replace
from itertools import groupby

from apps.exchange.document import CellDoc, Document, EffectDoc, ModeDoc, ProcessDoc
from apps.exchange.structures import structure_of
from apps.exchange.studies import study_of
from apps.methods.confirmation import confirm
from apps.methods.scale import AFTER, BEFORE
from apps.methods.stages import after_stage, before_stage, failure_severities
from apps.structure.model import Record
from apps.worksheets.fields import AFFECTS, MODE_FIELDS, PROCESS_FIELDS
from apps.worksheets.structure_fields import STRUCTURE_FIELDS


class Flattened:
    def __init__(self, document: Document) -> None:
        structure = self.structure = structure_of(document)
        study = study_of(document)
        self.severities = failure_severities(study)
        # In a flat worksheet, any row's own action would confirm one that is still unconfirmed.
        before = before_stage(study)
        confirmed = confirm(study, before, after_stage(study, before)).effects
        self._after = failure_severities(study, AFTER, confirmed)
        self._uppers: dict[int, dict[int, int]] = {}  # by lower and upper: the effect, or 0
        for link in structure.links():
            self._uppers.setdefault(link.lower, {}).setdefault(link.upper, link.effect)
        # For each inherited effect: the failure that it is, and the linked effect, if there is one.
        self.origins: dict[EffectDoc, tuple[ModeDoc, EffectDoc | None]] = {}
        self.of_mode: dict[ModeDoc, tuple[ProcessDoc, ModeDoc]] = {}
        steps, rowed = [], (each for each in structure.failures if each["part"].causes)
        for _, run in groupby(rowed, lambda each: (each["process"], each["function"])):
            failures = list(run)
            steps.append(self._step(failures[0]))
            for failure in failures:
                steps[-1].modes.append(self._mode(failure))
                self.of_mode[failure["part"]] = steps[-1], steps[-1].modes[-1]
        self.document = replace(document, processes=steps)

    def detached(self) -> Document:
        """The flat view with nothing that points into the structure. It shares the rows."""
        for cause in self.document.causes():
            cause.fields = {
                n: v for n, v in cause.fields.items() if n not in STRUCTURE_FIELDS["cause"]
            }
        for action in self.document.actions():
            action.fields.pop("failure", None)
        return self.document

    def _step(self, failure: Record) -> ProcessDoc:
        element = self.structure.element[failure["process"]]
        fields = {name: element[name] for name in PROCESS_FIELDS}
        if function := self.structure.function_of(failure):
            fields |= {"function": function["name"], "requirement": function["requirement"]}
        if served := self.served(function):
            fields["item_function"] = served["name"]
        return ProcessDoc(fields, pk=element["part"].pk, function=failure["function"])

    def served(self, function: Record | None) -> Record | None:
        """The function of its element's parent that it serves, if there is just one."""
        if not function:
            return None
        known = self.structure.function
        parent = known[function["key"]].element["parent"]
        found = [
            known[key].own for key in function["serves"] if known[key].element["key"] == parent
        ]
        return found[0] if len(found) == 1 else None

    def inherited(self, upper: int, linked: EffectDoc | None) -> EffectDoc:
        before, after = self.severities[upper], self._after[upper]
        cells = {(BEFORE, "severity"): CellDoc(before.value)} if before.value else {}
        if after.value != before.value:
            cells[AFTER, "severity"] = CellDoc(after.value, notes={"confirmed": True})
        failure, source = self.structure.failure[upper], self.structure.effects[before.effect - 1]
        hits = (linked and linked.fields.get("affects")) or source["affects"]
        effect = EffectDoc({"name": failure["name"], "affects": hits * (hits in AFFECTS)}, cells)
        effect.pk = linked.pk if linked else 0
        self.origins[effect] = failure["part"], linked
        return effect

    def _mode(self, failure: Record) -> ModeDoc:
        mode: ModeDoc = failure["part"]
        uppers, effects = self._uppers.get(failure["id"], {}), []
        for effect in mode.effects:
            rated = any(cell.agreed or cell.beliefs for cell in effect.cells.values())
            if key := effect.fields.get("link"):
                effects.append(self.inherited(self.structure.failure_by_key[key]["id"], effect))
            elif rated or effect.fields.get("name") or not uppers:
                effects.append(effect)
        effects += [self.inherited(upper, None) for upper, linked in uppers.items() if not linked]
        fields = {name: value for name, value in mode.fields.items() if name in MODE_FIELDS}
        return ModeDoc(fields, effects, mode.causes, mode.pk)
