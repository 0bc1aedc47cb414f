import json

import pytest

from tests.methods.oracle import CASES
from tests.support.bracket import Bracket

LIFTER = json.loads((CASES / "nets/window-lifter.json").read_text())


class Net(Bracket):
    def at(self, key):
        """The address of an element or a failure."""
        project = self.project
        if element := project.processes.filter(key=key).first():
            return f"element:{element.pk}"
        return f"failure:{project.modes.get(key=key).pk}"

    def route(self, key):
        kind, pk = self.at(key).split(":")
        return f"{'processes' if kind == 'element' else 'failure-modes'}/{pk}/"

    def effect(self, key):
        return self.project.effects.filter(mode__key=key).first().pk

    def do(self, verb, at=None, by=None, **more):
        return self.send("post", "structure/", {"do": verb, "at": at, **more}, by)["at"]

    def column(self, name, stage="before"):
        return {row["ref"]: row[name] for row in self.listed(f"results/?wait=1&stage={stage}")}

    def content(self):
        return self.send("get", "export.json")["processes"]

    def type_in(self, pages, ref, column, text, **more):
        body = {"row": self.row(ref).pk, "column": column, "text": text, "as": "agreed", **more}
        url = f"{self.url}worksheet/cell"
        return pages(self.ana).post(url, body, content_type="application/json").json()


@pytest.fixture
def on_file(ana, api):
    def made(content):
        team = Net.on_file(ana, content)
        team.client = api
        return team

    return made


@pytest.fixture
def net(on_file):
    """Door → lifter → motor. L1, L2 and M1 have S 7 from “open”; L3 and M2 have 10 from “pinch”."""
    return on_file(LIFTER)
