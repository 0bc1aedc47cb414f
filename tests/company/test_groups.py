"""What a group's role gives, and what is left when it goes."""

import random

import pytest
from django.http import Http404

from apps.accounts.models import SiteEvent
from apps.company import folders, groups
from apps.exchange.project_file.reading import read_project
from apps.exchange.storing import import_project
from apps.projects import invitations, sharing
from apps.projects.access import projects_of, seat_in, seats_in
from apps.projects.fields import ROLES
from apps.projects.models import Project
from apps.projects.team import add_member, remove_member, update_member
from tests.support.company import administrator, group_of, let_in
from tests.support.teams import Team, make_user


def role_of(user, team):
    try:
        return seat_in(user, team.id).role
    except Http404:
        return None


def test_an_auditor_reads_a_whole_folder_without_a_seat(team, blank, pages, api):
    admin, auditor = administrator(), make_user("audrey")
    group = api(admin).post("/api/v1/groups/", {"name": "QA", "members": ["Audrey"]}, format="json")
    roles = [{"group": group.json()["id"], "role": "viewer"}]
    api(admin).post("/api/v1/folders/", {"name": "Plant 1", "groups": roles}, format="json")
    assert (
        api(team.ana).patch(team.api, {"folder": "PLANT 1"}, format="json").json()["folder"]
        == "Plant 1"
    )
    before = api(team.ana).get(f"{team.api}members/").json(), team.project.revision
    browser = pages(auditor)
    assert [browser.get(each.url).status_code for each in (team, blank)] == [200, 404]
    assert api(auditor).get(f"{team.api}export.xlsx").status_code == 200
    assert (api(team.ana).get(f"{team.api}members/").json(), team.project.revision) == before
    assert "By the folder Plant 1" in pages(team.ben).get(f"{team.url}team/").text
    assert api(auditor).get("/api/v1/groups/").json()["results"][0]["members"] is None
    pages(team.ana).post(f"{team.url}settings/folder", {"folder": ""})
    assert browser.get(team.url).status_code == 404


def test_a_rater_by_group_takes_a_seat_with_a_first_edit_that_can_be_undone(team, api):
    dee, row = make_user("dee"), team.row("R1")
    let_in(team, "rater", dee)
    assert (
        api(dee).patch(f"{team.api}causes/{row.pk}/", {"units": -1}, format="json").status_code
        == 400
    )
    assert not dee.seats.exists()
    api(dee).patch(f"{team.api}causes/{row.pk}/", {"name": "Dee's"}, format="json")
    assert (team.seat(dee).role, team.seat(dee).lent) == ("rater", True)
    assert api(dee).post(f"{team.api}undo/").status_code == 200
    assert team.row("R1").name == row.name


def test_ratings_outlast_the_group_and_the_seat_comes_back_with_it(blank, api):
    admin, dee = administrator(), make_user("dee")
    team = Team.on_example(blank.ana, "cans")
    group = let_in(team, "rater", dee)
    rating = [{"ref": "C1", "factor": "economy", "belief": "7"}]
    session = (
        api(team.ana).post(f"{team.api}sessions/", {"factors": ["economy"]}, format="json").json()
    )
    route = f"/api/v1/sessions/{session['id']}/"
    assert api(dee).put(f"{route}ratings/", rating, format="json").status_code == 200
    api(team.ana).post(f"{route}close/")
    groups.take_from_group(admin, group, dee)
    assert (role_of(dee, team), team.seat(dee).removed) == (None, True)
    assert team.result("C1")["economy"] == 7
    groups.add_to_group(admin, group, "dee")
    team.rate(dee, "C1", "economy", "8")
    assert (dee.seats.count(), team.seat(dee).removed, team.result("C1")["economy"]) == (
        1,
        False,
        8,
    )


def test_a_viewer_whose_group_rates_is_a_viewer_again_without_it(team):
    group = let_in(team, "rater", team.vic)
    team.rate(team.vic, "R1", "occurrence", "2")
    assert team.seat(team.vic).role == "rater"
    groups.delete_group(administrator(), group)
    seat = team.seat(team.vic)
    assert (role_of(team.vic, team), seat.role, seat.lent, seat.removed) == (
        "viewer",
        "viewer",
        False,
        False,
    )


