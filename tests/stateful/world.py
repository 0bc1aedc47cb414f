"""A small project with its team, and the one way in which a step acts on it."""

import inspect
import io
import json
import random
from itertools import count

from django.db import transaction
from django.test import Client
from hypothesis import note
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule
from rest_framework.test import APIClient

from apps.accounts.tokens import issue_token
from tests.support.teams import Team, make_user, project_file

RATERS = ("ana", "ben", "cy")
FACILITATORS = ("ana",) * 5 + ("cy", "ben")  # ben is a rater, and is mostly refused
SCORES = (1, 3, 5, 8, 9, 10)
BELIEFS = ("2", "5", "9", "10", "VH", "6-8", "L:0.4 M:0.6", "H:0.5", "?", None)
TOP_GRADE = ("9", "10", "VH")


def _start():
    def cause(ref, occurrence, **more):
        return {"ref": ref, "name": ref, "occurrence": occurrence, "detection": 5, **more}

    def action(key, expected, **more):
        return {"key": key, "name": key, "expected": expected, "cost": 10, **more}

    shared = action("shared", {"occurrence": 2}, dimensions={"cost": 2}, status="completed")
    redesign = action("redesign", {"severity": 4}, kind="redesign", dimensions={"cost": 5})
    costs = {"internal_cost": 5, "external_cost": 50, "units": 100, "p_occurrence": 0.02}
    return project_file(
        {
            "name": "Crack",
            "severity": 9,
            "causes": [cause("R1", 6, actions=[shared, redesign], **costs), cause("R2", 3)],
        },
        {
            "name": "Leak",
            "effects": [{"name": "Stain", "severity": 3}, {"name": "Stop", "severity": 5}],
            "causes": [cause("R3", 7, actions=[shared | {"chosen": True}])],
        },
    )


def _with_a_net(content):
    """The crack leads to a failure of the frame, and is a cause of the leak."""
    [step] = content["processes"]
    crack, leak = step["failure_modes"]
    size = {"key": "size", "name": "Size"}
    step |= {"parent": "frame", "functions": [{"key": "hold", "characteristics": [size]}]}
    crack |= {"key": "crack", "function": "hold", "effects": [{"is": "falls"}]}
    crack["causes"][0]["actions"][1] |= {"failure": "falls"}
    leak["causes"].append({"ref": "R4", "is": "crack"})
    falls = {"key": "falls", "name": "Falls", "severity": crack.pop("severity")}
    frame = {"key": "frame", "name": "Frame", "focus": False, "failure_modes": [falls]}
    return content | {"processes": [frame, step]}


def without_ids(value):
    if isinstance(value, dict):
        return {k: without_ids(v) for k, v in value.items() if k not in ("id", "process_id")}
    return [*map(without_ids, value)] if isinstance(value, list) else value


def upload(content, name="project.json"):
    file = io.BytesIO(content if isinstance(content, bytes) else json.dumps(content).encode())
    file.name = name
    return file


class Step:
    """What the last step did, for the invariants to judge."""

    def __init__(self, by=None):
        self.by = by
        self.refused = False
        self.answers = set()  # failure modes whose safety flag this act may take away
        self.authors = {by}
        self.settles = None  # a session whose record this act may add to


def step(weight, /, when=lambda world: True, **choices):
    """Marks a method as an operation. Each other argument lists the values to pick from."""

    def mark(method):
        method.step = weight, when, choices
        return method

    return mark


class World(RuleBasedStateMachine):
    """One rule picks among the operations by weight.

    With a rule for each, Hypothesis would leave most of them out of any one sequence, and the
    faults that matter take five or six different ones.
    """

    with_structure = False

    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.team = Team.on_file(
            make_user("ana"), _with_a_net(_start()) if self.with_structure else _start()
        )
        self.apis, self.browsers, self.seats = {}, {}, {}
        for name in (*RATERS, "vic"):
            user = getattr(self.team, name)
            self.apis[name], self.browsers[name] = APIClient(), Client()
            self.apis[name].credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(user, 'test')}")
            self.browsers[name].force_login(user)
            self.seats[name] = self.team.seat(user).pk
        self.clock, self.step = count(1), Step()
        self.send("ana", "patch", f"members/{self.seats['cy']}/", {"role": "facilitator"})
        self.send("ana", "post", "members/", {"name": "Operator", "weight": 0.5})
        self.step = Step()

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    @initialize(seed=st.integers(0, 2**32))
    def start(self, seed):
        self.chance = random.Random(seed)

    def pick(self, options):
        options = list(options)
        return self.chance.choice(options) if options else None

    @rule()
    def take_a_step(self):
        marked = inspect.getmembers(type(self), lambda member: hasattr(member, "step"))
        methods = [method for _, method in marked if method.step[1](self)]
        [method] = self.chance.choices(methods, [method.step[0] for method in methods])
        method(self, **{name: self.pick(options) for name, options in method.step[2].items()})

    @property
    def project(self):
        return self.team.project

    def url(self, route):
        return f"/api/v1{route}" if route.startswith("/") else self.team.api + route

    def get(self, route):
        reply = self.apis["ana"].get(self.url(route))
        assert reply.status_code == 200, reply.content
        return reply.json()

    def _did(self, by, what, reply):
        note(f"{by}: {what} -> {reply.status_code}")
        assert reply.status_code < 500, reply.content
        self.step = Step(by)
        self.step.refused = reply.status_code >= 400
        return None if self.step.refused else reply

    def send(self, by, method, route, body=None, format="json"):
        """Through the API. Returns the reply, or None if it was refused."""
        reply = getattr(self.apis[by], method)(self.url(route), body, format=format)
        return self._did(by, f"{method} {route} {body}", reply)

    def press(self, by, route, body, **options):
        """Through a page."""
        reply = self.browsers[by].post(self.team.url + route, body, **options)
        return self._did(by, f"page {route} {body}", reply)

    def script(self, by, route, body):
        return self.press(by, f"worksheet/{route}", body, content_type="application/json")
