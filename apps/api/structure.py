"""The structure: its tree and net, its checks, its proposal and the control plan."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api import structure_shapes as shapes
from apps.api.authentication import caller
from apps.api.payloads import as_list, as_object, body
from apps.api.resources import ProjectRoute
from apps.methods import inputs
from apps.methods.errors import at
from apps.methods.stages import failure_severities
from apps.projects.access import require
from apps.projects.editing import editing
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Project
from apps.projects.snapshot import snapshot
from apps.ratings.loading import load_study
from apps.records.guidance import seven_steps
from apps.structure import commands
from apps.structure.adopting import adopt
from apps.structure.control_plan import plan_lines
from apps.structure.loading import load_for_control_plan, load_structure
from apps.structure.proposal import PARTS, propose
from apps.worksheets.structure_fields import PHASES, PRODUCTION


def _whole(project: Project) -> dict[str, Any]:
    with snapshot():
        structure = load_structure(project)
        severities = failure_severities(load_study(project, (), list(structure.failure)))
    uppers: dict[int, dict[int, None]] = {}
    for link in structure.links():
        uppers.setdefault(link.lower, {})[link.upper] = None
    failures = [
        {name: failure[name] for name in ("id", "process", "key", "name", "function")}
        | {"severity": found.value, "safety": found.safety, "severity_from": found.effect}
        | {"leads_to": list(uppers.get(failure["id"], ()))}
        for failure in structure.failures
        for found in [severities[failure["id"]]]
    ]
    names = ("id", "key", "parent", "name", "number", "focus", "category", "functions")
    elements = [{name: each[name] for name in names} | {"depth": d} for d, each in structure.tree()]
    return {"elements": elements, "failures": failures}


class Tree(ProjectRoute):
    @extend_schema(responses=shapes.StructureShape)
    def get(self, request: Request, project_id: int) -> Response:
        """The elements in the tree's order, and the failures with their links and severities."""
        return Response(_whole(self.seat.project))

    @extend_schema(request=shapes.StructureCommand, responses=shapes.StructureAddress)
    def post(self, request: Request, project_id: int) -> Response:
        """Add, change, delete, move, link or unlink one part."""
        require(self.seat, RATER)
        asked = body(request, *commands.ARGUMENTS)
        with editing(caller(request), project_id) as edit:
            return Response({"at": commands.run(edit, asked)})


class Steps(ProjectRoute):
    @extend_schema(responses=shapes.MethodStep(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The seven steps, each with what is done and what the checks find."""
        steps = seven_steps(self.seat.project)
        return Response(
            [s._asdict() | {"findings": [each._asdict() for each in s.findings]} for s in steps]
        )


class ControlPlan(ProjectRoute):
    @extend_schema(
        parameters=[OpenApiParameter("phase", str, enum=list(PHASES))],
        responses=shapes.ControlPlanLine(many=True),
    )
    def get(self, request: Request, project_id: int) -> Response:
        """A line for each control of a characteristic, and for each row that still has its own."""
        with at("phase"):
            phase = inputs.one_of(PHASES)(request.query_params.get("phase", PRODUCTION))
        with snapshot():
            return Response(plan_lines(load_for_control_plan(self.seat.project), phase))


class Proposing(ProjectRoute):
    @extend_schema(responses=shapes.StructureProposal)
    def get(self, request: Request, project_id: int) -> Response:
        """What structure the rows suggest. It changes nothing."""
        with snapshot():
            project = Project.objects.get(pk=project_id)
            found = propose(project)
        effects = [
            {"id": e.id, "name": e.name, "effects": [*e.effects], "severities": [*e.severities]}
            for e in found.effects
        ]
        return Response(
            {
                "revision": project.revision,
                "parents": list(found.parents),
                "functions": sum(map(len, found.functions)),
                "work_elements": len(found.work_elements),
                "control_plan": len(found.control_plan),
                "effects": effects,
                "left_apart": found.left_apart,
            }
        )

    @extend_schema(request=shapes.StructureAdoption, responses=shapes.StructureShape)
    def post(self, request: Request, project_id: int) -> Response:
        """Carry it out, as one act that `undo/` takes back."""
        require(self.seat, FACILITATOR)
        asked = body(request, "revision", "parts", "severities")
        with at("parts"):
            parts = [inputs.label(part) for part in as_list(asked.get("parts", list(PARTS)))]
        with at("severities"):
            severities = as_object(asked.get("severities", {}))
        with editing(caller(request), project_id) as edit:
            adopt(edit, asked.get("revision"), parts, severities)
        return Response(_whole(edit.project))
