"""Gathering failures, and taking them into the worksheet."""

from tests.stateful.grid_steps import GridSteps
from tests.stateful.worksheet_steps import has_room
from tests.stateful.world import FACILITATORS, RATERS, step

MODES = ("Crack", "cracks", "Pore", "")


class GatheringSteps(GridSteps):
    def _gathering(self):
        return self.pick(self.project.gatherings.all())

    @step(1, when=lambda self: self.project.gatherings.count() < 2, by=FACILITATORS)
    def gather(self, by):
        step_id = self.pick(self.project.processes.values_list("pk", flat=True))
        self.send(by, "post", "gatherings/", {"process": step_id})

    @step(3, when=_gathering, by=RATERS, mode=MODES, cause=("Rust", "R1", ""), key="abc")
    def send_an_idea(self, by, mode, cause, key):
        idea = {"key": key, "failure_mode": mode, "effect": mode and "Stop", "cause": cause}
        self.send(by, "post", f"gatherings/{self._gathering().pk}/ideas/", [idea])

    @step(
        3,
        when=lambda self: self._gathering() and has_room(self),
        by=FACILITATORS,
        verb=("reveal", "reveal", "merge", "split", "take", "take", "rate"),
    )
    def lead_a_gathering(self, by, verb):
        gathering = self._gathering()
        ids = list(gathering.proposals.values_list("pk", flat=True))
        body = {
            "merge": {"proposals": ids[:2]},
            "take": {"proposals": [self.pick(ids)]},
            "split": {"idea": self.pick(gathering.ideas.values_list("pk", flat=True))},
        }
        self.send(by, "post", f"gatherings/{gathering.pk}/{verb}/", body.get(verb))

    @step(1, when=lambda self: self.project.sessions.filter(closed=True).exists())
    def read_the_minutes(self):
        session = self.pick(self.project.sessions.filter(closed=True))
        assert self.send("vic", "get", f"/sessions/{session.pk}/minutes/").json()["participants"]
