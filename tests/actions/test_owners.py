"""Owners whom a spreadsheet named before they joined the team."""

import pytest

from apps.actions.digest import actions_of
from apps.actions.operations import propose_action
from apps.projects.invitations import code_of, invite, join
from apps.projects.team import add_member
from tests.support.teams import make_user


@pytest.fixture
def action(team):
    with team.edit() as edit:
        values = {"name": "Add a guard", "owner_name": "OTTO", "chosen": True}
        return propose_action(edit, values, {team.row("R1"): {}})


def test_joining_by_invitation_brings_the_actions_in_that_name(team, action):
    with team.edit() as edit:
        code = code_of(invite(edit, {}))
    join(code, make_user("dee"))
    action.refresh_from_db()
    assert (action.owner, action.owner_name) == (None, "OTTO")
    join(code, team.outsider)
    assert list(actions_of(team.outsider)) == [action]
    logged = team.project.changes.get(entity="action", field="owner")
    assert (logged.new, logged.reason) == ("Otto", "Joined the team")


def test_so_does_being_added(team, action):
    with team.edit() as edit:
        seat = add_member(edit, {"username": "otto"})
    action.refresh_from_db()
    assert (action.owner, action.owner_name) == (seat, "")


def test_a_name_that_two_members_bear_points_to_neither(team, action, pages):
    for values in ({"name": "Otto"}, {"username": "otto"}):
        with team.edit() as edit:
            add_member(edit, values)
    action.refresh_from_db()
    assert (action.owner, action.owner_name) == (None, "OTTO")
    assert "OTTO (outside the team)" in pages(team.ana).get(f"{team.url}actions/").text
