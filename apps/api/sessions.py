"""Rating sessions."""

from collections.abc import Callable
from typing import Any

from django.db.models import Count, F, Q, QuerySet
from django.http import Http404, HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.paging import by_flag, filters
from apps.api.payloads import as_list, body, only
from apps.api.rating_payloads import (
    FOR_SEAT,
    PLACE,
    CellAddress,
    Done,
    GivenRating,
    places,
    seat_named,
)
from apps.api.resources import Creates, Lists, Reads, Updates, without_repeats
from apps.api.tuples import serializer_of
from apps.methods.errors import Invalid, at
from apps.methods.scale import FACTORS
from apps.projects.access import projects_of, require
from apps.projects.editing import Edit, find
from apps.projects.fields import FACILITATOR, RATER
from apps.projects.models import Project
from apps.ratings import sessions
from apps.ratings.ballots import Answer, cast
from apps.ratings.cells import CELL_STAGES
from apps.ratings.discussion import topics
from apps.ratings.earlier import Earlier, earlier_answers
from apps.ratings.models import Ballot, Question, Session
from apps.ratings.questions import public_ballots, questions_of, with_present_rows
from apps.records.minutes import Minutes, minutes_of
from apps.records.minutes_report import minutes_download


class SessionSerializer(serializers.ModelSerializer[Session]):
    project = serializers.IntegerField(source="project_id", read_only=True)
    stage = serializers.ChoiceField(CELL_STAGES, required=False)
    current_row = serializers.IntegerField(source="current_row_id", required=False, allow_null=True)
    rows = serializers.ListField(
        child=serializers.CharField(),
        write_only=True,
        required=False,
        help_text="Refs; by default all.",
    )
    factors = serializers.ListField(
        child=serializers.ChoiceField(FACTORS), write_only=True, required=False
    )

    class Meta:
        model = Session
        fields = [
            "id",
            "project",
            "name",
            "stage",
            "blind",
            "round",
            "closed",
            "hide_names",
            "current_row",
            "counter",
            "opened_at",
            "rows",
            "factors",
        ]
        read_only_fields = ["round", "closed", "counter", "opened_at"]
        extra_kwargs = {"name": {"required": False}}


class Scope(serializers.Serializer[Any]):
    rows = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Refs; by default all."
    )


class SessionRating(GivenRating):
    round = serializers.IntegerField(
        required=False, help_text="If given and over, the rating is refused."
    )


class BallotSerializer(serializers.Serializer[Ballot]):
    ref = serializers.CharField(source="question.row.ref")
    factor = serializers.ChoiceField(FACTORS, source="question.cell.factor")
    effect = serializers.IntegerField(source="question.cell.effect_id", allow_null=True)
    member = serializers.IntegerField(source="member_id")
    round = serializers.IntegerField()
    belief = serializers.CharField(allow_blank=True, help_text="Empty: skipped.")
    reason = serializers.CharField(allow_blank=True)


class QuestionSerializer(CellAddress):
    ref = serializers.CharField(source="row.ref")
    factor = serializers.ChoiceField(FACTORS, source="cell.factor")
    effect = serializers.IntegerField(source="cell.effect_id", allow_null=True)
    round = serializers.IntegerField()
    revealed = serializers.BooleanField()
    answered = serializers.IntegerField(help_text="How many members have answered in this round.")
    earlier = serializer_of(Earlier, "Session")(
        allow_null=True, help_text="From a second round on."
    )


class TopicSerializer(serializers.Serializer[Any]):
    ref = serializers.CharField()
    priorities = serializers.ListField(child=serializers.CharField())
    straddles_cut = serializers.BooleanField()
    concern = serializers.BooleanField()
    lowest_rpn = serializers.FloatField(allow_null=True)
    highest_rpn = serializers.FloatField(allow_null=True)
    gap = serializers.IntegerField()
    all_agree = serializers.BooleanField()
    disputed = serializers.BooleanField(help_text="Whom you ask changes the outcome.")
    settled = serializers.BooleanField()


MinutesSerializer = serializer_of(Minutes, "Session")


def _rows(project: Project, values: dict[str, Any]) -> sessions.Rows:
    refs = values.pop("rows", None)
    return None if refs is None else sessions.rows_named(project, refs)


class ProjectSessions(Lists, Creates):
    """A project's rating sessions. A new one is blind and on all rows unless you say otherwise."""

    model = Session
    serializer_class = SessionSerializer
    write_role = FACILITATOR
    filterset_class = filters(Session, "id name", closed=by_flag("closed"), blind=by_flag("blind"))

    def items(self, project: Project) -> QuerySet[Session]:
        return project.sessions.all()

    def add(self, edit: Edit, values: dict[str, Any]) -> Session:
        rows = _rows(edit.project, values)
        return sessions.open_session(edit, values, rows)


