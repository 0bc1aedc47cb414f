"""Ballots had no time. One that is still hidden is dated to its session's opening, and is marked
if its author has since given a rating of that cell that counts."""

from typing import Any

from django.db import migrations
from django.db.models import Exists, F, OuterRef, Q, Subquery


def order_ballots(apps: Any, schema_editor: Any) -> None:
    ballots = apps.get_model("ratings", "Ballot").objects
    questions = apps.get_model("ratings", "Question").objects
    hidden = Q(question__session__blind=True, question__revealed=False, round=F("question__round"))
    opened = questions.filter(pk=OuterRef("question")).values("session__opened_at")
    ballots.filter(hidden).update(given_at=Subquery(opened))
    later = (
        ballots.exclude(hidden)
        .exclude(belief="")
        .filter(
            member=OuterRef("member"),
            question__cell=OuterRef("question__cell"),
            pk__gt=OuterRef("pk"),
        )
    )
    ballots.filter(hidden, Exists(later)).update(superseded=True)


class Migration(migrations.Migration):
    dependencies = [("ratings", "0004_ballot_times_and_minutes")]
    operations = [migrations.RunPython(order_ballots, migrations.RunPython.noop)]
