"""Editing the worksheet's parts, and undoing that."""

from apps.records.history import restorable
from apps.worksheets.models import Cell
from tests.stateful.rating_steps import RatingSteps
from tests.stateful.world import FACILITATORS, RATERS, step, upload
from tests.support.teams import project_file

TEXTS = ("", "Öl", "=1+1", 'a "b"\nc', "扭矩")
ROUTES = {
    "processes": "processes",
    "modes": "failure-modes",
    "effects": "effects",
    "causes": "causes",
}
ROW_VALUES = (
    {"internal_cost": {"scrap": 2.5}, "external_cost": 70},
    {"p_detection": 0.6},
    {"after_p_occurrence": 0.001},
    {"extra": {"Lot": "7"}},
    {"no_action_reason": "Accepted"},
    {"units": -1},
)


def has_room(self):
    return self.project.causes.count() < 7


class WorksheetSteps(RatingSteps):
    def some_part(self):
        kind = self.pick(("causes", "causes", "causes", "modes", "effects", "processes"))
        part = self.pick(getattr(self.project, kind).order_by("pk"))
        return part, f"{ROUTES[kind]}/{part.pk if part else 0}/"

    def some_row(self):
        return self.pick(self.project.causes.values_list("pk", flat=True))

    @step(1, by=RATERS, name=TEXTS)
    def rename(self, by, name):
        self.send(by, "patch", self.some_part()[1], {"name": name})

    @step(1, by=RATERS, values=ROW_VALUES)
    def change_row(self, by, values):
        self.send(by, "patch", f"causes/{self.some_row() or 0}/", values)

    @step(
        2, when=has_room, by=RATERS, command=("add_process", "add_mode", "add_cause", "duplicate")
    )
    def add_row(self, by, command):
        self.script(by, "command", {"command": command, "row": self.some_row()})

    @step(1, by=RATERS)
    def add_effect(self, by):
        mode = self.pick(self.project.modes.order_by("pk").values_list("pk", flat=True))
        self.send(by, "post", "effects/", {"failure_mode": mode, "name": "Noise"})

    @step(2, by=RATERS, direction=("up", "down"))
    def move(self, by, direction):
        if self.pick((True, False)):
            self.script(by, "command", {"command": direction, "row": self.some_row()})
        else:
            self.send(by, "post", f"{self.some_part()[1]}move/", {"direction": direction})

    @step(1, when=has_room, by=RATERS, text=("Burr\tTool", "\tA\n\tB\nNew\tC"))
    def paste(self, by, text):
        block = {"text": text, "columns": ["mode", "cause"], "row": self.some_row()}
        self.script(by, "paste", block)

    @step(1, when=has_room, by=FACILITATORS, sheet=(True, False))
    def append(self, by, sheet):
        file = upload(b"Failure mode,Cause,S,O,D,Occurrence after\nDent,Drop,9,4,2,1\n", "a.csv")
        if not sheet:
            mode = {"severity": {"guest": "10"}, "causes": [{"ref": "R1", "occurrence": 2}]}
            file = upload(project_file(mode, members=[{"key": "guest"}]))
        body = {"file": file, "project": self.team.id}
        self.send(by, "post", "/projects/import/", body, format="multipart")

    @step(4, by=RATERS)
    def delete(self, by):
        part, route = self.some_part()
        if self.send(by, "delete", route) and part.entity == "effect":
            self.step.answers.add(part.mode_id)

    def _restore(self, by, change):
        if not change or not self.send(by, "post", f"changes/{change.pk}/restore/"):
            return
        if change.verb not in ("rate", "agree", "accept") or change.entity == "project":
            self.step.answers = self.all_modes() if change.entity == "member" else set()
            return
        owner = {change.entity: change.entity_id}
        cell = Cell.objects.get(stage=change.stage, factor=change.field, **owner)
        if change.verb == "rate":
            seat = self.project.members.get(key=change.seat).pk
            self.counts(cell, seat, change.old, next(self.clock))
        else:  # it may lower the agreed value, but it answers no member's concern
            self.did_agree(cell, None)

    def all_modes(self):
        return set(self.project.modes.values_list("pk", flat=True))

    @step(5, by=RATERS)
    def undo_a_deletion(self, by):
        self._restore(by, self.pick(self.project.changes.filter(verb="delete").order_by("pk")))

    @step(5, by=FACILITATORS)
    def restore_from_the_history(self, by):
        self._restore(by, self.pick(filter(restorable, self.project.changes.order_by("-pk"))))
