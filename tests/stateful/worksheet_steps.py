"""Editing the worksheet's parts, and undoing that."""

from hypothesis import strategies as st
from hypothesis.stateful import precondition, rule

from apps.records.history import restorable
from apps.worksheets.models import Cell
from tests.stateful.rating_steps import RatingSteps
from tests.stateful.world import FACILITATORS, RATERS, one_of, pick, upload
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
    def some_part(self, data):
        kind = pick(data, ("causes", "causes", "causes", "modes", "effects", "processes"))
        part = pick(data, getattr(self.project, kind).order_by("pk"))
        return part, f"{ROUTES[kind]}/{part.pk if part else 0}/"

    def some_row(self, data):
        return pick(data, self.project.causes.values_list("pk", flat=True))

    @rule(data=st.data(), by=one_of(*RATERS), name=one_of(*TEXTS))
    def rename(self, data, by, name):
        self.send(by, "patch", self.some_part(data)[1], {"name": name})

    @rule(data=st.data(), by=one_of(*RATERS), values=one_of(*ROW_VALUES))
    def change_row(self, data, by, values):
        self.send(by, "patch", f"causes/{self.some_row(data) or 0}/", values)

    @precondition(has_room)
    @rule(
        data=st.data(),
        by=one_of(*RATERS),
        command=one_of("add_process", "add_mode", "add_cause", "duplicate"),
    )
    def add_row(self, data, by, command):
        self.script(by, "command", {"command": command, "row": self.some_row(data)})

    @rule(data=st.data(), by=one_of(*RATERS))
    def add_effect(self, data, by):
        mode = pick(data, self.project.modes.order_by("pk").values_list("pk", flat=True))
        self.send(by, "post", "effects/", {"failure_mode": mode, "name": "Noise"})

    @rule(data=st.data(), by=one_of(*RATERS), direction=one_of("up", "down"))
    def move(self, data, by, direction):
        if data.draw(st.booleans()):
            self.script(by, "command", {"command": direction, "row": self.some_row(data)})
        else:
            self.send(by, "post", f"{self.some_part(data)[1]}move/", {"direction": direction})

    @precondition(has_room)
    @rule(data=st.data(), by=one_of(*RATERS), text=one_of("Burr\tTool", "\tA\n\tB\nNew\tC"))
    def paste(self, data, by, text):
        block = {"text": text, "columns": ["mode", "cause"], "row": self.some_row(data)}
        self.script(by, "paste", block)

    @precondition(has_room)
    @rule(by=one_of(*FACILITATORS), sheet=st.booleans())
    def append(self, by, sheet):
        file = upload(b"Failure mode,Cause,S,O,D,Occurrence after\nDent,Drop,9,4,2,1\n", "a.csv")
        if not sheet:
            mode = {"severity": {"guest": "10"}, "causes": [{"ref": "R1", "occurrence": 2}]}
            file = upload(project_file(mode, members=[{"key": "guest"}]))
        body = {"file": file, "project": self.team.id}
        self.send(by, "post", "/projects/import/", body, format="multipart")

    @rule(data=st.data(), by=one_of(*RATERS))
    def delete(self, data, by):
        part, route = self.some_part(data)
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

    @rule(data=st.data(), by=one_of(*RATERS))
    def undo_a_deletion(self, data, by):
        self._restore(by, pick(data, self.project.changes.filter(verb="delete").order_by("pk")))

    @rule(data=st.data(), by=one_of(*FACILITATORS))
    def restore_from_the_history(self, data, by):
        self._restore(by, pick(data, filter(restorable, self.project.changes.order_by("-pk"))))
