"""Steps, failure modes, effects and causes."""

from typing import Any

from django.db.models import F, Min, Q, QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions.operations import record_no_action
from apps.api.etags import tagged
from apps.api.numbers import Number
from apps.api.paging import by_id, by_text, filters
from apps.api.payloads import body
from apps.api.resources import Editable, without_repeats
from apps.api.structure_shapes import FunctionShape
from apps.grid import moving
from apps.methods import inputs
from apps.methods.arrays import numbers_or_none
from apps.methods.errors import Invalid, at
from apps.methods.scale import BEFORE, FACTORS
from apps.methods.stages import before_stage, failure_severities
from apps.projects.editing import Edit, find
from apps.projects.models import Project
from apps.ratings.cells import Place, place_of
from apps.ratings.loading import load_study
from apps.ratings.operations import agree
from apps.ratings.standing import Standings
from apps.structure.linking import give_key
from apps.worksheets import fields, operations
from apps.worksheets.deleting import delete_part
from apps.worksheets.models import Cause, Effect, FailureMode, Part, Process
from apps.worksheets.order import move
from apps.worksheets.structure_fields import PUBLIC_LINK, STRUCTURE_FIELDS


def _rating() -> Number:
    return Number(
        required=False,
        allow_null=True,
        help_text="The working rating. Writing another sets the agreed value.",
    )


def _agree(edit: Edit, place: Place, value: object) -> None:
    try:
        agree(edit, place, value)
    except Invalid as error:
        raise Invalid(error.message, place.factor) from None


class Direction(serializers.Serializer[Any]):
    """Give one of these."""

    direction = serializers.ChoiceField(("up", "down"), required=False)
    before = serializers.IntegerField(required=False, help_text="Another's id; it joins its group.")
    after = serializers.IntegerField(required=False, help_text="Likewise.")
    to = serializers.IntegerField(
        required=False, help_text="The failure mode of a cause, or the process of a failure mode."
    )


def _move(edit: Edit, part: Any, siblings: QuerySet[Any], values: dict[str, Any]) -> None:
    if len(values) > 1:
        raise Invalid(f"Give only one of: {', '.join(values)}.")
    [(how, value)] = values.items() or [("direction", None)]
    what = str(part._meta.verbose_name)
    if how == "direction":
        with at(how):
            direction = inputs.one_of(("up", "down"))(value)
        move(edit, part, direction == "down")
    elif how != "to":
        moving.move_beside(edit, part, find(siblings, value, what, how), before=how == "before")
    elif isinstance(part, Process):
        raise Invalid("A process has no parent to move to.", how)
    elif isinstance(part, Cause):
        moving.move_to(edit, part, find(edit.project.modes.all(), value, "failure mode", how))
    else:
        moving.move_to(edit, part, find(edit.project.processes.all(), value, "process", how))


def _structural(model: type[Part], values: dict[str, Any]) -> dict[str, Any]:
    """Takes out what is set once the part is there."""
    names = {"key", PUBLIC_LINK, *STRUCTURE_FIELDS[model.entity]} & values.keys()
    return {name: values.pop(name) for name in sorted(names)}


