"""On SQLite a large import commits many times. Here every import does."""

import zipfile
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.utils import timezone

from apps.comments.operations import add_comment
from apps.company.handover import orphans
from apps.exchange import arrivals, jobs, storing
from apps.exchange.downloads import Wanted, export
from apps.exchange.files import read_file
from apps.exchange.models import Job, JobFile
from apps.exchange.tasks import sweep_jobs
from apps.projects import turns
from apps.projects.editing import Conflict
from apps.projects.models import Project
from apps.records.backup import back_up
from apps.scoring.runs import due_projects

pytestmark = pytest.mark.sqlite


class Killed(BaseException):
    """Nothing tidies up after it."""


@pytest.fixture
def site(transactional_db, full, monkeypatch):
    """`site.load(between)` imports a copy of the team's project, calling that in each pause."""
    with full.edit(full.ben) as edit:
        add_comment(edit, full.row("R1"), "What do you say, @cy?")
    data = export(full.project, Wanted("json"))
    clock = SimpleNamespace(monotonic=turns.time.monotonic, sleep=lambda seconds: None)
    monkeypatch.setattr(turns, "time", clock)

    def in_turns(work, between):
        with monkeypatch.context() as patch:
            patch.setattr(turns, "TURN", -1)
            patch.setattr(clock, "sleep", lambda seconds: between())
            return work()

    def load(between=lambda: None, finish=None):
        document = read_file(data, "radio.json")
        return in_turns(lambda: storing.import_project(full.ana, document, "x", finish), between)

    def kill(project):
        raise Killed

    def leave_half():
        with pytest.raises(Killed):
            load(finish=kill)
        return arrivals.unfinished().get()

    return SimpleNamespace(data=data, in_turns=in_turns, load=load, leave_half=leave_half)


def counts():
    return {model._meta.label: model._base_manager.count() for model in apps.get_models()}


def test_an_import_in_turns_gives_what_one_transaction_gives(site, full, api):
    whole = storing.import_project(full.ana, read_file(site.data, "radio.json"), "x")
    in_turns = site.load()
    assert export(in_turns, Wanted("json")) == export(whole, Wanted("json"))
    assert api(full.ana).get(f"/api/v1/projects/{in_turns.pk}/results/").json()["rows"]
    assert not arrivals.unfinished().exists()


def test_between_turns_others_save_and_nobody_sees_the_project(site, full, api):
    client, pauses = api(full.ana), []

    def look():
        assert not connection.in_atomic_block
        pauses.append(half := arrivals.unfinished().get())
        assert list(Project.objects.all()) == [full.project]
        assert not half.members.exclude(user=None).exists()
        if len(pauses) % 50 == 1:
            full.rate(full.ben, "R1", "economy", str(len(pauses) % 9 + 1))
            assert client.get("/api/v1/projects/").json()["count"] == 1
            for route in ("", "causes/", "export.json"):
                assert client.get(f"/api/v1/projects/{half.pk}/{route}").status_code == 404
            assert half not in [*orphans(), *due_projects()]

    site.load(look)
    assert len(pauses) > 100
    assert client.get("/api/v1/projects/").json()["count"] == 2


def test_a_backup_holds_nothing_of_a_half_imported_project(site, tmp_path):
    def tables(name):
        back_up(tmp_path / name)
        with zipfile.ZipFile(tmp_path / name) as archive:
            return {part: archive.read(part) for part in archive.namelist()}

    before = tables("before.zip")
    half = site.leave_half()
    assert half.releases.exists()
    assert half.threads.exists()
    assert tables("during.zip") == before


def test_an_import_that_fails_in_its_last_turn_leaves_nothing(site):
    before = counts()
    with pytest.raises(ZeroDivisionError):
        site.load(finish=lambda project: 1 / 0)
    assert counts() == before


def test_the_sweep_clears_what_a_killed_import_left_once_it_is_silent(site):
    before = counts()
    site.leave_half()
    sweep_jobs()
    long_ago = timezone.now() - arrivals.SILENT_FOR - timedelta(seconds=1)
    assert arrivals.unfinished().update(arriving_at=long_ago) == 1
    site.in_turns(sweep_jobs, lambda: None)
    assert counts() == before


@pytest.mark.parametrize("cleared", [False, True])
def test_an_import_that_was_taken_for_dead_stops(site, cleared):
    before = counts()

    def restart():
        if arrivals.unfinished().filter(causes__isnull=False).exists() and not restarts:
            restarts.append(jobs.requeue_running())
            if cleared:
                sweep_jobs()

    restarts = []
    with pytest.raises(Conflict, match="cut off"):
        site.load(restart)
    assert counts() == before


def test_of_two_runs_of_one_job_only_one_makes_a_project(site, full):
    job = Job.objects.create(user=full.ana, kind=Job.IMPORT, name="radio.json", state=Job.QUEUED)
    JobFile.objects.create(job=job, data=site.data)
    others = [lambda: jobs.work(job.pk)]
    site.in_turns(lambda: jobs.run(job.pk), lambda: others and others.pop()())
    job.refresh_from_db()
    assert (job.state, job.error) == (Job.DONE, "")
    assert set(Project.with_arriving.all()) == {full.project, job.project}


def test_appending_stays_one_transaction(site, full):
    def append():
        with full.edit() as edit:
            storing.append_rows(edit, read_file(site.data, "radio.json"), "x")

    rows = len(full.refs())
    site.in_turns(append, pytest.fail)
    assert len(full.refs()) == 2 * rows
