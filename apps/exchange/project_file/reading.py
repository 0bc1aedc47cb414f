"""Project file → document."""

from collections.abc import Sequence
from dataclasses import fields as dataclass_fields
from functools import partial

from apps.actions.fields import ACTION_FIELDS, MAX_PER_ROW, check_expected, check_same_dimensions
from apps.exchange.document import (
    ActionDoc,
    CauseDoc,
    CellDoc,
    Cells,
    Document,
    EffectDoc,
    ExpectationDoc,
    MemberDoc,
    ModeDoc,
    ProcessDoc,
)
from apps.exchange.project_file import (
    CELL_NOTES,
    FORMAT,
    HEAD_FIELDS,
    ROW_FIELDS,
    SEAT_FIELDS,
    VERSION,
)
from apps.exchange.project_file.gatherings import read_gatherings
from apps.exchange.project_file.nodes import Node, parse_json
from apps.exchange.project_file.records import RecordReader
from apps.exchange.project_file.structure import StructureReader
from apps.exchange.project_file.threads import read_threads
from apps.exchange.studies import anchor_expectations
from apps.methods import inputs
from apps.methods.beliefs import parse_belief
from apps.methods.errors import Invalid, at, quoted
from apps.methods.scale import AFTER, BEFORE, FACTORS, IMPORTANCE, SOD, Scale
from apps.methods.settings import changed_settings
from apps.methods.study import Settings
from apps.projects.fields import MAX_MEMBERS, check_criteria
from apps.worksheets import fields as worksheet
from apps.worksheets import limits

MAX_WARNINGS = 100
_OF_EFFECT = {BEFORE: FACTORS[:1], AFTER: FACTORS[:1]}
_OF_CAUSE = {BEFORE: FACTORS[1:], AFTER: FACTORS[1:], IMPORTANCE: FACTORS}


def read_project_file(data: bytes) -> Document:
    return read_project(parse_json(data))


def read_project(content: object) -> Document:
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise Invalid(f'This is not a project file: it lacks "format": "{FORMAT}".', "format")
    root = Node(content, "", [])
    root.need("format", str)
    if (version := root.need("version", inputs.number)) != VERSION:
        raise Invalid(f"This program reads version {VERSION}, not {version:g}.", "version")
    reader = _Reader(root)
    document = reader.document
    document.name_the_unnamed()
    reader.structure.finish(document)
    RecordReader(document, reader.member_key).read(root, read_project)
    document.threads = read_threads(root, document, reader.member_key)
    document.gatherings = read_gatherings(root, document, reader.member_key)
    root.close()
    document.warnings = [
        f"{inputs.text(path[:300])}: this key is unknown and was left out."
        for path in root.unknown[:MAX_WARNINGS]
    ]
    if len(root.unknown) > MAX_WARNINGS:
        document.warnings.append(f"{len(root.unknown) - MAX_WARNINGS:,} more keys were left out.")
    anchor_expectations(document)
    return document


def _names(value: object) -> list[str]:
    if not isinstance(value, list) or len(value) > limits.MAX_EXTRA_COLUMNS:
        raise Invalid(f"This must be a list of at most {limits.MAX_EXTRA_COLUMNS} names.")
    return [inputs.name(name) for name in value]


def _settings(root: Node) -> Settings:
    node = root.child("settings")
    names = [item.name for item in dataclass_fields(Settings)]
    values = node.fields(dict.fromkeys(names, lambda value: value))
    node.close()
    with at("settings"):
        return changed_settings(Settings(), values)


def _is_an_export(members: object) -> bool:
    """The product writes `ratings_count` for every member, which nobody does by hand.

    Its first version could store more effects, and more mixed dimensions, than an edit may make.
    Whatever it stored must open again.
    """
    return (
        isinstance(members, list)
        and bool(members)
        and all(isinstance(member, dict) and "ratings_count" in member for member in members)
    )