class Linked(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        about = "The key of the failure mode that it is, or blank."
        link = serializers.CharField(
            source="link", required=False, allow_blank=True, help_text=about
        )
        return {**super().get_fields(), PUBLIC_LINK: link}


class Parts(Editable):
    def change(self, edit: Edit, item: Any, values: dict[str, Any]) -> None:
        typed = {"link" if name == PUBLIC_LINK else name: v for name, v in values.items()}
        if isinstance(item, Process | FailureMode) and "key" in typed:
            give_key(edit, item, typed.pop("key"))
        operations.update_part(edit, item, typed)
        if typed.keys() & STRUCTURE_FIELDS[item.entity].keys():
            edit.settle()

    def remove(self, edit: Edit, item: Any) -> None:
        delete_part(edit, item)


class Ordered(Parts):
    @extend_schema(request=Direction)
    @action(["post"], detail=True)
    def move(self, request: Request, **path: int) -> Response:
        """Among its siblings or to another parent, with its ratings and actions."""
        with self.edit() as edit:
            values = body(request, "direction", "before", "after", "to")
            _move(edit, self.item(edit.project), self.items(edit.project), values)
            edit.settle()
            return tagged(self.shown_now(edit.project))


class ProcessSerializer(serializers.ModelSerializer[Process]):
    functions = FunctionShape(many=True, required=False)

    class Meta:
        model = Process
        fields = ["id", *fields.PROCESS_FIELDS, "key", *STRUCTURE_FIELDS[Process.entity]]


class Processes(Ordered):
    """Process steps or design items, in order. A deletion is undone by restoring its change."""

    model = Process
    serializer_class = ProcessSerializer
    filterset_class = filters(Process, "id position name", name=by_text("name", "icontains"))

    def items(self, project: Project) -> QuerySet[Process]:
        return project.processes.all()

    def add(self, edit: Edit, values: dict[str, Any]) -> Process:
        later = _structural(Process, values)
        step = operations.add_process(edit, values)
        self.change(edit, step, later)
        return step


class FailureModeSerializer(serializers.ModelSerializer[FailureMode]):
    process = serializers.IntegerField(source="process_id")
    effects: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)
    causes: Any = serializers.PrimaryKeyRelatedField(many=True, read_only=True)
    effect = serializers.CharField(
        write_only=True, required=False, help_text="On creation: the first effect."
    )
    severity = Number(
        write_only=True, required=False, help_text="On creation: its agreed severity."
    )

    class Meta:
        model = FailureMode
        fields = ["id", "process", *fields.MODE_FIELDS, "effects", "causes", "effect", "severity"]
        fields += ["key", "function"]


class FailureModes(Ordered):
    """A new one has one effect and one blank cause, which the first real cause replaces."""

    model = FailureMode
    serializer_class = FailureModeSerializer
    filterset_class = filters(
        FailureMode, "id name", process=by_id("process"), name=by_text("name", "icontains")
    )

    def items(self, project: Project) -> QuerySet[FailureMode]:
        return (
            project.modes.alias(place=Min("causes__position"))
            .order_by(F("place").asc(nulls_last=True), "pk")
            .prefetch_related("effects", "causes")
        )

    def add(self, edit: Edit, values: dict[str, Any]) -> FailureMode:
        step = find(edit.project.processes.all(), values.pop("process", None), "process", "process")
        with at("effect"):
            effect = {"name": inputs.text(values.pop("effect", ""))}
        severity, later = values.pop("severity", None), _structural(FailureMode, values)
        if step.focus:
            mode = operations.add_mode(edit, step, values, effect=effect).mode
        else:
            mode = operations.add_rowless_mode(edit, step, values, effect)
        if severity is not None:
            _agree(edit, Place(mode.effects.get(), BEFORE, "severity"), severity)
        self.change(edit, mode, later)
        return mode

    def change(self, edit: Edit, item: FailureMode, values: dict[str, Any]) -> None:
        super().change(edit, item, without_repeats(values, process=item.process_id))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def split(self, request: Request, **path: int) -> Response:
        """Give it a process of its own, like the one that it shares."""
        with self.edit() as edit:
            moving.split_mode(edit, self.item(edit.project))
            edit.settle()
            return tagged(self.shown_now(edit.project))


class EffectSerializer(Linked, serializers.ModelSerializer[Effect]):
    failure_mode = serializers.IntegerField(source="mode_id")
    affects = serializers.ChoiceField(
        list(filter(None, fields.AFFECTS)), required=False, allow_blank=True
    )
    severity = _rating()

    class Meta:
        model = Effect
        fields = ["id", "failure_mode", *fields.EFFECT_FIELDS, "severity"]


def _mode(edit: Edit, values: dict[str, Any]) -> FailureMode:
    return find(
        edit.project.modes.all(), values.pop("failure_mode", None), "failure mode", "failure_mode"
    )


class Effects(Parts):
    """Each effect has its own severity; a failure mode takes the worst."""

    model = Effect
    serializer_class = EffectSerializer
    filterset_class = filters(Effect, "id name", failure_mode=by_id("mode"))

    def items(self, project: Project) -> QuerySet[Effect]:
        return project.effects.all()

    def prepare(self, items: list[Any]) -> None:
        standings = Standings(self.seat.project, Q(effect__in=items))
        for effect in items:
            effect.severity = standings[Place(effect, BEFORE, "severity")].rating
        if linked := [effect for effect in items if effect.link]:
            project = self.seat.project
            keyed = project.modes.filter(key__in={effect.link for effect in linked})
            ids = dict(keyed.values_list("key", "pk"))
            found = failure_severities(load_study(project, (), list(ids.values())))
            for effect in linked:
                effect.severity = found[ids[effect.link]].value

    def add(self, edit: Edit, values: dict[str, Any]) -> Effect:
        effect = operations.add_effect(edit, _mode(edit, values), {})
        self.change(edit, effect, values)
        return effect

    def change(self, edit: Edit, item: Any, values: dict[str, Any]) -> None:
        self.prepare([item])
        if (severity := values.pop("severity", item.severity)) != item.severity:
            _agree(edit, Place(item, BEFORE, "severity"), severity)
        super().change(edit, item, without_repeats(values, failure_mode=item.mode_id))


