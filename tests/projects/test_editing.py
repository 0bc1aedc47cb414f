import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from apps.methods.errors import Invalid
from apps.projects import operations
from apps.projects.team import add_member, remove_member, update_member


def test_a_write_logs_old_and_new_and_raises_the_revision_once(team):
    before = team.project.revision
    with team.edit() as edit:
        operations.update_header(edit, {"customer": "Acme", "name": "Radio"})
    logged = team.project.changes.filter(revision=before + 1).order_by("id")
    assert team.project.revision == before + 1
    assert list(logged.values_list("actor", "field", "old", "new")) == [
        ("Ana", "customer", "", "Acme"),
        ("Ana", "name", "Communication device", "Radio"),
    ]


def test_a_write_that_changes_nothing_leaves_no_trace(team):
    before = team.project.revision
    with team.edit() as edit:
        operations.update_header(edit, {"name": "Communication device"})
    assert team.project.revision == before


def test_a_refused_edit_saves_none_of_its_steps(team):
    def two_steps():
        with team.edit() as edit:
            operations.update_header(edit, {"customer": "Acme"})
            operations.update_settings(edit, {"xi": 2})

    with pytest.raises(Invalid, match="xi"):
        two_steps()
    assert team.project.customer == ""


def test_a_teammate_is_refused_and_an_outsider_finds_nothing(team):
    with pytest.raises(PermissionDenied), team.edit(team.ben) as edit:
        operations.update_header(edit, {"name": "Mine"})
    with pytest.raises(Http404), team.edit(team.outsider):
        pass


def test_the_scale_is_fixed_once_there_is_a_rating(team, blank):
    with blank.edit() as edit:
        operations.update_settings(edit, {"scale": "5"})
    assert len(blank.project.criteria["severity"]) == 5
    with pytest.raises(Invalid, match="fixed"), team.edit() as edit:
        operations.update_settings(edit, {"scale": 5})


@pytest.mark.parametrize("weight", [0, -1, "heavy", "nan", "1e400", None, True])
def test_a_wrong_weight_names_its_field(team, weight):
    with pytest.raises(Invalid) as refusal, team.edit() as edit:
        add_member(edit, {"name": "Seat", "weight": weight})
    assert refusal.value.field == "weight"


def test_a_project_keeps_a_facilitator(team):
    with pytest.raises(Invalid, match="keeps a facilitator"), team.edit() as edit:
        update_member(edit, team.seat(team.ana), {"role": "rater"})
    with pytest.raises(Invalid, match="keeps a facilitator"), team.edit() as edit:
        remove_member(edit, team.seat(team.ana), keep_ratings=True)
    with team.edit() as edit:
        update_member(edit, team.seat(team.ben), {"role": "facilitator"})
        update_member(edit, team.seat(team.ana), {"role": "rater"})
    assert team.seat(team.ana).role == "rater"
