"""Projects with people in them."""

import json

from apps.accounts.models import User
from apps.exchange.examples import example_document
from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import import_project
from apps.methods import report
from apps.projects.editing import editing
from apps.projects.models import Project
from apps.projects.operations import create_project
from apps.projects.team import add_member
from apps.ratings.cells import place_of
from apps.ratings.operations import rate
from apps.scoring.results import latest
from tests.support.processes import ROOT

PASSWORD = "correct-horse-9"
EXAMPLES = ROOT / "apps/exchange/examples"


def make_user(username):
    if user := User.objects.named(username):
        return user
    user = User(username=username, name=username.capitalize())
    user.set_password(PASSWORD)
    user.save()
    return user


def example_content(key):
    return json.loads((EXAMPLES / f"{key}.json").read_text())


def project_file(*modes, **head):
    processes = [{"name": "Step", "failure_modes": list(modes)}]
    return {"format": "fmea-project", "version": 1, "name": "Test", "processes": processes, **head}


class Team:
    def __init__(self, ana, project):
        self.ana, self.id = ana, project.pk
        self.url, self.api = f"/projects/{self.id}/", f"/api/v1/projects/{self.id}/"
        self.ben, self.cy, self.vic, self.outsider = map(make_user, ("ben", "cy", "vic", "otto"))
        with self.edit() as edit:
            add_member(edit, {"username": "ben", "weight": 2})
            add_member(edit, {"username": "cy"})
            add_member(edit, {"username": "vic", "role": "viewer"})

    @classmethod
    def on_example(cls, ana, key):
        return cls(ana, import_project(ana, example_document(key), key))

    @classmethod
    def on_file(cls, ana, content):
        return cls(ana, import_project(ana, read_project(content), "test"))

    @classmethod
    def on_empty_project(cls, ana):
        return cls(ana, create_project(ana, {"name": "Empty"}))

    @property
    def project(self):
        return Project.objects.get(pk=self.id)

    def edit(self, user=None):
        return editing(user or self.ana, self.id)

    def seat(self, user):
        return self.project.members.get(user=user)

    def row(self, ref):
        return self.project.causes.get(ref=ref)

    def refs(self):
        return list(self.project.causes.values_list("ref", flat=True))

    def place(self, ref, factor, stage="before"):
        return place_of(self.project, self.row(ref), stage, factor)

    def rate(self, user, ref, factor, belief, stage="before"):
        with self.edit(user) as edit:
            rate(edit, self.place(ref, factor, stage), belief)

    def outcome(self):
        outcome, state = latest(self.project, wait=5)
        assert not state.stale, state
        return outcome

    def result(self, ref, stage="before"):
        return next(row for row in report.result_rows(self.outcome(), stage) if row["ref"] == ref)
