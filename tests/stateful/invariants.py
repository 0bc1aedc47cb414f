"""What must hold after every step."""

import json
from typing import NamedTuple

from django.db import transaction
from hypothesis.stateful import invariant

from apps.exchange.dossier import Dossier
from apps.exchange.project_file.reading import read_project
from apps.methods.scale import STAGES
from apps.ratings.models import Rating
from apps.worksheets.links import all_links
from apps.worksheets.models import Cell
from tests.stateful.comment_steps import CommentSteps
from tests.stateful.company_steps import CompanySteps
from tests.stateful.gathering_steps import GatheringSteps
from tests.stateful.project_steps import ProjectSteps
from tests.stateful.review_steps import ReviewSteps
from tests.stateful.structure_steps import StructureSteps
from tests.stateful.world import TOP_GRADE, Step, upload, without_ids

PAGES = (
    *("", "ranking/", "before-after/", "actions/", "history/", "rate/", "releases/compare/"),
    *("ranking/complete/", "control-plan/", "flow/", "worksheet/rows?groups=actions,importance"),
    *("worksheet/outline?sort=severity", "ranking/criticality/"),
    *("structure/", "structure/failures/?after", "structure/functions/", "structure/steps/"),
    *("family/", "releases/", "team/"),
)
SESSION_PAGES = ("", "discuss/", "card/questions")
ROUTES = ("ratings/", "cells/", "changes/", "export.csv", "before-after/")
SESSION_ROUTES = ("ratings/", "questions/", "discussion/")


class Seen(NamedTuple):
    revision: int
    file: dict
    rows: dict  # by stage
    modes: dict  # of each row
    links: list


def record_of(file):
    """The project without its history. A skip is no rating, and is not logged."""
    content = json.loads(json.dumps(file | {"history": None}))
    for session in content.get("sessions", ()):
        for question in session["questions"]:
            question["ballots"] = [b for b in question.get("ballots", ()) if "belief" in b]
    return content


def by_ref(rows):
    return {row["ref"]: row for row in without_ids(rows)}


def beneath(modes, links):
    found = set(modes)
    while more := {link.lower for link in links if link.upper in found} - found:
        found |= more
    return found


