"""Giving the rows of our own workbook their structure back, from its hidden sheet.

That sheet holds the structure as it was exported. Rows find their place in it by their ref, and a
link holds while its cell still shows what was exported.
"""

import json
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

from apps.exchange.document import CauseDoc, Document, EffectDoc, ModeDoc, ProcessDoc
from apps.exchange.flattening import Flattened
from apps.exchange.project_file.reading import read_project
from apps.exchange.sheets.grid import Grid, as_text
from apps.exchange.sheets.outline import effect_severity, severity_of
from apps.exchange.structures import check_structure, mirror_texts, structure_of
from apps.methods import inputs
from apps.methods.errors import Invalid
from apps.structure import mirror
from apps.worksheets.fields import PROCESS_FIELDS

SHEET, EDGE, NAMED_ACTIONS = "Quorum structure", "|", "named_actions"


def _shown(effect: EffectDoc) -> tuple[str, float | None]:
    return " ".join(effect.fields.get("name", "").split()), effect_severity(effect)


class _Merger:
    def __init__(self, exported: Document) -> None:
        self.exported, self.flat = exported, Flattened(exported)
        self.rows = {cause.ref: (step, mode, cause) for step, mode, cause in exported.rows()}
        self.homes: dict[ModeDoc, ModeDoc] = {}  # for each failure mode: the sheet's
        self.written: list[tuple[object, str]] = []
        self.cut = 0
        for step in (step for step in exported.processes if step.fields.get("focus", True)):
            step.modes = []

    def _known(self, causes: Sequence[CauseDoc]) -> list[tuple[ProcessDoc, ModeDoc, CauseDoc]]:
        return [self.rows[cause.ref] for cause in causes if cause.ref in self.rows]

    def _edit_element(self, element: ProcessDoc, home: ModeDoc, step: ProcessDoc) -> None:
        was = self.flat.of_mode[home][0].fields
        functions = element.fields.get("functions", ())
        function = next((f for f in functions if f["key"] == home.fields.get("function")), None)
        for name in PROCESS_FIELDS.keys() & step.fields.keys():
            if (text := step.fields[name]).split() == was[name].split():
                continue
            if function and name in ("function", "requirement"):
                function["name" if name == "function" else name] = text
            elif name == "item_function" and (served := self.flat.served(function)):
                served["name"] = text
            else:
                element.fields[name] = text
                self.written += [(element, name)] * (name in mirror.WRITABLE["process"])

    def place(self, step: ProcessDoc) -> None:
        known = self._known([cause for mode in step.modes for cause in mode.causes])
        if not known:
            self.exported.processes.append(step)
            return
        element, first, _ = known[0]
        self._edit_element(element, first, step)
        for mode in step.modes:
            free = (m for e, m, _ in self._known(mode.causes) if m not in self.homes)
            if home := next(free, None):
                self.homes[home] = mode
                mode.fields["key"] = home.fields.get("key", "")
            own = home if home and self.rows[home.causes[0].ref][0] is element else first
            mode.fields["function"] = own.fields.get("function", "")
            element.modes.append(mode)

    def link(self) -> None:
        keys = {mode.fields.get("key", "") for _, mode in self.exported.modes()} - {""}
        joined: set[object] = set()
        for _, mode, cause in self.exported.rows():
            was = self.rows[cause.ref][2].fields if cause.ref in self.rows else {}
            if key := was.get("characteristic_key"):
                cause.fields["characteristic_key"] = key
                names = (name for name in mirror.WRITABLE["cause"] if name in cause.fields)
                self.written += [(cause, n) for n in names if cause.fields[n] != was.get(n, "")]
            if was.get("link") in keys and cause.fields["name"].split() == was["name"].split():
                cause.fields["link"] = was["link"]
                joined.add((was["link"], mode.fields.get("key")))
            elif was.get("link"):
                self.cut += 1
        for home, mode in self.homes.items():
            self._link_effects(home, mode, keys, joined)

    def _link_effects(
        self, home: ModeDoc, mode: ModeDoc, keys: set[str], joined: set[object]
    ) -> None:
        exported = self.flat.of_mode[home][1].effects
        waiting, effects = [each for each in exported if each in self.flat.origins], []
        for effect in mode.effects:
            twin = next((each for each in waiting if _shown(each) == _shown(effect)), None)
            upper, linked = self.flat.origins[twin] if twin else (ModeDoc(), None)
            key = upper.fields.get("key")
            if twin is None or key not in keys:
                effects.append(effect)
                continue
            waiting.remove(twin)
            if linked or (mode.fields["key"], key) not in joined:
                effects.append(linked or EffectDoc({"link": key}))
        self.cut += len(waiting)
        mode.effects = effects or [EffectDoc({"name": ""})]

    def drop_loose_links(self) -> None:
        """A failure without rows may have led to one whose rows were deleted."""
        keys = {mode.fields.get("key") for _, mode in self.exported.modes()}
        for effect in (effect for _, mode in self.exported.modes() for effect in mode.effects):
            if (key := effect.fields.get("link")) and key not in keys:
                upper = self.flat.structure.failure_by_key[key]["id"]
                effect.fields["link"], self.cut = "", self.cut + 1
                effect.cells = self.flat.inherited(upper, None).cells


def _merged(document: Document, sheet: Grid) -> Document:
    text = "".join(as_text(line.get(0))[1:-1] for line in sheet.lines.values())
    content = json.loads(text)
    named = inputs.mapping(inputs.label, 10**6)(content.pop(NAMED_ACTIONS, {}))
    merger, merged = _Merger(read_project(content)), deepcopy(document)
    if merger.exported.profile.severity.values != document.profile.severity.values:
        raise Invalid("Its severities are on other levels.")
    for step in merged.processes:
        merger.place(step)
    merger.link()
    merger.drop_loose_links()
    merged = replace(merged, processes=merger.exported.processes)
    for action in (action for action in merged.actions() if action.key in named):
        action.fields["failure"] = named[action.key]
    structure = structure_of(merged)
    check_structure(structure)
    records = {each["part"]: each for each in (*structure.elements, *structure.causes)}
    mirror_texts(structure, [(records[part], name) for part, name in merger.written])
    structure.check_cycles()
    if merger.cut:
        merged.warnings.append(
            f"Linked effects or causes that were edited or lost their far end: {merger.cut:,}. "
            "They count as their rows' own now. A severity is changed where it arises."
        )
    shown = {cause.ref: severity_of(mode) for _, mode, cause in document.rows()}
    rows = Flattened(merged).document.rows()
    if other := [cause.ref for _, mode, cause in rows if severity_of(mode) != shown[cause.ref]]:
        merged.warnings.append(
            "These rows inherit another severity than the sheet shows for them: "
            f"{', '.join(other[:50])}{' and more' * (len(other) > 50)}."
        )
    return merged


def with_structure(document: Document, sheets: Sequence[Grid]) -> Document:
    sheet = next((sheet for sheet in sheets if sheet.name == SHEET), None)
    try:
        return _merged(document, sheet) if sheet else document
    except (ValueError, AttributeError, TypeError, RecursionError) as error:
        why = error if isinstance(error, Invalid) else "It is cut short or was typed over."
        document.warnings.append(
            f"The hidden sheet “{SHEET}” cannot be read, so the rows come without structure. {why}"
        )
        return document
