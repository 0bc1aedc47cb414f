"""Files that come back, a foundation's releases, and lessons."""

import csv
import io

from apps.reviews.models import Review
from tests.reviews.travelling import welding
from tests.stateful.grid_steps import GridSteps
from tests.stateful.worksheet_steps import has_room
from tests.stateful.world import FACILITATORS, SCORES, step, upload
from tests.support.teams import Team

WISHES = ({}, {}, {"take_all": ["all"]}, {"keep_all": ["added"]}, "with reasons")
EDITED = ("Cause", "Failure mode", "Severity (S)", "Occurrence (O)", "Detection (D)")


class ReviewSteps(GridSteps):
    away = foundation = None

    def _review(self, by, file):
        return self.send(by, "post", "reviews/", {"file": file}, format="multipart")

    def _decide(self, by, review, wishes):
        reasoned = wishes == "with reasons"
        if reasoned:
            takeable = [each["id"] for each in review["changes"] if not each["locked"]]
            wishes = {"take": takeable, "reason": "Agreed with them"}
        revision = self.project.revision
        if self.send(by, "post", f"reviews/{review['id']}/apply/", wishes):
            self._take_note(revision)
            self.step.answers = self.all_modes() if reasoned else set()

    @step(2, name=("back.csv", "back.xlsx"), audience=("team", "customer"))
    def an_untouched_export_holds_no_change(self, name, audience):
        route = f"export.{name.partition('.')[2]}?audience={audience}"
        file = upload(self.apis["vic"].get(self.url(route)).content, name)
        if self.project.causes.exists():
            assert self._review("ana", file).json()["changes"] == []

    @step(2)
    def send_to_the_customer(self):
        self.away = self.apis["vic"].get(self.url("export.csv?audience=customer")).content

    @step(3, when=lambda self: self.away and has_room(self), by=FACILITATORS, wishes=WISHES)
    def take_the_file_back(self, by, wishes):
        titles, *lines = csv.reader(io.StringIO(self.away.decode("utf-8-sig")))
        for line in lines:
            if (title := self.pick(EDITED)) in titles and self.pick((True, False)):
                line[titles.index(title)] = self.pick(SCORES) if "(" in title else "Reworded"
        self.chance.shuffle(lines)
        csv.writer(text := io.StringIO()).writerows([titles, *lines[self.pick((0, 0, 1)) :]])
        if review := self._review(by, upload(text.getvalue().encode(), "back.csv")):
            self._decide(by, review.json(), wishes)

    def _in_the_foundation(self, method, route, body):
        return getattr(self.apis["ana"], method)(self.foundation.api + route, body, format="json")

    @step(2, when=lambda self: not self.project.follows.exists(), steps=([], ["20"]))
    def follow_a_foundation(self, steps):
        if not self.foundation:
            self.foundation = Team.on_file(self.team.ana, welding())
            self._in_the_foundation("post", "releases/", {})
        self.send("ana", "post", "sources/", {"project": self.foundation.id, "steps": steps})

    @step(3, when=lambda self: self.project.follows.exists(), wishes=WISHES, score=SCORES)
    def take_a_release(self, wishes, score):
        row = self.pick(self.foundation.project.causes.all())
        self._in_the_foundation("patch", f"causes/{row.pk}/", {"occurrence": score})
        effect = self.pick(row.mode.effects.all())
        self._in_the_foundation("patch", f"effects/{effect.pk}/", {"severity": self.pick(SCORES)})
        self._in_the_foundation("post", "releases/", {})
        if review := self.send("ana", "post", "reviews/", {}):
            self._decide("ana", review.json(), wishes)

    @step(1, when=lambda self: self.project.follows.exists() and self.project.causes.exists())
    def teach_the_foundation(self):
        follow, row = self.project.follows.get(), self.pick(self.project.causes.all())
        if self.send("ana", "post", f"sources/{follow.pk}/lessons/", {"rows": [row.ref]}):
            lesson = self.foundation.project.reviews.filter(kind=Review.LESSON).latest("pk")
            self._in_the_foundation("get", f"reviews/{lesson.pk}/", None)
            applied = self._in_the_foundation("post", f"reviews/{lesson.pk}/apply/", {})
            assert applied.status_code in (200, 409), applied.content

    @step(1, when=lambda self: self.project.follows.exists(), really=(False, False, True))
    def stop_following(self, really):
        by = "ana" if really else "ben"
        self.send(by, "delete", f"sources/{self.project.follows.get().pk}/")
