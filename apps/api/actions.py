"""Actions, and the best plan for a budget."""

from typing import Any

import django_filters
from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from apps.actions import operations, planning
from apps.actions.digest import actions_of
from apps.actions.fields import ACTION_FIELDS
from apps.actions.models import Action, Expectation, overdue
from apps.api.authentication import caller
from apps.api.numbers import Number
from apps.api.paging import by_flag, by_id, by_text, filters
from apps.api.payloads import as_list, as_object, body, only
from apps.api.resources import Editable, ProjectRoute
from apps.methods import inputs
from apps.methods.choice import KINDS, STATUSES
from apps.methods.errors import Invalid, at, quoted
from apps.projects.editing import Edit, editing
from apps.projects.fields import FACILITATOR
from apps.projects.models import Project
from apps.worksheets.models import Cause

_USES = Prefetch(
    "expectations", Expectation.objects.filter(cause__deleted_in=None).select_related("cause")
)


class Expected(serializers.Serializer[Any]):
    severity = Number(required=False)
    occurrence = Number(required=False)
    detection = Number(required=False)
    p_occurrence = serializers.FloatField(required=False)
    p_detection = serializers.FloatField(required=False)


class ServedRow(serializers.Serializer[Any]):
    ref = serializers.CharField(source="cause.ref")
    expected = Expected(required=False, help_text="What is left out stays as it is.")


class ActionSerializer(serializers.ModelSerializer[Action]):
    project = serializers.IntegerField(source="project_id", read_only=True)
    kind = serializers.ChoiceField(KINDS, required=False)
    status = serializers.ChoiceField(STATUSES, required=False)
    dimensions = serializers.DictField(child=serializers.IntegerField(), required=False)
    owner = serializers.IntegerField(
        source="owner_id", required=False, allow_null=True, help_text="A member's id."
    )
    proposer = serializers.IntegerField(source="proposer_id", read_only=True, allow_null=True)
    overdue = serializers.BooleanField(read_only=True)
    rows = ServedRow(source="expectations", many=True)

    class Meta:
        model = Action
        fields = ["id", "project", "key", *ACTION_FIELDS, "owner", "proposer", "overdue", "rows"]
        read_only_fields = ["key"]


def _overdue(actions: QuerySet[Action], name: str, wanted: bool) -> QuerySet[Action]:
    return actions.filter(overdue() if wanted else ~overdue())


def _served(project: Project, entries: object) -> dict[Cause, object]:
    served = {}
    with at("rows"):
        for index, entry in enumerate(as_list(entries, 1000)):
            with at(f"[{index}]"):
                ref = inputs.label(only(entry, "ref", "expected").get("ref"))
                if (row := project.causes.filter(ref=ref).first()) is None:
                    raise Invalid(f"This project has no row {quoted(ref)}.", "ref")
                served[row] = entry.get("expected")
    return served


class Actions(Editable):
    """Actions. ΔRPN, ratio and priority are in the results, under each row served."""

    model = Action
    serializer_class = ActionSerializer
    filterset_class = filters(
        Action,
        "id name due_date status cost",
        owner=by_id("owner"),
        status=by_text("status"),
        chosen=by_flag("chosen"),
        ref=by_text("expectations__cause__ref"),
        overdue=django_filters.BooleanFilter(method=_overdue),
    )

    def items(self, project: Project) -> QuerySet[Action]:
        return operations.serving_rows(project.actions.order_by("pk")).prefetch_related(_USES)

    def add(self, edit: Edit, values: dict[str, Any]) -> Action:
        served = _served(edit.project, values.pop("rows", []))
        return operations.propose_action(edit, values, served)

    def change(self, edit: Edit, item: Action, values: dict[str, Any]) -> None:
        stored = {use.cause: use.expected for use in item.expectations.all()}
        served = _served(edit.project, values.pop("rows")) if "rows" in values else stored
        operations.update_action(edit, item, values)
        for row, expected in served.items():
            if row not in stored or expected != stored[row]:
                operations.expect(edit, item, row, expected)
        for row in stored.keys() - served.keys():
            operations.stop_serving(edit, item, row)

    def remove(self, edit: Edit, item: Action) -> None:
        operations.delete_action(edit, item)


class MyActions(GenericAPIView[Action]):
    queryset = Action.objects.none()
    serializer_class = ActionSerializer
    filter_backends = []

    @extend_schema(responses=ActionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The open actions that you own, in all your projects."""
        page = self.paginate_queryset(actions_of(caller(request)).prefetch_related(_USES))
        return self.get_paginated_response(ActionSerializer(page, many=True).data)


class Budget(serializers.Serializer[Any]):
    budget = serializers.FloatField(min_value=0)
    objective = serializers.ChoiceField(list(planning.OBJECTIVES), default="delta_rpn")
    keep_chosen = serializers.BooleanField(default=False)
    cover_safety = serializers.BooleanField(default=False)


class PlannedAction(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    cost = serializers.FloatField(allow_null=True)
    refs = serializers.ListField(child=serializers.CharField())
    under_way = serializers.BooleanField(help_text="Then it is in every plan, and is charged.")


class BudgetPlan(serializers.Serializer[Any]):
    actions = PlannedAction(many=True)
    delta_rpn = Number(help_text="The fall from `before` to `expected` once the plan is adopted.")
    cost = serializers.FloatField()
    saving = serializers.FloatField(help_text="The drop in expected cost per period.")
    gap = serializers.FloatField(help_text="0 if optimal; else how much more the best may remove.")
    required_budget = serializers.FloatField(
        allow_null=True, help_text="Set if the budget cannot meet the options."
    )
    without_cost = PlannedAction(many=True)
    uncovered_safety_rows = serializers.ListField(child=serializers.CharField())
    completed_delta_rpn = Number(
        help_text="The part of `delta_rpn` that completed actions give without the plan."
    )
    completed_saving = serializers.FloatField(help_text="The same part of `saving`.")
    under_way_cost = serializers.FloatField(help_text="What the actions under way cost.")
    required_budget_gap = serializers.FloatField(
        help_text="0 if `required_budget` is the least; else how much less might do."
    )
    worsened_rows = serializers.ListField(
        child=serializers.CharField(), help_text="The rows whose RPN the plan raises."
    )


class Planning(ProjectRoute):
    changes_nothing = True

    @extend_schema(request=Budget, responses=BudgetPlan)
    def post(self, request: Request, project_id: int) -> Response:
        """The actions that remove the most risk for a budget. Changes nothing."""
        project = self.seat.project
        wanted = planning.Request.read(as_object(request.data))
        return Response(BudgetPlan(planning.Planner(project).plan(wanted)).data)


class Adoption(serializers.Serializer[Any]):
    actions = serializers.ListField(child=serializers.IntegerField())


class Adopt(ProjectRoute):
    read_role = FACILITATOR

    @extend_schema(request=Adoption, responses={204: None})
    def post(self, request: Request, project_id: int) -> Response:
        """Choose these actions. Others that are chosen but not under way are no longer chosen."""
        listed = body(request, "actions").get("actions")
        with at("actions"):
            ids = [int(inputs.amount(pk)) for pk in as_list(listed)]
        with editing(caller(request), project_id) as edit:
            operations.adopt_plan(edit, ids)
        return Response(status=204)
