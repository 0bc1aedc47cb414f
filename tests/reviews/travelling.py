"""A small project, its workbook as a customer edits it, and reviews through the API."""

import io

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.methods import report
from apps.projects.models import Project
from tests.support.teams import Team

HEADINGS = 7
CUSTOMER = "xlsx?audience=customer"
S, O, D = "Severity (S)", "Occurrence (O)", "Detection (D)"  # noqa: E741


def _row(ref, name, occurrence, detection, **more):
    return {"ref": ref, "name": name, "occurrence": occurrence, "detection": detection, **more}


def welding(**head):
    gauge = {"key": "A1", "name": "Add a gauge", "chosen": True, "due_date": "2031-03-14"}
    crack = [_row("R1", "Cold weld", 3, 4, internal_cost=12.5), _row("R2", "Wet gas", 5, 6)]
    runs = [_row("R4", "Thin paint", 6, 2, filter_code="F1", actions=[gauge])]
    effects = [{"name": "Rust", "severity": 7}, {"name": "Complaint", "severity": 4}]
    steps = {
        ("10", "Weld"): [
            {"name": "Crack", "effect": "Leak", "severity": 9, "causes": crack},
            {
                "name": "Spatter",
                "effect": "Rework",
                "severity": 3,
                "causes": [_row("R3", "Dirty nozzle", 7, 2)],
            },
        ],
        ("20", "Paint"): [{"name": "Runs", "effects": effects, "causes": runs}],
    }
    processes = [{"number": n, "name": name, "failure_modes": m} for (n, name), m in steps.items()]
    return {"format": "fmea-project", "version": 1, "name": "Tank", "processes": processes, **head}


class Sheet:
    """The form of an exported workbook, with its merged cells taken apart."""

    def __init__(self, data, fill=False):
        self.book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
        self.page = page = self.book["FMEA"]
        for span in [span for span in page.merged_cells.ranges if span.min_row > HEADINGS]:
            page.unmerge_cells(str(span))
            for row, column in span.cells if fill else ():
                page.cell(row, column).value = page.cell(span.min_row, span.min_col).value
        self.titles = [cell.value for cell in page[HEADINGS]]
        lines = page.iter_rows(min_row=HEADINGS + 1, values_only=True)
        self.lines = [dict(zip(self.titles, line, strict=True)) for line in lines]

    def __getitem__(self, ref):
        return next(line for line in self.lines if line["Ref"] == ref)

    def __setitem__(self, ref, line):
        self[ref].update(line)

    def saved(self):
        self.page.delete_rows(HEADINGS, self.page.max_row)
        for row, values in enumerate(
            [self.titles, *([*map(x.get, self.titles)] for x in self.lines)]
        ):
            for column, value in enumerate(values, 1):
                self.page.cell(HEADINGS + row, column).value = value
        self.book.save(target := io.BytesIO())
        return target.getvalue()


class Office:
    """One project, as its facilitator works on it."""

    def __init__(self, team, client):
        self.team, self.client = team, client

    @classmethod
    def on(cls, ana, api, content):
        return cls(Team.on_file(ana, content), api(ana))

    def ask(self, method, route, body=None):
        return getattr(self.client, method)(self.team.api + route, body, format="json")

    def do(self, method, route, body=None):
        reply = self.ask(method, route, body)
        assert reply.status_code < 300, reply.json()
        return reply.json() if reply.content else None

    def export(self, what="xlsx"):
        reply = self.ask("get", f"export.{what}")
        assert reply.status_code == 200, reply.json()
        return reply.content

    def review(self, data=None, name="back.xlsx"):
        if data is None:
            return self.do("post", "reviews/", {})
        reply = self.client.post(
            f"{self.team.api}reviews/", {"file": SimpleUploadedFile(name, data)}
        )
        assert reply.status_code == 201, reply.json()
        return reply.json()

    def apply(self, review, **wishes):
        return self.do("post", f"reviews/{review['id']}/apply/", wishes)

    def edit(self, ref, **values):
        self.do("patch", f"causes/{self.team.row(ref).pk}/", values)

    def agree(self, ref, factor, value):
        effect = (
            {"effect": self.team.row(ref).mode.effects.first().pk} if factor == "severity" else {}
        )
        self.do("post", "cells/agree/", [{"ref": ref, "factor": factor, "value": value, **effect}])

    def add(self, beside, name, **values):
        body = {"failure_mode": self.team.row(beside).mode_id, "name": name, **values}
        return self.do("post", "causes/", body)["ref"]

    def delete(self, ref):
        self.do("delete", f"causes/{self.team.row(ref).pk}/")

    def release(self):
        self.do("post", "releases/", {})

    def follower(self, name="Variant", **options):
        made = self.do("post", "copy/", {"name": name, "follow": True, **options})
        team = Team(self.team.ana, Project.objects.get(pk=made["id"]))
        return Office(team, self.client)

    def rows(self):
        """By ref, in the worksheet's order: what the results show of each."""
        found = {row["ref"]: row for row in report.result_rows(self.team.outcome())}
        names = (
            "process",
            "failure_mode",
            "effect",
            "cause",
            "severity",
            "occurrence",
            "detection",
        )
        return {ref: tuple(found[ref][name] for name in names) for ref in self.team.refs()}


def listed(review, *names):
    names = names or ("ref", "field", "state", "base", "ours", "theirs")
    return [tuple(change[name] for name in names) for change in review["changes"]]
