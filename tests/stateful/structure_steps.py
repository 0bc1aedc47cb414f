"""Building a structure and a net, and taking them apart. Only the structured world does these."""

from tests.stateful.world import FACILITATORS, RATERS, World, step


def structured(self):
    return self.with_structure


class StructureSteps(World):
    def some(self, kind):
        tree = self.get("structure/")
        functions = [each for element in tree["elements"] for each in element["functions"]]
        found = {
            "element": [each["id"] for each in tree["elements"]],
            "failure": [each["id"] for each in tree["failures"]],
            "function": [each["key"] for each in functions],
            "characteristic": [c["key"] for each in functions for c in each["characteristics"]],
        }
        return f"{kind}:{self.pick(found[kind])}"

    def command(self, by, verb, at, **more):
        return self.send(by, "post", "structure/", {"do": verb, "at": at, **more})

    @step(3, when=structured, by=RATERS, kind=("element", "function", "characteristic", "failure"))
    def add_a_part(self, by, kind):
        if self.project.modes.count() < 7:
            under = self.some(self.pick(("element", "function")))
            self.command(by, "add", under, kind=kind, values={"name": f"A {kind}"})

    @step(8, when=structured, by=RATERS, kind=("failure", "failure", "failure", "function"))
    def link(self, by, kind):
        self.command(
            by, "link", self.some(kind), to=self.some(kind), as_cause=self.pick((True, False))
        )

    @step(3, when=structured, by=RATERS)
    def unlink(self, by):
        pairs = [(f["id"], up) for f in self.get("structure/")["failures"] for up in f["leads_to"]]
        lower, upper = self.pick(pairs) or (0, 0)
        self.command(by, "unlink", f"failure:{lower}", to=f"failure:{upper}")

    @step(3, when=structured, by=RATERS, kind=("element", "function", "failure"))
    def move_a_part(self, by, kind):
        self.command(by, "move", self.some(kind), to=self.some(self.pick(("element", "function"))))

    @step(1, when=structured, by=RATERS, kind=("function", "characteristic"))
    def delete_a_nested_part(self, by, kind):
        self.command(by, "delete", self.some(kind))

    @step(
        2, when=structured, by=RATERS, values=({"focus": True}, {"focus": False}, {"item": "Frame"})
    )
    def change_an_element(self, by, values):
        self.command(by, "change", self.some("element"), values=values)

    @step(1, when=structured, by=RATERS)
    def guard_a_row(self, by):
        row = self.pick(self.project.causes.values_list("pk", flat=True)) or 0
        key = self.some("characteristic").partition(":")[2]
        self.send(by, "patch", f"causes/{row}/", {"characteristic_key": key, "sample": "5"})

    @step(3, when=structured, by=FACILITATORS, value=(3, 9), stage=("before", "after"))
    def agree_above(self, by, value, stage):
        effect = self.pick(self.project.effects.filter(mode__process__focus=False))
        row = self.pick(self.project.causes.all())
        if effect and row:
            place = {"ref": row.ref, "effect": effect.pk, "factor": "severity", "stage": stage}
            if self.send(by, "post", "cells/agree/", [place | {"value": value}]):
                self.did_agree(effect.cells.get(stage=stage), value)

    @step(1, when=structured, by=FACILITATORS)
    def adopt_the_proposal(self, by):
        self.send(by, "post", "structure/proposal/", {"revision": self.project.revision})
