"""The questions about a ranking, and the calculators. None of these routes changes anything."""

from itertools import compress
from typing import Any

from django.http import Http404
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers as s
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from apps.api.authentication import caller
from apps.api.errors import NotReady
from apps.api.numbers import Number
from apps.api.payloads import as_object
from apps.api.resources import ProjectRoute
from apps.api.results import RANKING, WAIT, RankingQuery
from apps.methods import economy, inputs, probabilities, weights
from apps.methods.agreement import moves, spearman
from apps.methods.catalogue import METHODS, Method, methods_in
from apps.methods.certainty import Certainty
from apps.methods.derivation import derivation
from apps.methods.errors import at
from apps.methods.evaluation import Outcome
from apps.methods.progress import progress
from apps.methods.risk_map import risk_map
from apps.methods.scale import BEFORE, FACTORS
from apps.projects.models import Project
from apps.ratings.completeness import findings
from apps.records.reuse import similar_modes
from apps.scoring.results import latest, latest_certainty

_PAIRS = weights.pairs_of(FACTORS)


def _fresh(request: Request, project: Project) -> tuple[Outcome, Method]:
    method = methods_in(project.profile)[
        RankingQuery(request, project.scoring.leading_method).method
    ]
    outcome, state = latest(project, WAIT)
    if outcome is None or state.stale:
        raise NotReady
    return outcome, method


def _shape(name: str, many: bool = False, /, **fields: Any) -> Any:
    return inline_serializer(name, fields, many=many)


def _refs() -> s.ListField:
    return s.ListField(child=s.CharField())


class Sureness(ProjectRoute):
    shape = _shape(
        "Certainty",
        rows=_shape(
            "RankInterval",
            True,
            ref=s.CharField(),
            best_rank=s.IntegerField(),
            worst_rank=s.IntegerField(),
            chance_top_ten=s.FloatField(),
        ),
        top_ten=_refs(),
        changes=_shape(
            "TopTenChange",
            True,
            without=s.CharField(
                allow_null=True, help_text="A member's name; null for equal weights."
            ),
            enters=_refs(),
            leaves=_refs(),
            same_order=s.BooleanField(),
        ),
    )

    @extend_schema(responses=shape)
    def get(self, request: Request, project_id: int) -> Response:
        """Each rated row's rank interval, and how the top ten depends on weights and members."""
        outcome, _ = _fresh(request, self.seat.project)
        found, pending = latest_certainty(self.seat.project, WAIT)
        if pending or not isinstance(found, Certainty):
            raise NotReady
        intervals = zip(outcome.labels.ref, map(found.interval_of, outcome.labels.id), strict=True)
        rows = [{"ref": ref, **interval._asdict()} for ref, interval in intervals if interval]
        return Response(
            {"rows": rows, "top_ten": found.top, "changes": [c._asdict() for c in found.changes()]}
        )


class Agreement(ProjectRoute):
    shape = _shape(
        "MethodAgreement",
        spearman=s.FloatField(allow_null=True),
        moves=_shape(
            "Move",
            True,
            ref=s.CharField(),
            ranks=s.ListField(child=s.IntegerField()),
            reason=s.CharField(allow_blank=True),
        ),
    )

    @extend_schema(
        parameters=[RANKING[0], OpenApiParameter("other", str, enum=list(METHODS), required=True)],
        responses=shape,
    )
    def get(self, request: Request, project_id: int) -> Response:
        """How far two methods agree, and the rows that move most between them."""
        outcome, method = _fresh(request, self.seat.project)
        with at("other"):
            other = METHODS[inputs.one_of(METHODS)(request.query_params.get("other", ""))]
        scored, refs = outcome.stages[BEFORE], outcome.labels.ref
        moved = [
            {"ref": refs[m.row], "ranks": m.ranks, "reason": m.reason}
            for m in moves(scored, method, [other])
        ]
        return Response({"spearman": spearman(scored, method, other), "moves": moved})


class Derivation(ProjectRoute):
    shape = _shape(
        "Derivation",
        figures=_shape(
            "Figure",
            True,
            symbol=s.CharField(),
            meaning=s.CharField(),
            value=s.CharField(),
            estimated=s.BooleanField(),
        ),
        steps=s.ListField(child=s.CharField()),
        notes=s.ListField(child=s.CharField(), required=False),
        factors=_shape(
            "GrpFactor",
            True,
            factor=s.CharField(),
            **{name: s.FloatField() for name in ("grade", "weight", "plus", "minus")},
        ),
    )

    @extend_schema(parameters=RANKING[:1], responses=shape)
    def get(self, request: Request, project_id: int, cause_id: int) -> Response:
        """One row's score step by step. The lists are empty if the method cannot score it."""
        outcome, method = _fresh(request, self.seat.project)
        if (place := outcome.place_of(min(cause_id, 2**62))) is None:
            raise Http404("This project has no such cause.")
        found = derivation(outcome.stages[BEFORE], method, place)
        if found is None:
            return Response({"figures": [], "steps": [], "factors": []})
        figures, factors = (
            [f._asdict() for f in found.figures],
            [f._asdict() for f in found.factors],
        )
        return Response(
            {
                "figures": figures,
                "steps": [" = ".join(step) for step in found.steps],
                "factors": factors,
                "notes": found.notes,
            }
        )


