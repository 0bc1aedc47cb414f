import pytest
from django.db import transaction

from apps.projects.operations import update_settings
from apps.scoring import doorbell, runs
from apps.scoring.results import latest, latest_certainty
from apps.scoring.waiting import Postponed, Visit


@pytest.fixture
def behind(transactional_db, team, monkeypatch):
    """A project whose results lag, with no one to score it."""
    monkeypatch.setattr(doorbell, "ring", lambda *job: None)
    lead(team, "ap")
    return team


def lead(team, method):
    with team.edit() as edit:
        update_settings(edit, {"leading_method": method})


def postponed(visit, read, team):
    with pytest.raises(Postponed) as left, visit.running():
        read(team.project, wait=20)
    return left.value.goal


@pytest.mark.parametrize("read", [latest, latest_certainty])
def test_a_request_that_is_run_again_keeps_its_goal_and_its_deadline(behind, read):
    visit = Visit(repeatable=True)
    first = postponed(visit, read, behind)
    lead(behind, "rpn")
    assert postponed(visit, read, behind) == first


def test_edits_made_during_a_wait_do_not_prolong_it(behind):
    visit, asked_at = Visit(repeatable=True), behind.project.revision
    goal = postponed(visit, latest, behind)
    assert goal.gauge.read() < goal.level
    runs.run(behind.id)
    lead(behind, "rpn")
    assert goal.gauge.read() >= goal.level
    with visit.running():
        _, state = latest(behind.project, wait=20)
    assert (state.revision, state.stale) == (asked_at, False)


def test_a_request_that_has_written_is_never_run_again(behind):
    with Visit(repeatable=True).running():
        lead(behind, "rpn")
        assert latest(behind.project, wait=0.05)[1].stale


def test_nor_is_one_inside_a_transaction(behind):
    with Visit(repeatable=True).running(), transaction.atomic():
        assert latest(behind.project, wait=0.05)[1].stale