class _Reader:
    def __init__(self, root: Node) -> None:
        name = root.need("name", inputs.name)
        document = self.document = Document({"name": name, **root.fields(HEAD_FIELDS)})
        document.settings = _settings(root)
        self.profile = document.profile
        self.refs: set[str] = set()
        self.rows = self.rowless = 0
        self.structure = StructureReader()
        self.actions: dict[str, ActionDoc] = {}
        self.members: set[str] = set()
        self.columns = dict.fromkeys(root.take("extra_columns", _names, []))
        document.criteria = root.take("criteria", lambda v: check_criteria(v, self.profile), {})
        self.exported = _is_an_export(root.rest.get("members"))
        document.members = [self.member(node) for node in root.children("members", MAX_MEMBERS)]
        document.cells = self.cells(root, {IMPORTANCE: FACTORS})
        for node in root.children("processes", limits.MAX_ROWS):
            step = self.structure.read(node, "process", node.fields(worksheet.PROCESS_FIELDS))
            listed = node.children("failure_modes", limits.MAX_ROWS)
            modes = [self.mode(mode, step.get("focus", True)) for mode in listed]
            document.processes.append(ProcessDoc(step, modes))
        with at("extra_columns"):
            document.extra_columns = _names(list(self.columns))

    def member(self, node: Node) -> MemberDoc:
        key = node.need("key", inputs.name)
        if key in self.members:
            raise Invalid(f"Two members have the key {quoted(key)}.", node.place("key"))
        self.members.add(key)
        fields = {"name": key, **node.fields(SEAT_FIELDS)}
        return MemberDoc(key, fields, node.take("username", inputs.label, ""))

    def member_key(self, value: object) -> str:
        key = inputs.name(value)
        if key not in self.members:
            raise Invalid(f"No member has the key {quoted(key)}.")
        return key

    def by_member(self, value: object, check: inputs.Check) -> dict[str, str]:
        if not isinstance(value, dict):
            raise Invalid("This must be an object that maps member keys to text.")
        found = {}
        for key, item in value.items():
            try:
                if item is not None:
                    found[key if key in self.members else self.member_key(key)] = check(item)
            except Invalid as error:
                raise error.inside(inputs.text(key[:50])) from None
        return found

    def beliefs(self, scale: Scale, value: object) -> dict[str, str]:
        return self.by_member(value, lambda text: parse_belief(text, scale).text)

    def cell(self, scale: Scale, value: object) -> CellDoc:
        scale.require_levels()
        if isinstance(value, dict):
            return CellDoc(beliefs=self.beliefs(scale, value))
        return CellDoc(agreed=scale.level(value))

    def cells(self, node: Node, factors: dict[str, Sequence[str]]) -> Cells:
        cells: Cells = {}
        details = node.child("cells")
        for stage, names in factors.items():
            holder = node if stage == BEFORE else node.child(stage)
            for factor in names:
                if factor in holder.rest:
                    read = partial(self.cell, self.profile.scale(factor, stage))
                    cells[stage, factor] = holder.need(factor, read)
                if (key := factor if stage == BEFORE else f"{stage}.{factor}") in details.rest:
                    cell = cells.setdefault((stage, factor), CellDoc())
                    self.details(details.child(key), cell, self.profile.scale(factor, stage))
            if holder is not node:
                holder.close()
        details.close()
        return cells

    def details(self, node: Node, cell: CellDoc, scale: Scale) -> None:
        with at(node.path):
            scale.require_levels()
        cell.beliefs |= node.take("beliefs", partial(self.beliefs, scale), {})
        cell.reasons = node.take("reasons", lambda v: self.by_member(v, inputs.reason), {})
        cell.notes = node.fields(CELL_NOTES | {"rested_on": inputs.or_none(scale.level)})
        node.close()

    def effect(self, node: Node) -> EffectDoc:
        cells = self.cells(node, dict(_OF_EFFECT))
        fields = self.structure.read(node, "effect", node.fields(worksheet.EFFECT_FIELDS))
        if cells and fields.get("link") and not self.exported:
            message = "An effect that is a failure takes that failure's severity. Give it there."
            raise Invalid(message, node.place("severity"))
        return EffectDoc(fields, cells)

    def mode(self, node: Node, in_focus: bool) -> ModeDoc:
        mode = ModeDoc(
            self.structure.read(node, "failure_mode", node.fields(worksheet.MODE_FIELDS))
        )
        most = limits.MAX_ROWS if self.exported else limits.MAX_EFFECTS
        mode.effects = [self.effect(effect) for effect in node.children("effects", most)]
        if not mode.effects:
            name = node.take("effect", inputs.text, "")
            mode.effects.append(EffectDoc({"name": name}, self.cells(node, dict(_OF_EFFECT))))
        elif short := {"effect", "severity"} & node.rest.keys():
            raise Invalid("Give either this or “effects”, not both.", node.place(min(short)))
        causes = node.children("causes", limits.MAX_ROWS)
        mode.causes = [self.cause(cause) for cause in causes] or [CauseDoc()] * in_focus
        if mode.causes and not in_focus:
            raise Invalid("Only a focus element has rows.", node.place("causes"))
        self.rowless += not in_focus
        if self.rowless > limits.MAX_ROWS:
            raise Invalid(f"A project has at most {limits.MAX_ROWS:,} such failures.", node.path)
        self.rows += len(mode.causes)
        if self.rows > limits.MAX_ROWS:
            raise Invalid(f"A project has at most {limits.MAX_ROWS:,} rows.", node.path)
        return mode

    def cause(self, node: Node) -> CauseDoc:
        ref = node.take("ref", inputs.label, "")
        if ref and ref in self.refs:
            raise Invalid(f"Two rows have the ref {quoted(ref)}.", node.place("ref"))
        self.refs.add(ref)
        fields = self.structure.read(node, "cause", node.fields(ROW_FIELDS))
        cause = CauseDoc(ref, fields, self.cells(node, dict(_OF_CAUSE)))
        self.columns |= dict.fromkeys(cause.fields.get("extra", ()))
        for entry in node.children("actions", MAX_PER_ROW):
            use = self.expectation(entry)
            if any(other.action is use.action for other in cause.actions):
                raise Invalid("This action stands twice under one row.", entry.place("key"))
            cause.actions.append(use)
            if not self.exported:
                with at(entry.path):
                    check_same_dimensions(
                        [u.action.fields.get("dimensions", {}) for u in cause.actions]
                    )
        return cause

    def basis(self, value: object) -> list[float | None] | None:
        if not isinstance(value, list) or len(value) != 3:
            raise Invalid("This must list three ratings: S, O and D.")
        return [
            inputs.or_none(self.profile.scale(f).level)(item)
            for f, item in zip(SOD, value, strict=True)
        ]

    def expectation(self, node: Node) -> ExpectationDoc:
        key = node.take("key", inputs.label, "")
        action = self.actions.get(key) or ActionDoc(key, {})
        if key:
            self.actions[key] = action
        for name, value in node.fields(ACTION_FIELDS).items():
            if action.fields.setdefault(name, value) != value:
                message = f"This differs from an earlier entry of the action {quoted(key)}."
                raise Invalid(message, node.place(name))
        if "name" not in action.fields:
            node.need("name", inputs.text)
        action.owner = node.take("owner", self.member_key, action.owner)
        action.proposer = node.take("proposer", self.member_key, action.proposer)
        expected = node.take("expected", lambda value: check_expected(value, self.profile), {})
        return ExpectationDoc(action, expected, node.take("basis", self.basis, None))
