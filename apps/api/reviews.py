"""Changes from elsewhere: reviews, the sources that a project follows, and lessons."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from apps.api.authentication import caller
from apps.api.files import Corrected, corrections_in
from apps.api.paging import by_text, filters
from apps.api.payloads import JsonParser, body
from apps.api.resources import Collection, Lists, ProjectRoute
from apps.exchange.files import file_content
from apps.projects.fields import FACILITATOR
from apps.projects.models import Project
from apps.reviews import applying, deciding, following, lessons, preparing
from apps.reviews.comparing import STATES
from apps.reviews.models import Follow, Review
from apps.reviews.projections import FAMILY, PURPOSES


def _texts(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=about)


def _ids(about: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.IntegerField(), required=False, help_text=about)


class Offered(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    ref = serializers.CharField(allow_blank=True, help_text="Of the first row that it shows in.")
    field = serializers.CharField(help_text="Or what is added or removed, such as `row`.")
    state = serializers.ChoiceField(STATES)
    subject = serializers.CharField(allow_blank=True)
    base, ours, theirs = (serializers.JSONField(allow_null=True) for _ in range(3))
    taken = serializers.BooleanField(help_text="By default.")
    needs_reason = serializers.BooleanField()
    singly = serializers.BooleanField(help_text="`take_all` passes over it.")
    locked = serializers.CharField(allow_blank=True, help_text="Why it cannot be taken.")
    note = serializers.CharField(allow_blank=True)
    priority = serializers.JSONField(
        allow_null=True, help_text="A row's `ref`, and its `rpn` and `level` `before` and `after`."
    )


class ReviewSerializer(serializers.ModelSerializer[Review]):
    class Meta:
        model = Review
        fields = [
            "id",
            "kind",
            "state",
            "title",
            "note",
            "made_by",
            "made_at",
            "release",
            "revision",
        ]


class Compared(ReviewSerializer):
    warnings = serializers.ListField(child=serializers.CharField())
    changes = Offered(many=True)

    class Meta(ReviewSerializer.Meta):
        fields = [*ReviewSerializer.Meta.fields, "warnings", "changes"]


class Returned(Corrected):
    file = serializers.FileField()


class OfSource(serializers.Serializer[Any]):
    source = serializers.IntegerField(  # type: ignore[assignment]
        required=False, help_text="The id of one of `sources/`."
    )


class Wishes(serializers.Serializer[Any]):
    take, keep = _ids("Changes' ids."), _ids("Changes' ids.")
    take_all = _texts("States, fields or `all`. It passes over what needs a reason or is `singly`.")
    keep_all = _texts("States, fields or `all`.")
    reason = serializers.CharField(required=False, help_text="For those in `take` that need one.")


class Applied(serializers.Serializer[Any]):
    taken, kept, revision = (serializers.IntegerField() for _ in range(3))


def _compared(review: Review, status: int = 200) -> Response:
    names = tuple(Offered().fields)
    changes = [{n: getattr(change, n) for n in names} for change in preparing.changes_of(review)]
    told = {"warnings": review.warnings, "changes": changes}
    return Response({**ReviewSerializer(review).data, **told}, status)


class Reviews(Lists):
    """A returned file, a source's newest release or a lesson, held against the worksheet."""

    model = Review
    serializer_class = ReviewSerializer
    parser_classes = [JsonParser, MultiPartParser]
    read_role = write_role = FACILITATOR
    filterset_class = filters(Review, "id", kind=by_text("kind"), state=by_text("state"))

    def items(self, project: Project) -> QuerySet[Review]:
        return project.reviews.defer("offer", "outcome").order_by("-pk")

    @extend_schema(
        request={"multipart/form-data": Returned, "application/json": OfSource},
        responses={201: Compared},
    )
    def create(self, request: Request, project_id: int) -> Response:
        """With a `file`, or with `{}` for the followed project. It changes nothing."""
        if upload := request.FILES.get("file"):
            data = file_content(upload, upload.name)
            made = preparing.review_file(self.seat, data, upload.name, corrections_in(request))
        else:
            follow = preparing.chosen_follow(self.seat, body(request, "source").get("source"))
            made = preparing.review_release(self.seat, follow)
        return _compared(made, 201)

    @extend_schema(responses=Compared)
    def retrieve(self, request: Request, **path: int) -> Response:
        return _compared(preparing.opened(self.seat, self.item(self.seat.project)))

    @extend_schema(responses={204: None})
    def destroy(self, request: Request, **path: int) -> Response:
        """Discard it."""
        with self.edit() as edit:
            applying.discard(edit, self.item(edit.project))
        return Response(status=204)

    @extend_schema(request=None, responses=Compared)
    @action(["post"], detail=True)
    def compare(self, request: Request, **path: int) -> Response:
        """Compare again, with the worksheet as it is now. The changes get new ids."""
        preparing.compare_again(self.seat, review := self.item(self.seat.project))
        return _compared(review)

    @extend_schema(request=Wishes, responses=Applied)
    @action(["post"], detail=True)
    def apply(self, request: Request, **path: int) -> Response:
        """With `{}`, the defaults. It is refused if the project has changed since."""
        wishes = body(request, *Wishes().fields)
        with self.edit() as edit:
            review = self.item(edit.project)
            applying.require_current(edit, review)
            changes = preparing.changes_of(review)
            decisions = deciding.in_force(changes, {})
            deciding.read_wishes(changes, decisions, wishes)
            taken = applying.apply(edit, review, decisions)
        kept, revision = len(changes) - taken, edit.project.revision
        return Response({"taken": taken, "kept": kept, "revision": revision})