class StageTotal(s.Serializer[Any]):
    stage = s.CharField()
    value = s.FloatField(allow_null=True)
    high, medium, low = s.IntegerField(), s.IntegerField(), s.IntegerField()


class BeforeAfter(ProjectRoute):
    shape = _shape(
        "BeforeAfter",
        totals=StageTotal(many=True),
        now=StageTotal(help_text="As `after`, without the unconfirmed re-ratings."),
        fell_short=_refs(),
        unconfirmed=_refs(),
    )

    @extend_schema(parameters=RANKING[:1], responses=shape)
    def get(self, request: Request, project_id: int) -> Response:
        """The total at each stage, and the rows that fell short of their completed actions."""
        outcome, method = _fresh(request, self.seat.project)
        found, refs = progress(outcome, method), outcome.labels.ref
        return Response(
            {
                "totals": [vars(total) for total in found.totals],
                "now": vars(found.now),
                "fell_short": list(compress(refs, found.fell_short)),
                "unconfirmed": list(compress(refs, outcome.unconfirmed)),
            }
        )


class Finding(s.Serializer[Any]):
    kind, ref, column, message = (s.CharField() for _ in range(4))


class Completeness(ProjectRoute, GenericAPIView[Any]):
    serializer_class = Finding
    filter_backends = []

    @extend_schema(responses=Finding(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """What the worksheet lacks, and where it contradicts itself."""
        found: Any = findings(self.seat.project)
        return self.get_paginated_response(Finding(self.paginate_queryset(found), many=True).data)


class OccurrenceCalculator(ProjectRoute):
    changes_nothing = True
    figures = {
        name: s.FloatField(required=False)
        for names in probabilities.OCCURRENCE_DATA.values()
        for name in names
    }

    @extend_schema(
        request=_shape(
            "OccurrenceData", kind=s.ChoiceField(list(probabilities.OCCURRENCE_DATA)), **figures
        ),
        responses=_shape(
            "OccurrenceProposal",
            rate=s.FloatField(),
            rating=Number(),
            interval=s.ListField(
                child=s.FloatField(), allow_null=True, help_text="For a count: the exact 95% one."
            ),
            rating_span=s.ListField(child=Number(), allow_null=True),
        ),
    )
    def post(self, request: Request, project_id: int) -> Response:
        """The occurrence rating for a rate, defects in a lot, ppm, an MTBF, sigma or Cpk."""
        figures, settings = as_object(request.data), self.seat.project.scoring
        kind, scale = figures.get("kind", ""), settings.in_force.occurrence
        found = probabilities.propose(kind, figures, settings.po, scale)
        return Response(found._asdict())


class EconomyCalculator(ProjectRoute):
    changes_nothing = True
    entry = _shape(
        "EconomyInput",
        True,
        period=s.ChoiceField(("construction", "production")),
        element=s.CharField(required=False),
        month=s.IntegerField(),
        amount=s.FloatField(),
    )

    @extend_schema(
        request=_shape(
            "EconomyFigures",
            units=s.FloatField(),
            unit_price=s.FloatField(),
            best=s.FloatField(),
            inputs=entry,
        ),
        responses=_shape("EconomyProposal", ratio=s.FloatField(), rating=s.IntegerField()),
    )
    def post(self, request: Request, project_id: int) -> Response:
        """The economy rating for an output and its inputs."""
        scale, figures = (
            self.seat.project.scale,
            economy.check_figures(request.data),
        )
        ratio = economy.economy_ratio(figures)
        return Response(
            {"ratio": ratio, "rating": economy.economy_rating(ratio, figures["best"], scale)}
        )


class WeightsCalculator(ProjectRoute):
    changes_nothing = True

    @extend_schema(
        request=_shape(
            "Comparisons", **{pair: s.FloatField(required="economy" not in pair) for pair in _PAIRS}
        ),
        responses=_shape(
            "Weighing",
            weights=s.DictField(child=s.FloatField()),
            consistency_ratio=s.FloatField(),
            warning=s.CharField(allow_blank=True),
        ),
    )
    def post(self, request: Request, project_id: int) -> Response:
        """Weights for `settings.factor_weights`. In each pair: how many times the first matters."""
        return Response(weights.weigh(as_object(request.data))._asdict())


class Square(s.Serializer[Any]):
    severity, occurrence = Number(), Number()
    level = s.CharField(allow_blank=True, help_text="The matrix's, or else its rows' worst.")
    refs = _refs()


class RiskMap(ProjectRoute):
    @extend_schema(parameters=RANKING[1:2], responses=Square(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """Each square of severity × occurrence, with the rows that are in it at one stage."""
        outcome, _ = _fresh(request, self.seat.project)
        scored = outcome.stages[RankingQuery(request, "rpn").stage]
        lines = risk_map(
            outcome.profile, scored.rows.severity, scored.rows.occurrence, scored.level
        )
        squares = (
            each._asdict() | {"refs": [outcome.labels.ref[row] for row in each.rows]}
            for line in lines
            for each in line
        )
        return Response(Square(squares, many=True).data)


class Suggestions(APIView):
    @extend_schema(
        parameters=[OpenApiParameter("q", str, required=True)],
        responses=_shape("Suggestion", True, name=s.CharField(), project=s.CharField()),
    )
    def get(self, request: Request) -> Response:
        """Failure modes like the text `q`, from the projects that you may see."""
        return Response(similar_modes(caller(request), request.query_params.get("q", "")))
