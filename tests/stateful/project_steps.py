"""Actions, the team, settings, releases, rolling forward and copying."""

from django.db import transaction

from apps.actions.models import Expectation
from apps.methods.scale import SOD
from apps.worksheets.models import Cell
from tests.stateful.grid_steps import GridSteps
from tests.stateful.world import FACILITATORS, RATERS, SCORES, step

EXPECTED = ({}, {"severity": 4}, {"occurrence": 2}, {"detection": 1, "p_detection": 0.99})
ACTION_VALUES = (
    *[{"status": "completed"}] * 3,
    {"status": "open"},
    {"status": "implementation_pending"},
    {"status": "not_implemented"},
    {"chosen": True},
    {"chosen": False},
    {"dimensions": {"cost": 3}},
    {"dimensions": {"time": 2}},
    {"kind": "redesign"},
)
PROJECT_VALUES = (
    {"settings": {"leading_method": "ap"}},
    {"settings": {"leading_method": "grp_sod"}},
    {"settings": {"cut_rule": "top", "cut_value": 1}},
    {"settings": {"pd_table": [0.5] * 10}},
    {"settings": {"scale": 5}},
    {"settings": {"matrix": ["LLLLLMMMHH"] * 10, "leading_method": "matrix"}},
    {"settings": {"factor_weights": dict.fromkeys(SOD, 2), "leading_method": "topsis"}},
    {"settings": {"profile": "msr"}},
    {"criteria": {"economy": list("abcdefghij")}},
    {"kind": "design", "customer": "P&G"},
)
CRITICALITY = {"failure_rate": 7, "mode_ratio": 0.3, "effect_probability": 1, "operating_time": 2}
TEN = list(range(1, 11))
OTHER_SCALES = (
    {
        "profile": "own",
        "scales": {"severity": TEN, "occurrence": [0.5, 1, 2, 5, 8], "detection": TEN},
    },
    {"profile": "standard"},
)