class Invariants(
    CommentSteps, CompanySteps, GatheringSteps, ProjectSteps, ReviewSteps, StructureSteps
):
    seen = None

    def __init__(self):
        super().__init__()
        self.releases, self.minutes, self.turn = {}, {}, 0

    @invariant()
    def all_is_well(self):
        project = self.project
        before, file = self.seen, self.get("export.json")
        if changed := before is None or (project.revision, file) != before[:2]:
            rows = {stage: self.get(f"results/?wait=1&stage={stage}")["rows"] for stage in STAGES}
            modes = dict(project.causes.values_list("ref", "mode"))
            self.seen = Seen(project.revision, file, rows, modes, all_links(project))
        self.each_change_is_on_record(before or self.seen)
        self.safety_flags_go_only_when_answered(before or self.seen)
        self.no_hidden_ballot_shows()
        self.comments_are_as_written(file)
        if changed:
            self.results_are_those_of_the_file()
            self.the_file_imports_to_the_same_project()
            self.releases_are_unchanged()
            self.the_portfolio_says_what_the_project_says()
            self.closed_sessions_read_as_they_ended()
        self.step = Step()

    def results_are_those_of_the_file(self):
        document = read_project(self.seen.file)
        assert not document.warnings
        assert [cause.ref for cause in document.causes()] == self.team.refs()
        fresh = Dossier.of(document)
        for stage, rows in self.seen.rows.items():
            assert by_ref(rows) == by_ref(fresh.rows(stage))
            assert sorted(row["ref"] for row in rows) == sorted(self.team.refs())

    def each_change_is_on_record(self, before):
        entries = list(self.project.changes.filter(revision__gt=before.revision))
        assert bool(entries) == (self.seen.revision > before.revision)
        if record_of(self.seen.file) != record_of(before.file):
            assert entries
            assert not self.step.refused
        if entries:
            authors = {entry.member_id for entry in entries}
            assert self.seats[self.step.by] in authors
            assert authors <= {self.seats[name] for name in self.step.authors}
        told = len(before.file.get("history", ()))
        for old, new in zip(
            before.file.get("history", ()), self.seen.file["history"][:told], strict=True
        ):
            assert old | {"subject": 0} == new | {"subject": 0}

    def safety_flags_go_only_when_answered(self, before):
        flags = {row["ref"]: row["safety"] for row in self.seen.rows["before"]}
        answered = beneath(self.step.answers, before.links + self.seen.links)
        for row in before.rows["before"]:
            if row["safety"] and flags.get(row["ref"]) is False:
                assert self.seen.modes[row["ref"]] in answered, row["ref"]
        # A cell whose ratings were replaced as its link was cut no longer holds the old ones.
        held = set(Rating.objects.filter(belief__in=TOP_GRADE).values_list("cell", "member"))
        replaced = self.project.changes.filter(verb="inherit", entity="effect").values("entity_id")
        cut = set(Cell.objects.filter(effect__in=replaced).values_list("pk", flat=True))
        self.concerns -= {each for each in self.concerns - held if each[0] in cut}
        counted = set(self.project.members.filter(ratings_count=True).values_list("pk", flat=True))
        open_ = Cell.objects.filter(
            pk__in=[cell for cell, seat in self.concerns if seat in counted],
            stage="before",
            effect__deleted_in=None,
            effect__link="",
        )
        flagged = beneath(open_.values_list("effect__mode", flat=True), self.seen.links)
        assert all(flags[ref] for ref, mode in self.seen.modes.items() if mode in flagged)

    def the_file_imports_to_the_same_project(self):
        with transaction.atomic():
            made = self.apis["ana"].post(
                "/api/v1/projects/import/", {"file": upload(self.seen.file)}
            )
            assert made.status_code == 201, made.content
            assert self.get(f"/projects/{made.json()['id']}/export.json") == self.seen.file
            transaction.set_rollback(True)

    def releases_are_unchanged(self):
        for pk, number in self.project.releases.values_list("pk", "number"):
            frozen = self.get(f"export.json?release={number}"), self.get(f"releases/{pk}/results/")
            if pk not in self.releases:
                assert by_ref(frozen[1]["rows"]) == by_ref(self.seen.rows["before"])
            assert self.releases.setdefault(pk, frozen) == frozen

    def closed_sessions_read_as_they_ended(self):
        for pk in self.project.sessions.filter(closed=True).values_list("pk", flat=True):
            topics = {t["ref"]: t for t in self.get(f"/sessions/{pk}/discussion/")["results"]}
            known = self.minutes.setdefault(pk, topics)
            if self.step.settles == pk:
                known |= topics
            shared = topics.keys() & known.keys()
            assert {ref: topics[ref] for ref in shared} == {ref: known[ref] for ref in shared}

    def no_hidden_ballot_shows(self):
        """A few places at each step, in turn. No page may fail either."""
        project, self.turn = self.project, self.turn + 1
        sessions = list(project.sessions.values_list("pk", flat=True))
        pages = [*PAGES, *(f"sessions/{pk}/{page}" for pk in sessions for page in SESSION_PAGES)]
        routes = [*ROUTES, *(f"/sessions/{pk}/{r}" for pk in sessions for r in SESSION_ROUTES)]
        if row := project.causes.first():
            about = ("ranking/rows/{}/", "actions/rows/{}/", "worksheet/panel/{}/severity")
            pages += [page.format(row.pk) for page in about]
        reader = ("ana", "cy")[self.turn % 2]
        replies = [
            self.browsers[reader].get(self.team.url + pages[self.turn * 7 % len(pages)]),
            self.apis[reader].get(self.url(routes[self.turn * 11 % len(routes)])),
        ]
        assert [reply.status_code for reply in replies] == [200, 200]
        exported, shown = json.dumps(self.seen.file), "".join(reply.text for reply in replies)
        for (_, _, seat), ballot in self.hidden.items():
            assert ballot.secret not in exported
            assert seat == self.seats[reader] or ballot.secret not in shown