def test_someone_who_was_removed_only_reads_through_a_group(team, pages):
    let_in(team, "facilitator", team.ben)
    reply = pages(team.ana).post(f"{team.url}team/{team.seat(team.ben).pk}/remove/", follow=True)
    assert "can still read this project" in reply.text
    assert role_of(team.ben, team) == "viewer"


@pytest.mark.parametrize("way", ["added", "invited"])
def test_a_lent_seat_can_become_ones_own(team, way):
    dee = make_user("dee")
    group = let_in(team, "rater", dee)
    team.rate(dee, "R1", "occurrence", "2")
    with team.edit() as edit:
        code = invitations.code_of(invitations.invite(edit, {}))
        if way == "added":
            add_member(edit, {"username": "dee"})
    if way == "invited":
        invitations.join(code, dee)
    groups.delete_group(administrator(), group)
    assert (role_of(dee, team), dee.seats.count()) == ("rater", 1)


def test_a_groups_facilitator_does_not_count_as_the_one_that_a_project_keeps(team, api):
    dee = make_user("dee")
    let_in(team, "facilitator", dee)
    assert api(dee).delete(f"{team.api}members/{team.seat(team.ben).pk}/").status_code == 204
    assert api(dee).delete(f"{team.api}members/{team.seat(team.ana).pk}/").status_code == 400


def test_a_copy_and_a_project_file_let_no_group_in(team, api):
    auditor = make_user("audrey")
    let_in(team, "viewer", auditor)
    api(team.ana).patch(team.api, {"folder": "Plant"}, format="json")
    folders.grant_in_folder(
        administrator(), team.project.folder, {"group": auditor.memberships.get().group_id}
    )
    api(team.ana).post(f"{team.api}copy/", {"name": "Copy"}, format="json")
    import_project(team.ana, read_project(api(team.ana).get(f"{team.api}export.json").json()), "")
    assert [project.pk for project in projects_of(auditor)] == [team.id]


def test_a_folder_with_projects_is_not_deleted(team, api):
    api(team.ana).patch(team.api, {"folder": "Plant"}, format="json")
    route = f"/api/v1/folders/{team.project.folder_id}/"
    assert api(administrator()).delete(route).status_code == 409
    api(team.ana).patch(team.api, {"folder": None}, format="json")
    assert api(administrator()).delete(route).status_code == 204


def test_the_site_log_tells_who_changed_access(team, pages, client):
    SiteEvent.objects.all().delete()
    let_in(team, "viewer", team.outsider)
    with team.edit() as edit:
        update_member(edit, team.seat(team.ben), {"role": "viewer", "weight": 3})
        remove_member(edit, team.seat(team.cy), True)
    client.post("/login/", {"username": "my password, by mistake", "password": "x"})
    browser = pages(team.vic)
    browser.post("/account/tokens/", {"do": "make", "name": "BI"})
    browser.post("/account/tokens/", {"revoke": team.vic.tokens.get().pk})
    there = f"Project “Communication device” (id {team.id}): "
    assert list(SiteEvent.objects.order_by("pk").values_list("actor", "what")) == [
        ("root", "Made the group Otto"),
        ("root", "Added otto to the group Otto"),
        ("ana", f"{there}Gave the group Otto the role of viewer"),
        ("ana", f"{there}Changed ben from rater to viewer"),
        ("ana", f"{there}Removed cy"),
        ("", "Unknown username"),
        ("vic", "Logged in by password"),
        ("vic", "Made the token “BI” for vic"),
        ("vic", "Revoked the token “BI”"),
    ]
    admin = pages(administrator())
    assert len(admin.get("/people/log/?kind=token&q=REVOKED").context["shown"]) == 1
    assert not admin.get("/people/log/?until=2001-01-01").context["shown"]
    assert "Removed cy" in admin.get("/people/log/?export=csv").text


