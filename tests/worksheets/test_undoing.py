import pytest

from apps.actions.models import Action
from apps.exchange.project_file.reading import read_project
from apps.worksheets.limits import MAX_EFFECTS
from apps.worksheets.models import Effect
from tests.support.teams import project_file


def test_a_row_that_comes_back_under_a_restored_mode_is_logged_and_ranked(bracket):
    team = bracket()
    mode = team.row("R1").mode_id
    undo = [team.delete(f"causes/{team.row('R1').pk}/"), team.delete(f"failure-modes/{mode}/")]
    for route in undo:
        revision = team.project.revision
        team.send("post", route)
        ranked = [row["ref"] for row in team.listed("results/?wait=true")]
        assert sorted(ranked) == team.refs()
    assert team.refs() == ["R1", "R2", "R3"]
    [entry] = team.listed(f"changes/?after_revision={revision}")
    assert (entry["verb"], entry["label"], entry["actor"]) == ("restore", "R2", "Ana")


def test_an_undo_cannot_bring_back_actions_with_other_dimensions(bracket):
    team = bracket()
    rows = [{"ref": "R1"}, {"ref": "R3"}]
    shared = team.send("post", "actions/", {"name": "A", "dimensions": {"cost": 2}, "rows": rows})
    team.action("R1", {}, dimensions={"cost": 5})
    undo = team.delete(f"causes/{team.row('R1').pk}/")
    team.send("patch", f"actions/{shared['id']}/", {"dimensions": {"time": 2}})
    assert "The actions of R1 must use the same" in team.ask("post", undo).json()["detail"]
    assert team.refs() == ["R2", "R3"]
    team.send("patch", f"actions/{shared['id']}/", {"dimensions": {"cost": 3}})
    team.send("post", undo)


def test_an_undo_cannot_bring_back_one_effect_too_many(bracket):
    team = bracket()
    mode = team.row("R1").mode
    team.send("post", "effects/bulk/", {"create": [{"failure_mode": mode.pk}] * (MAX_EFFECTS - 1)})
    undo = team.delete(f"effects/{mode.effects.last().pk}/")
    team.send("post", "effects/", {"failure_mode": mode.pk})
    assert team.ask("post", undo).status_code == 400
    assert mode.effects.count() == MAX_EFFECTS


def too_many_effects(team):
    mode = team.row("R1").mode
    Effect.objects.bulk_create(Effect(project=mode.project, mode=mode) for _ in range(MAX_EFFECTS))


def mixed_dimensions(team):
    for _ in range(2):
        action = team.action("R1", {}, dimensions={"cost": 5})
    Action.objects.filter(pk=action).update(dimensions={"time": 2})


@pytest.mark.parametrize("as_an_undo_once_left_it", [too_many_effects, mixed_dimensions])
def test_whatever_was_stored_or_frozen_opens_again(bracket, as_an_undo_once_left_it):
    team = bracket()
    as_an_undo_once_left_it(team)
    release = team.send("post", "releases/", {})["id"]
    assert len(team.listed(f"releases/{release}/results/")) == 3
    for route in ("export.json", "export.json?release=1"):
        assert len(read_project(team.send("get", route)).causes()) == 3


def test_a_file_written_by_hand_still_meets_the_rules():
    actions = [{"name": name, "dimensions": {name: 2}} for name in ("cost", "time")]
    with pytest.raises(ValueError, match="same dimensions"):
        read_project(project_file({"causes": [{"actions": actions}]}))