class Sessions(Reads, Updates):
    """One session. Its name, `hide_names` and `current_row` can be changed."""

    model = Session
    serializer_class = SessionSerializer
    write_role = FACILITATOR
    filter_backends = []

    def project_id(self) -> int:
        visible = Session.objects.filter(project__in=projects_of(caller(self.request)))
        if session := visible.filter(pk=self.kwargs["pk"]).first():
            return session.project_id
        raise Http404("There is no such session.")

    def items(self, project: Project) -> QuerySet[Session]:
        return project.sessions.all()

    def change(self, edit: Edit, item: Session, values: dict[str, Any]) -> None:
        if "current_row" in values:
            pk = values.pop("current_row")
            row = None if pk is None else find(edit.project.causes.all(), pk, "row", "current_row")
            sessions.go_to_row(edit, item, row)
        sessions.update_session(
            edit, item, without_repeats(values, stage=item.stage, blind=item.blind)
        )

    def _paged(
        self, items: Any, serializer: Any, question_of: Callable[[Any], Question] | None = None
    ) -> Response:
        page = self.paginate_queryset(items) or []
        if question_of:
            with_present_rows([question_of(item) for item in page])
        return self.get_paginated_response(serializer(page, many=True).data)

    @extend_schema(responses=BallotSerializer(many=True))
    @action(["get"], detail=True)
    def ratings(self, request: Request, pk: int) -> Response:
        """Your own answers, and everyone's that have been revealed."""
        session = self.item(self.seat.project)
        visible = public_ballots(session) | self.seat.ballots.filter(question__session=session)
        ballots = visible.select_related("question__row", "question__cell").order_by("pk")
        return self._paged(ballots, BallotSerializer, lambda ballot: ballot.question)

    @extend_schema(request=SessionRating(many=True), responses=Done, parameters=[FOR_SEAT])
    @ratings.mapping.put
    def give_ratings(self, request: Request, pk: int) -> Response:
        """Give your own ratings. All are saved or none, and sending one twice counts once."""
        require(self.seat, RATER)
        entries = []
        for index, entry in enumerate(as_list(request.data)):
            with at(f"[{index}]"):
                entries.append(only(entry, *PLACE, "belief", "reason", "round"))
                if "belief" not in entry:
                    raise Invalid("This is missing. Send null to skip.", "belief")
        with self.edit(RATER) as edit:
            session = self.item(edit.project)
            asked = _questions(session, entries)
            answers = [
                Answer(q, e["belief"], e.get("reason"), e.get("round"))
                for q, e in zip(asked, entries, strict=True)
            ]
            saved = cast(
                edit, session, answers, seat_named(edit.project, request.query_params.get("member"))
            )
        return Response({"cells": len(saved)})

    @extend_schema(responses=QuestionSerializer(many=True))
    @action(["get"], detail=True)
    def questions(self, request: Request, pk: int) -> Response:
        """The cells that the session asks about, and how many have answered each."""
        asked = questions_of(self.item(self.seat.project)).select_related("row", "cell")
        answered = Count("ballots", filter=Q(ballots__round=F("round")))
        counted = asked.annotate(answered=answered).order_by("pk")
        page: list[Any] = self.paginate_queryset(counted) or []
        with_present_rows(page)
        again = {q.pk: q.cell.scale(self.seat.project.profile) for q in page if q.round > 1}
        earlier = earlier_answers(again, self.seat)
        for question in page:
            question.earlier = earlier.get(question.pk)
        return self.get_paginated_response(QuestionSerializer(page, many=True).data)

    @extend_schema(responses=TopicSerializer(many=True))
    @action(["get"], detail=True)
    def discussion(self, request: Request, pk: int) -> Response:
        """The revealed rows, those first whose disagreement matters most."""
        return self._paged(topics(self.item(self.seat.project)), TopicSerializer)

    @extend_schema(responses=MinutesSerializer)
    @action(["get"], detail=True)
    def minutes(self, request: Request, pk: int) -> Response:
        """Of a closed session: who took part, what was added and decided, and what is open."""
        return Response(MinutesSerializer(minutes_of(self.item(self.seat.project))).data)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(["get"], detail=True, url_path="minutes/pdf")
    def minutes_pdf(self, request: Request, pk: int) -> HttpResponse:
        """The minutes, to print."""
        return minutes_download(self.item(self.seat.project))

    def _run(self, operation: Callable[[Edit, Session, sessions.Rows], int]) -> Response:
        with self.edit() as edit:
            rows = _rows(edit.project, body(self.request, "rows"))
            return Response({"cells": operation(edit, self.item(edit.project), rows)})

    @extend_schema(request=Scope, responses=Done)
    @action(["post"], detail=True)
    def reveal(self, request: Request, pk: int) -> Response:
        """End the round. Its ratings count from now."""
        return self._run(sessions.reveal_round)

    @extend_schema(request=Scope, responses=Done)
    @action(["post"], detail=True)
    def accept(self, request: Request, pk: int) -> Response:
        """Accept the group's belief in revealed cells. A value agreed since the reveal stands."""
        return self._run(sessions.accept_revealed)

    @extend_schema(request=Scope, responses=Done)
    @action(["post"], detail=True)
    def rounds(self, request: Request, pk: int) -> Response:
        """Start another round on revealed rows."""
        return self._run(sessions.another_round)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def close(self, request: Request, pk: int) -> Response:
        """Reveal what is left, and take no more ratings."""
        with self.edit() as edit:
            sessions.close_session(edit, self.item(edit.project))
            return Response(self.shown_now(edit.project))


def _questions(session: Session, entries: list[dict[str, Any]]) -> list[Question]:
    wanted = places(session.project, entries, session.stage)
    owners = [place.owner.pk for place in wanted]
    near = session.questions.filter(Q(cell__cause__in=owners) | Q(cell__effect__in=owners))
    asked = {
        (q.cell.owner, q.cell.factor): q for q in near.select_related("cell__effect", "cell__cause")
    }
    for index, (owner, _, factor) in enumerate(wanted):
        if (owner, factor) not in asked:
            raise Invalid(f"This session does not ask for the {factor} of that row.", f"[{index}]")
    return [asked[owner, factor] for owner, _, factor in wanted]
