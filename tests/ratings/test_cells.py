import pytest
from django.core.exceptions import PermissionDenied

from apps.methods.errors import Invalid
from apps.projects.team import add_member, remove_member, update_member
from apps.ratings import operations
from apps.ratings.standing import Standings


def standing(team, ref, factor):
    place = team.place(ref, factor)
    return Standings.of(team.project, [place])[place]


def test_an_agreed_value_stands_challenged_until_the_groups_belief_is_accepted(team):
    team.rate(team.ben, "R1", "occurrence", "2-4")
    team.rate(team.cy, "R1", "occurrence", "6")
    assert team.result("R1")["occurrence"] == 6
    assert standing(team, "R1", "occurrence").challenged
    with team.edit() as edit:
        operations.accept(edit, team.place("R1", "occurrence"))
    assert team.result("R1")["occurrence"] == (2 * 3 + 6) / 3
    after = standing(team, "R1", "occurrence")
    assert (after.cell.agreed, after.cell.settled, len(after.voices)) == (None, True, 2)


def test_accepting_nothing_but_cannot_say_would_unrate_the_cell_and_is_refused(team):
    team.rate(team.ben, "R1", "occurrence", "can't say")
    with pytest.raises(Invalid, match="none to accept"), team.edit() as edit:
        operations.accept(edit, team.place("R1", "occurrence"))
    assert team.result("R1")["occurrence"] == 6


def test_a_new_rating_replaces_the_members_old_one_and_a_blank_takes_it_back(team):
    for belief, economy in (("3", 3), ("very high", 10), ("", None)):
        team.rate(team.ben, "R1", "economy", belief)
        assert team.result("R1")["economy"] == economy
    rated = team.project.changes.filter(verb="rate").order_by("id")
    assert list(rated.values_list("old", "new")) == [(None, "3"), ("3", "VH"), ("VH", None)]


def test_a_weight_changes_the_ranking_and_a_removed_members_ratings_can_be_left_out(team):
    team.rate(team.ben, "R1", "economy", "2")
    team.rate(team.cy, "R1", "economy", "8")
    assert team.result("R1")["economy"] == 4
    with team.edit() as edit:
        update_member(edit, team.seat(team.cy), {"weight": "10"})
        remove_member(edit, team.seat(team.ben), keep_ratings=True)
    assert team.result("R1")["economy"] == (2 * 2 + 10 * 8) / 12
    with team.edit() as edit:
        remove_member(edit, team.seat(team.ben), keep_ratings=False)
    assert team.result("R1")["economy"] == 8


def test_one_members_top_severity_flags_the_row_until_a_facilitator_answers_it(team):
    place = team.place("R4", "severity")
    team.rate(team.ben, "R4", "severity", "2")
    team.rate(team.cy, "R4", "severity", "9")
    assert team.result("R4")["safety"]
    with team.edit() as edit:
        operations.agree(edit, place, 4)
    assert not team.result("R4")["safety"]
    with team.edit() as edit:
        operations.accept(edit, place)
    assert team.result("R4")["safety"]
    with team.edit() as edit:
        operations.dismiss_concern(edit, place, "The guard makes contact impossible.")
    assert not team.result("R4")["safety"]
    team.rate(team.cy, "R4", "severity", "10")
    assert team.result("R4")["safety"]


def test_a_facilitator_rates_for_an_empty_seat_but_never_for_a_user(team):
    place = team.place("R1", "economy")
    with team.edit() as edit:
        seat = add_member(edit, {"name": "Operator"})
        operations.rate(edit, place, "M", seat=seat)
    assert standing(team, "R1", "economy").voices[0].member == seat
    for user, other in ((team.ana, team.seat(team.ben)), (team.ben, seat), (team.vic, None)):
        with pytest.raises(PermissionDenied), team.edit(user) as edit:
            operations.rate(edit, place, "H", seat=other)