@pytest.mark.parametrize("seed", range(4))
def test_the_rule_is_the_same_for_one_project_and_for_all(ana, seed):
    """Against a plain model of it, through random changes."""
    draw, admin, dee = random.Random(seed), administrator(), make_user("dee")
    teams = [Team.on_empty_project(ana) for _ in range(2)]
    both, folder = [group_of(admin, dee), groups.add_group(admin, "B")], sharing.folder_named("F")
    inside, filed, given, own, removed = {both[0]}, set(), {}, {}, set()

    def expected(team):
        places = [team, *["folder"] * (team in filed)]
        roles = [given[key] for group in inside for p in places if (key := (group, p)) in given]
        if team in removed:
            return "viewer" if roles else None
        return max([*roles, *filter(None, [own.get(team)])], key=ROLES.index, default=None)

    for step in range(60):
        team, group, role = draw.choice(teams), draw.choice(both), draw.choice(ROLES)
        act = draw.choice(
            ["group", "folder", "file", "grant", "withdraw", "add", "remove", *["write"] * 3]
        )
        if act == "group":
            inside ^= {group}
            groups.set_members(admin, group, ["dee"] * (group in inside))
        elif act == "folder":
            given[group, "folder"] = role
            folders.grant_in_folder(admin, folder, {"group": group.pk, "role": role})
        elif act == "write" and expected(team) in ROLES[1:]:
            with team.edit(dee) as edit:
                assert edit.seat.pk
        with team.edit() as edit:
            if act == "file":
                filed ^= {team}
                sharing.move_to_folder(edit, "F" * (team in filed))
            elif act == "grant":
                given[group, team] = role
                sharing.grant(edit, {"group": group.pk, "role": role})
            elif act == "withdraw" and given.pop((group, team), None):
                sharing.withdraw(edit, edit.project.grants.get(group=group))
            elif act == "add" and team not in own:
                own[team], removed = role, removed - {team}
                add_member(edit, {"username": "dee", "role": role})
            elif act == "remove" and own.pop(team, None):
                removed.add(team)
                remove_member(edit, team.seat(dee), True)
        wanted = {each.id: role for each in teams if (role := expected(each))}
        assert {each.id: r for each in teams if (r := role_of(dee, each))} == wanted, step
        assert {pk: s.role for pk, s in seats_in(dee, Project.objects.all()).items()} == wanted
        assert {project.pk for project in projects_of(dee)} == wanted.keys()
        assert {seat.project_id for seat in dee.seats.filter(removed=False)} <= wanted.keys()


def test_opening_the_address_of_a_button_takes_no_seat(team, pages):
    dee = make_user("dee")
    let_in(team, "rater", dee)
    assert pages(dee).get(f"{team.url}worksheet/cell").status_code == 405
    assert not dee.seats.exists()


def test_lowering_a_role_tells_what_a_group_still_gives(team, pages):
    let_in(team, "rater", team.ben)
    for user, told in ((team.ben, True), (team.cy, False)):
        form = {"name": user.name, "role": "viewer", "weight": "1"}
        reply = pages(team.ana).post(f"{team.url}team/{team.seat(user).pk}/", form, follow=True)
        assert ("is still a rater here, through a group" in reply.text) == told


def test_the_team_and_the_history_tell_that_a_groups_role_ended(team, pages):
    group = let_in(team, "rater", team.outsider)
    team.rate(team.outsider, "R1", "occurrence", "2")
    groups.delete_group(administrator(), group)
    browser = pages(team.ana)
    assert "role ended; ratings still count" in browser.get(f"{team.url}team/").text
    assert "Removed member Otto" in browser.get(f"{team.url}history/").text


def test_no_folder_is_named_like_the_filter_for_none(team, api):
    assert api(team.ana).patch(team.api, {"folder": "-"}, format="json").json()["field"] == "folder"
    reply = api(administrator()).post("/api/v1/folders/", {"name": " - "}, format="json")
    assert reply.json()["field"] == "name"


def test_a_first_comment_takes_a_seat_and_its_mentions_end_with_the_group(team, api):
    dee, row = make_user("dee"), team.row("R1").pk
    group = let_in(team, "rater", dee)
    for user, text in ((dee, "Is this right?"), (team.ben, "@dee yes")):
        reply = api(user).post(f"{team.api}comments/", {"cause": row, "text": text}, format="json")
        assert reply.status_code == 201
    assert api(dee).get("/api/v1/my-mentions/").json()["count"] == 1
    groups.take_from_group(administrator(), group, dee)
    assert api(dee).get("/api/v1/my-mentions/").json()["count"] == 0
