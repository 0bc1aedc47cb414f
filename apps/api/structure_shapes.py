"""The structure's requests and replies, for the schema."""

from typing import Any

from rest_framework import serializers as s

from apps.structure.commands import COMMANDS
from apps.structure.control_plan import HEADINGS
from apps.structure.moving import DIRECTIONS
from apps.worksheets.structure_fields import LINE_TEXTS

ADDRESS = "As in element:12, failure:7, function:KEY, characteristic:KEY or line:KEY."


def _text(about: str | None = None) -> s.CharField:
    return s.CharField(required=False, allow_blank=True, help_text=about)


def _with_texts(own: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return own | {name: _text() for name in names}


class ControlShape(s.Serializer[Any]):
    key = _text()
    phase = _text("prototype, pre_launch, safe_launch or production.")
    ends_on = _text("The last day of a temporary control.")
    worded_for = _text("Send it back as it came.")

    def get_fields(self) -> dict[str, Any]:
        return _with_texts(dict(super().get_fields()), LINE_TEXTS)


class CharacteristicShape(s.Serializer[Any]):
    key, name, specification, kind = _text(), _text(), _text(), _text("product or process.")
    lines = ControlShape(many=True, required=False)

    def get_fields(self) -> dict[str, Any]:
        return _with_texts(dict(super().get_fields()), ("class",))


class FunctionShape(s.Serializer[Any]):
    key, name, requirement = _text(), _text(), _text()
    serves = s.ListField(child=s.CharField(), required=False, help_text="Other functions' keys.")
    characteristics = CharacteristicShape(many=True, required=False)


class ElementShape(s.Serializer[Any]):
    id, depth, focus = s.IntegerField(), s.IntegerField(), s.BooleanField()
    functions = FunctionShape(many=True)

    def get_fields(self) -> dict[str, Any]:
        names = ("key", "parent", "name", "number", "category")
        return _with_texts(dict(super().get_fields()), names)


class FailureShape(s.Serializer[Any]):
    id, process = s.IntegerField(), s.IntegerField()
    key, name, function = _text(), _text(), _text()
    severity, safety = s.FloatField(allow_null=True), s.BooleanField()
    severity_from = s.IntegerField(help_text="The id of the effect where the severity arises.")
    leads_to = s.ListField(child=s.IntegerField(), help_text="The ids of the failures above.")


class StructureShape(s.Serializer[Any]):
    elements, failures = ElementShape(many=True), FailureShape(many=True)


class StructureCommand(s.Serializer[Any]):
    do = s.ChoiceField(COMMANDS)
    at = _text(f"What is changed, or what the new part goes under. {ADDRESS}")
    kind = _text("To add: element, function, characteristic, line or failure.")
    values = s.DictField(required=False, help_text="To add or change: the part's fields.")
    seen = s.DictField(required=False, help_text="To change: the values that you started from.")
    to = _text("To move: the new parent. To link or unlink: the higher failure or function.")
    direction = _text(f"To move instead: {', '.join(DIRECTIONS)}.")
    as_cause = s.BooleanField(required=False, help_text="To link: by a row of the higher failure.")


class StructureAddress(s.Serializer[Any]):
    at = s.CharField(help_text=ADDRESS)


class StructureFinding(s.Serializer[Any]):
    kind, message = _text(), _text()
    at = _text("An address, row:ID or action:ID; blank for the whole project.")


class MethodStep(s.Serializer[Any]):
    title, done = _text(), _text()
    findings = StructureFinding(many=True)


class ControlPlanLine(s.Serializer[Any]):
    element, rows = s.IntegerField(), s.ListField(child=s.IntegerField())
    key, characteristic_key, ends_on, outdated = _text(), _text(), _text(), s.BooleanField()

    def get_fields(self) -> dict[str, Any]:
        return _with_texts(dict(super().get_fields()), tuple(HEADINGS))


class RepeatedEffect(s.Serializer[Any]):
    id, name = s.IntegerField(), _text()
    effects = s.ListField(child=s.IntegerField())
    severities = s.ListField(child=s.FloatField(), help_text="The highest first.")


class StructureProposal(s.Serializer[Any]):
    revision = s.IntegerField()
    parents = s.ListField(child=s.CharField())
    functions = s.IntegerField(help_text="How many steps' functions are taken over.")
    work_elements = s.IntegerField()
    control_plan = s.IntegerField(help_text="How many rows' own wording is carried over.")
    effects, left_apart = RepeatedEffect(many=True), s.IntegerField()


class StructureAdoption(s.Serializer[Any]):
    revision = s.IntegerField(help_text="The proposal's.")
    parts = s.ListField(child=s.CharField(), required=False, help_text="By default, all.")
    severities = s.DictField(
        required=False, help_text='By a repeated effect\'s id: one of its severities, or "apart".'
    )