@extend_schema_field(
    {"oneOf": [{"type": "number"}, {"type": "object", "additionalProperties": {"type": "number"}}]}
)
class Cost(serializers.JSONField):
    pass


class CauseSerializer(Linked, serializers.ModelSerializer[Cause]):
    failure_mode = serializers.IntegerField(source="mode_id")
    ref = serializers.CharField(required=False, max_length=200, help_text="Fixed once made.")
    severity, occurrence, detection, economy = _rating(), _rating(), _rating(), _rating()
    internal_cost = Cost(required=False, allow_null=True, help_text="A figure, or named items.")
    external_cost = Cost(required=False, allow_null=True)
    economy_figures = serializers.DictField(required=False, allow_null=True)
    extra = serializers.DictField(child=serializers.CharField(), required=False)

    class Meta:
        model = Cause
        fields = ["id", "ref", "failure_mode", *FACTORS, *fields.CAUSE_FIELDS, "no_action_reason"]
        fields += ["characteristic_key"]


class Causes(Ordered):
    """The worksheet's rows, in order."""

    model = Cause
    serializer_class = CauseSerializer
    filterset_class = filters(
        Cause,
        "id position ref name",
        ref=by_text("ref"),
        name=by_text("name", "icontains"),
        failure_mode=by_id("mode"),
        process=by_id("mode__process"),
    )

    def items(self, project: Project) -> QuerySet[Cause]:
        return project.causes.all()

    def prepare(self, items: list[Any]) -> None:
        study = load_study(self.seat.project, [row.pk for row in items])
        rows, by_pk = before_stage(study).rows, {row.pk: row for row in items}
        for factor in FACTORS:
            for pk, rating in zip(
                study.labels.id, numbers_or_none(rows.rating(factor)), strict=True
            ):
                setattr(by_pk[pk], factor, rating)

    def _judge(self, edit: Edit, row: Cause, values: dict[str, Any]) -> None:
        """The fields that only a facilitator may change."""
        for factor in values.keys() & {*FACTORS}:
            if values[factor] != getattr(row, factor, None):
                _agree(edit, place_of(edit.project, row, BEFORE, factor), values[factor])
        if values.get("no_action_reason", row.no_action_reason) != row.no_action_reason:
            record_no_action(edit, row, values["no_action_reason"])

    def add(self, edit: Edit, values: dict[str, Any]) -> Cause:
        mode = _mode(edit, values)
        if not mode.process.focus:
            raise Invalid("Only a focus element has rows.", "failure_mode")
        first, *others = mode.causes.all()[:2]
        later = _structural(Cause, values)
        row = operations.add_cause(edit, mode, _plain(values))
        super().change(edit, row, later)
        self._judge(edit, row, values)
        if not others and operations.is_untouched(first) and not operations.is_untouched(row):
            delete_part(edit, first)
        return row

    def change(self, edit: Edit, item: Cause, values: dict[str, Any]) -> None:
        if values.keys() & {*FACTORS}:
            self.prepare([item])
        super().change(
            edit, item, without_repeats(_plain(values), ref=item.ref, failure_mode=item.mode_id)
        )
        self._judge(edit, item, values)

    @extend_schema(request=None, responses={201: CauseSerializer})
    @action(["post"], detail=True)
    def duplicate(self, request: Request, **path: int) -> Response:
        """A copy below this row, without members' beliefs."""
        with self.edit() as edit:
            made = operations.duplicate_row(edit, self.item(edit.project))
            return tagged(self.shown_now(edit.project, made.pk), 201)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def split(self, request: Request, **path: int) -> Response:
        """Give it a failure mode of its own, like the one that it shares, with the same ratings."""
        with self.edit() as edit:
            moving.split_row(edit, self.item(edit.project))
            edit.settle()
            return tagged(self.shown_now(edit.project))


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: value for name, value in values.items() if name not in (*FACTORS, "no_action_reason")
    }