class ProjectSteps(GridSteps):
    def some_action(self):
        action = self.pick(self.project.actions.order_by("pk"))
        return f"actions/{action.pk if action else 0}/"

    def served(self):
        refs = list(self.project.causes.values_list("ref", flat=True))
        chosen = dict.fromkeys(self.pick(refs) for _ in range(self.pick((1, 2))))
        return [{"ref": ref, "expected": self.pick(EXPECTED)} for ref in chosen]

    @step(
        2,
        when=lambda self: self.project.actions.count() < 6,
        by=RATERS,
        values=({}, *ACTION_VALUES),
    )
    def propose(self, by, values):
        action = {"name": "Guard", "cost": 7, "rows": self.served(), **values}
        self.send(by, "post", "actions/", action)

    @step(4, by=FACILITATORS, values=ACTION_VALUES)
    def change_action(self, by, values):
        self.send(by, "patch", self.some_action(), values)

    @step(1, by=FACILITATORS, delete=(False, False, True))
    def relink_or_delete_action(self, by, delete):
        if delete:
            self.send(by, "delete", self.some_action())
        else:
            self.send(by, "patch", self.some_action(), {"rows": self.served()})

    @step(4, value=SCORES, factor=("severity", "occurrence"))
    def re_rate(self, value, factor):
        if row := self.pick(self.project.causes.exclude(expectations=None)):
            place = {"ref": row.ref, "stage": "after", "factor": factor}
            if factor == "severity":
                place["effect"] = self.pick(row.mode.effects.all()).pk
            if self.send("ana", "post", "cells/agree/", [place | {"value": value}]):
                self.did_agree(self.cell_at(place), value)

    @step(1, budget=(7, 20))
    def adopt_a_plan(self, budget):
        plan = self.send("vic", "post", "budget-plan/", {"budget": budget}).json()
        self.send(
            "ana", "post", "budget-plan/adopt/", {"actions": [a["id"] for a in plan["actions"]]}
        )

    def _meant_to_lower(self):
        """The failure modes whose severity a completed action, or a spreadsheet, has lowered."""
        severity = {row["id"]: row["severity"] or 0 for row in self.seen.rows["before"]}
        done = Expectation.objects.filter(cause__in=severity, action__status="completed")
        named = self.project.modes.filter(key__in={use.action.failure for use in done} - {""})
        return {*named.values_list("pk", flat=True)} | {
            use.cause.mode_id
            for use in done
            if use.expected.get("severity", 11) < severity[use.cause_id]
            or (use.action.kind == "redesign" and use.basis is None)
        }

    @step(3, by=FACILITATORS)
    def roll_forward(self, by):
        meant, revision = self._meant_to_lower(), self.project.revision
        cells = self.project.cells.filter(stage="before").exclude(effect=None)
        concerned = {pk for pk, _ in self.concerns}
        old = {
            cell["effect"]: cell["rating"] for cell in self.get("cells/?stage=before")["results"]
        }
        if not (reply := self.send(by, "post", "roll-forward/")):
            return
        self.step.answers, time = meant, next(self.clock)
        for entry in self.project.changes.filter(revision__gt=revision, verb="roll"):
            owner = {entry.entity: entry.entity_id, "factor": entry.field}
            before, after = (Cell.objects.get(stage=s, **owner) for s in ("before", "after"))
            moved = {(before.pk, seat) for pk, seat in self.concerns if pk == after.pk}
            lowered = entry.old < (old.get(before.effect_id) or 0) if before in cells else False
            lowered |= before.pk in concerned and entry.old < 9 and not moved
            assert not lowered or before.effect.mode_id in meant
            self.rolled_at[before.pk] = (
                time,
                time if lowered else self.rolled_at.get(before.pk, (0, 0))[1],
            )
            self.answered(before)
            self.answered(after)
            self.concerns |= moved
            self.agreed_since_reveal -= {
                key for key in self.agreed_since_reveal if key[1] in (before.pk, after.pk)
            }
        now = {row["ref"]: row["rpn_now"] for row in self.seen.rows["before"]}
        rolled = [
            row
            for row in self.get("results/?wait=1")["rows"]
            if row["ref"] in reply.json()["rolled"]
        ]
        assert all(row["scores"]["rpn"]["value"] == now[row["ref"]] for row in rolled)

    @step(1, by=FACILITATORS, values=PROJECT_VALUES)
    def change_settings(self, by, values):
        self.send(by, "patch", "", values)

    @step(1, by=FACILITATORS, settings=OTHER_SCALES)
    def change_scales(self, by, settings):
        """Only O changes its levels, so the other steps can go on with most of their ratings."""
        preview = self.send(by, "post", "scales/", {"settings": settings, "preview": True})
        if preview and self.send(
            by, "post", "scales/", {"settings": settings, "mapping": preview.json()["mapping"]}
        ):
            now = {row["ref"]: row for row in self.get("results/?wait=1")["rows"]}
            for row in preview.json()["rows"]:
                assert now[row["ref"]]["scores"]["rpn"]["value"] == row["new"]["rpn"]
            self.minutes.clear()

    @step(1, by=RATERS, values=({"failure_rate": 2.5}, CRITICALITY))
    def give_criticality_figures(self, by, values):
        mode = self.pick(self.project.modes.order_by("pk"))
        self.send(by, "patch", f"failure-modes/{mode.pk if mode else 0}/", values)

    @step(1, weight=(0.5, 1, 5))
    def change_weight(self, weight):
        seat = self.pick(self.project.members.all())
        self.send("ana", "patch", f"members/{seat.pk}/", {"weight": weight})
        self.step.answers = self.all_modes()  # the mean may fall; a member's concern stays

    @step(1, keep=("true", "false"))
    def remove_or_bring_back_a_member(self, keep):
        if self.project.members.get(pk=self.seats["ben"]).removed:
            self.send("ana", "post", "members/", {"username": "ben"})
        else:
            self.send("ana", "delete", f"members/{self.seats['ben']}/?keep_ratings={keep}")
        self.step.answers = self.all_modes()

    @step(1)
    def invite_or_revoke(self):
        if invitation := self.pick([None, *self.project.invitations.all()]):
            self.send("ana", "delete", f"invitations/{invitation.pk}/")
        else:
            self.send("ana", "post", "invitations/", {})

    @step(1)
    def archive_and_reopen(self):
        self.send("ana", "patch", "", {"archived": True})
        assert not self.send("ben", "patch", self.some_part()[1], {"name": "Too late"})
        self.send("ana", "patch", "", {"archived": False})

    @step(1, when=lambda self: self.project.releases.count() < 2, by=FACILITATORS)
    def release(self, by):
        self.send(by, "post", "releases/", {"approvers": [self.seats["vic"]]})

    @step(1, by=("vic", "cy"))
    def approve(self, by):
        release = self.pick(self.project.releases.all())
        self.send(by, "post", f"releases/{release.pk if release else 0}/approve/")

    @step(1)
    def copy(self):
        with transaction.atomic():
            made = self.send("vic", "post", "copy/", {"name": "Copy"}).json()["id"]
            rows = self.apis["vic"].get(f"/api/v1/projects/{made}/results/?wait=1").json()["rows"]
            transaction.set_rollback(True)
        names = ("ref", "severity", "occurrence", "detection", "safety")
        copied, own = (
            {tuple(map(r.get, names)) for r in each} for each in (rows, self.seen.rows["before"])
        )
        assert copied == own
