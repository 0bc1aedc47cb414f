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


def fill(team, client):
    """Put some of everything into the radio project, through the API. Returns the session's id."""

    def send(user, method, route, body=None):
        url = route if route.startswith("/") else team.api + route
        reply = getattr(client(user), method)(url, body, format="json")
        assert reply.status_code < 300, reply.json()
        return reply.json() if reply.content else None

    ana, ben, row = team.ana, team.ben, team.row("R1")
    header = {"kind": "process", "customer": "Acme", "key_date": "2030-01-02", "currency": "EUR"}
    own = {"settings": {"xi": 0.4, "cut_rule": "top", "cut_value": 3}}
    send(ana, "patch", "", header | own | {"criteria": {"economy": list("abcdefghij")}})
    seat = send(
        ana, "post", "members/", {"name": "Operator", "department": "Line 4", "weight": 0.5}
    )
    send(ana, "post", "invitations/", {})
    send(ana, "post", "processes/", {"name": "No failures yet", "number": "90"})
    send(
        ana,
        "post",
        "effects/",
        {"failure_mode": row.mode_id, "name": "Recall", "affects": "end_user"},
    )
    figures = {
        "units": 9,
        "unit_price": 2,
        "best": 3,
        "inputs": [{"period": "production", "month": 1, "amount": 6}],
    }
    costs = {"internal_cost": {"scrap": 2.5, "rework": 0}, "external_cost": 40, "units": 1000}
    more = {"economy_figures": figures, "extra": {"Supplier": " =Acme"}, "sample": "5 an hour"}
    send(
        ben,
        "patch",
        f"causes/{row.pk}/",
        costs | more | {"p_occurrence": 0.02, "after_p_detection": 1},
    )
    send(ana, "patch", f"causes/{team.row('R2').pk}/", {"no_action_reason": "Accepted"})
    send(ana, "delete", f"causes/{team.row('R22').pk}/")
    importance = [
        {"stage": "importance", "factor": "severity", "belief": "H", **at}
        for at in ({}, {"ref": "R1"})
    ]
    send(
        ben,
        "post",
        "ratings/",
        [*importance, {"ref": "R1", "stage": "after", "factor": "occurrence", "belief": "2"}],
    )
    send(
        ana,
        "post",
        f"ratings/?member={seat['id']}",
        [{"ref": "R4", "factor": "severity", "belief": "VH"}],
    )
    send(
        ana, "post", "cells/dismiss/", [{"ref": "R4", "factor": "severity", "reason": "No contact"}]
    )
    send(
        ana,
        "post",
        "cells/agree/",
        [{"ref": "R6", "factor": "detection", "value": 2, "reason": "Gauge"}],
    )
    served = [
        {"ref": ref, "expected": {"occurrence": 1, "p_detection": 0.9}} for ref in ("R1", "R3")
    ]
    tracking = {
        "owner": team.seat(team.cy).pk,
        "due_date": "2030-05-06",
        "status": "completed",
        "evidence": "Report 7",
    }
    send(
        ana,
        "post",
        "actions/",
        {"name": "Add a diode", "cost": 300, "dimensions": {"cost": 2}, "rows": served} | tracking,
    )
    session = send(ana, "post", "sessions/", {"rows": ["R1", "R5"]})["id"]
    url, r5 = f"/api/v1/sessions/{session}/", {"ref": "R5", "factor": "occurrence"}
    send(ben, "put", f"{url}ratings/", [r5 | {"belief": "6-8", "reason": "Seen twice"}])
    send(
        team.cy,
        "put",
        f"{url}ratings/",
        [r5 | {"belief": None}, r5 | {"factor": "detection", "belief": "9"}],
    )
    for step in ("reveal", "accept", "rounds"):
        send(ana, "post", f"{url}{step}/", {"rows": ["R5"]})
    send(ben, "put", f"{url}ratings/", [r5 | {"belief": "2"}])
    release = send(
        ana,
        "post",
        "releases/",
        {"note": "PPAP", "approvers": [team.seat(u).pk for u in (ben, team.vic)]},
    )
    send(ben, "post", f"releases/{release['id']}/approve/")
    return session
