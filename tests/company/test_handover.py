"""Switching someone off, and what an administrator can do for their projects."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.accounts.models import SiteEvent
from apps.actions.operations import propose_action
from apps.company.handover import orphans
from apps.projects.models import Approval
from apps.records.releases import make_release
from tests.support.company import administrator
from tests.support.teams import Team


@pytest.fixture
def admin(pages, db):
    return pages(administrator())


@pytest.fixture
def leaving(team, admin):
    """Ana leads alone, owns an open and a completed action, and owes an approval, as does Ben."""
    with team.edit() as edit:
        for name, status in (("Open", "open"), ("Done", "completed")):
            values = {"name": name, "owner": edit.seat.pk, "status": status}
            propose_action(edit, values, {team.row("R1"): {}})
    make_release(team.ana, team.id, "", [team.seat(user).pk for user in (team.ana, team.ben)])
    return admin.post("/people/", {"do": "active", "username": "ana"}).url


def test_switching_off_ends_access_and_shows_what_hangs_on_the_person(team, admin, leaving, api):
    assert api(team.ana).get(team.api).status_code == 401
    [(duty, _)] = admin.get(leaving).context["duties"]
    assert (duty.project.pk, duty.alone, duty.actions, duty.approvals) == (team.id, True, 1, 1)
    assert "1 project has no facilitator" in admin.get("/people/").text


def test_the_successor_gets_it_all_and_the_history_says_so(team, admin, leaving, pages):
    admin.post(leaving, {"do": "hand_over", "successor": "otto", "project": team.id})
    heir = team.seat(team.outsider)
    assert (heir.role, team.seat(team.ana).role) == ("facilitator", "rater")
    owners = dict(team.project.actions.exclude(owner=None).values_list("name", "owner__name"))
    assert owners == {"Open": "Otto", "Done": "Ana"}
    assert list(Approval.objects.values_list("name", flat=True)) == ["Otto", "Ben"]
    assert (admin.get(leaving).context["duties"], orphans().count()) == ([], 0)
    browser = pages(team.outsider)
    assert "Approve or refuse release 1" in browser.get("/").text
    history = browser.get(f"{team.url}history/").text
    for said in ("Root (administrator)", "Appointed as facilitator", "Handed over from Ana"):
        assert said in history
    assert admin.get(team.url).status_code == 404


def test_one_signature_never_stands_for_two_and_nothing_is_half_handed_over(team, admin, leaving):
    revision = team.project.revision
    reply = admin.post(leaving, {"do": "hand_over", "successor": "ben", "project": team.id})
    assert "approves release 1" in reply.context["heir"].errors["successor"][0]
    assert (team.project.revision, team.seat(team.ben).role) == (revision, "rater")


@pytest.mark.parametrize("username", ["root", "vic", "cy"])
def test_an_administrator_appoints_anyone_even_in_the_archive(team, api, username):
    api(team.ana).delete(f"{team.api}members/{team.seat(team.cy).pk}/")
    api(team.ana).patch(team.api, {"archived": True}, format="json")
    body = {"project": team.id, "username": username}
    reply = api(administrator()).post("/api/v1/facilitators/", body, format="json").json()
    assert (reply["username"], reply["role"], reply["removed"]) == (username, "facilitator", False)
    [change] = api(team.ben).get(f"{team.api}changes/?verb=appoint").json()["results"]
    assert (change["actor"], change["member"]) == ("Root (administrator)", None)
    file = api(team.ben).get(f"{team.api}export.json")
    upload = {"file": SimpleUploadedFile("a.json", file.content)}
    assert api(team.ben).post("/api/v1/projects/import/", upload).status_code == 201


def test_the_site_log_names_the_administrator_by_username_and_says_why(team, admin, leaving):
    SiteEvent.objects.all().delete()
    admin.post(leaving, {"do": "hand_over", "successor": "otto", "project": team.id})
    there, why = f"Project “Communication device” (id {team.id}): ", ". Handed over from Ana"
    assert list(SiteEvent.objects.order_by("pk").values_list("actor", "what")) == [
        ("root", f"{there}Added otto as facilitator{why}"),
        ("root", f"{there}Appointed otto as facilitator{why}"),
        ("root", f"{there}Changed ana from facilitator to rater{why}"),
    ]


def test_an_administrator_can_tell_two_projects_of_one_name_apart(blank, admin, pages):
    twin = Team.on_empty_project(blank.ana)
    for path in ("/people/facilitators/", f"/people/{blank.ana.pk}/"):
        assert all(f"id {each.id}<" in admin.get(path).text for each in (blank, twin))
    pages(twin.ana).post(f"{twin.url}settings/project/", {"do": "delete", "delete-name": "Empty"})
    last = admin.get("/people/log/", {"q": f"(id {twin.id})"}).context["shown"][0]
    assert (last.actor, last.what) == ("ana", f"Project “Empty” (id {twin.id}): Deleted it")


def test_a_session_does_not_wait_for_someone_who_is_switched_off(full, admin, pages):
    board = f"{full.url}sessions/{full.project.sessions.get().pk}/?row={full.row('R1').pk}"

    def awaited():
        return [seat.name for seat, _ in pages(full.ana).get(board).context["tiles"][0].seats]

    assert awaited() == ["Ana", "Ben", "Cy", "Operator"]
    admin.post("/people/", {"do": "active", "username": "ben"})
    assert awaited() == ["Ana", "Cy", "Operator"]
