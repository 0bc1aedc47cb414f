from django.db import models
from django.utils import timezone

from apps.methods.scale import BEFORE
from apps.projects.models import Logged, Member, Project
from apps.worksheets.models import Cause, Cell


class Rating(models.Model):
    """A member's belief that counts. Earlier ones are in the change log."""

    cell = models.ForeignKey(Cell, models.CASCADE, related_name="ratings", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="ratings", db_index=False)
    belief = models.CharField(max_length=200)
    reason = models.TextField(blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["cell", "member"], name="one_rating")]
        # Scoring reads all ratings from this index alone, already grouped.
        indexes = [models.Index(fields=["member", "belief", "cell"])]

    def __str__(self) -> str:
        return self.belief


class Session(Logged):
    """Chosen cells, rated blind or openly, in one round or several."""

    entity = "session"

    project = models.ForeignKey(Project, models.CASCADE, related_name="sessions")
    name = models.CharField(max_length=200)
    stage = models.CharField(max_length=20, default=BEFORE)
    blind = models.BooleanField(default=True)
    round = models.PositiveIntegerField(default=1)
    closed = models.BooleanField(default=False)
    hide_names = models.BooleanField(default=False)
    current_row = models.ForeignKey(Cause, models.SET_NULL, null=True, related_name="+")
    # Rises with every ballot. Unrevealed ballots leave no other trace, the revision included.
    counter = models.PositiveBigIntegerField(default=0)
    opened_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name


class Question(models.Model):
    """One cell in one session. A severity is asked with the first chosen row of its mode."""

    session = models.ForeignKey(Session, models.CASCADE, related_name="questions", db_index=False)
    cell = models.ForeignKey(Cell, models.CASCADE, related_name="questions")
    row = models.ForeignKey(Cause, models.CASCADE, related_name="questions")
    round = models.PositiveIntegerField(default=1)
    revealed = models.BooleanField(default=False)
    # A value was agreed after this round's answers were out, so accepting in bulk leaves it.
    agreed_since = models.BooleanField(default=False)
    # How the cell stood when the session closed: see minutes.py.
    ended = models.JSONField(null=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["session", "cell"], name="asked_once")]

    def __str__(self) -> str:
        return str(self.cell)


class Ballot(models.Model):
    """A member's answer in one round; an empty belief is a skip.

    It is kept apart from Rating, and copied there when it counts. Scoring, exports, search and the
    history read only Rating, so none of them can give a blind answer away.
    """

    question = models.ForeignKey(Question, models.CASCADE, related_name="ballots", db_index=False)
    member = models.ForeignKey(Member, models.CASCADE, related_name="ballots")
    round = models.PositiveIntegerField()
    belief = models.CharField(max_length=200, blank=True)
    reason = models.TextField(blank=True)
    given_at = models.DateTimeField(default=timezone.now)
    # The facilitator who entered it, for a seat without an account.
    entered_by = models.ForeignKey(
        Member, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    # While it was hidden, a later rating took its place. It goes into the history, uncounted.
    superseded = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["question", "round", "member"], name="one_ballot")
        ]

    def __str__(self) -> str:
        return f"Ballot of {self.member}"


class Minutes(models.Model):
    """A closed session's topics, as it ended. Apart from the session, which every pulse reads."""

    session = models.OneToOneField(
        Session, models.CASCADE, primary_key=True, related_name="minutes"
    )
    topics = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"Minutes of {self.session}"