class Following(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    project = serializers.IntegerField(
        allow_null=True, help_text="Null if it is out of your reach."
    )
    name = serializers.CharField(allow_null=True)
    purpose = serializers.ChoiceField(list(PURPOSES))
    steps = serializers.ListField(child=serializers.CharField())
    release = serializers.IntegerField(allow_null=True, help_text="The last that was reviewed.")
    newest = serializers.IntegerField(allow_null=True)
    behind = serializers.IntegerField()


class NewSource(serializers.Serializer[Any]):
    project = serializers.IntegerField()
    purpose = serializers.ChoiceField(list(PURPOSES), default=FAMILY)
    steps = _texts("Names or numbers; by default the whole project.")


class NewLesson(serializers.Serializer[Any]):
    rows = serializers.ListField(child=serializers.CharField(), help_text="Refs.")
    note = serializers.CharField(required=False)


def _told(standing: following.Standing) -> dict[str, Any]:
    follow, other = standing.follow, standing.other
    return {
        "id": follow.pk,
        "project": other and other.pk,
        "name": other and other.name,
        "purpose": follow.purpose,
        "steps": follow.steps if other else [],
        "release": standing.taken,
        "newest": standing.newest,
        "behind": standing.behind,
    }


class Sources(Collection):
    """The projects that this one follows."""

    model = Follow
    serializer_class = Following
    write_role = FACILITATOR
    pagination_class = None
    filter_backends = []

    def items(self, project: Project) -> QuerySet[Follow]:
        return project.follows.all()

    def list(self, request: Request, project_id: int) -> Response:
        return Response([*map(_told, following.sources_of(caller(request), [self.seat.project]))])

    @extend_schema(request=NewSource, responses={201: Following})
    def create(self, request: Request, project_id: int) -> Response:
        """Follow one more. Its rows come with the first review."""
        values = body(request, "project", "purpose", "steps")
        with self.edit() as edit:
            following.follow(edit, *map(values.get, ("project", "purpose", "steps")))
            return Response(_told(following.sources_of(caller(request), [edit.project])[-1]), 201)

    def destroy(self, request: Request, **path: int) -> Response:
        """Stop following. What was taken stays."""
        with self.edit() as edit:
            following.stop_following(edit, self.item(edit.project))
        return Response(status=204)

    @extend_schema(request=NewLesson, responses={204: None})
    @action(["post"], detail=True)
    def lessons(self, request: Request, **path: int) -> Response:
        """Propose these rows, as they are here, to the source's facilitators."""
        values = body(request, "rows", "note")
        with self.edit() as edit:
            lessons.propose_lesson(
                edit, self.item(edit.project), *map(values.get, ("rows", "note"))
            )
        return Response(status=204)


class Followers(ProjectRoute):
    @extend_schema(responses=Following(many=True))
    def get(self, request: Request, project_id: int) -> Response:
        """The projects that follow this one, and how far behind each is."""
        return Response([*map(_told, following.followers_of(caller(request), self.seat.project))])
