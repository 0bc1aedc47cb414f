from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.exchange import jobs, storing
from apps.exchange.models import Job
from apps.projects.models import Project

SHEET = """\
ID,Step,Failure mode,Sev,Cause,Occ,Det,Action,Owner,Due,Supplier
R1,Weld,Crack,8,Cold weld,2,3,Preheat,Kim,2030-01-31,Acme
N2,,,,Dirt,4,5,,,,
"""
UNCLEAR = "Failure mode,Cause,X1,X2,X3\nCrack,Cold,8,2,3\n"


def file(text=SHEET):
    return SimpleUploadedFile("line 4.csv", text.encode())


def post(client, text=SHEET, **options):
    return client.post("/api/v1/projects/import/", {"file": file(text), **options})


def test_a_spreadsheet_becomes_a_project_with_its_actions_and_extra_columns(ana, api):
    project = Project.objects.get(pk=post(api(ana)).json()["id"])
    action = project.actions.get()
    assert (project.name, project.extra_columns) == ("line 4", ["Supplier"])
    assert (action.name, action.owner_name, action.due_date) == (
        "Preheat",
        "Kim",
        date(2030, 1, 31),
    )
    assert "Acme" in api(ana).get(f"/api/v1/projects/{project.pk}/export.csv").text


def test_the_route_asks_when_it_cannot_tell_and_takes_the_answer(ana, api):
    assert "cannot be told" in post(api(ana), UNCLEAR).json()["detail"]
    made = post(api(ana), UNCLEAR, column=["C=severity", "X2=occurrence", "E=detection"]).json()
    rows = api(ana).get(f"/api/v1/projects/{made['id']}/results/").json()["rows"]
    assert rows[0]["scores"]["rpn"]["value"] == 48


def test_appending_needs_a_facilitator_and_renames_only_refs_that_are_taken(team, api):
    assert post(api(team.ben), project=team.id).status_code == 403
    assert post(api(team.outsider), project=team.id).status_code == 404
    assert "R1 → R23" in post(api(team.ana), project=team.id).json()["warnings"][-1]
    assert team.refs()[-3:] == ["R22", "R23", "N2"]
    assert team.result("N2")["scores"]["rpn"]["value"] == 8 * 4 * 5


def test_an_import_that_breaks_half_way_leaves_nothing(ana, api, monkeypatch):
    real = storing.insert
    monkeypatch.setattr(
        storing, "insert", lambda m, r: 1 / 0 if m.__name__ == "Action" else real(m, r)
    )
    with pytest.raises(ZeroDivisionError):
        post(api(ana))
    assert not Project.objects.exists()


def test_an_accepted_upload_is_imported_once_and_only_its_owner_sees_it(team, pages):
    browser = pages(team.ana)
    preview = browser.post("/projects/import/", {"file": file()}).url
    assert pages(team.ben).get(preview).status_code == 404
    assert browser.get(preview).context["rows"] == 2
    for _ in range(2):
        browser.post(preview, {"accept": "", "name": "Line four"})
        jobs.run(Job.objects.get().pk)
    assert Project.objects.get(name="Line four").causes.count() == 2


def test_a_long_export_runs_as_a_job(team, pages, monkeypatch):
    monkeypatch.setattr("apps.web.exports.AT_ONCE_UP_TO_ROWS", 5)
    browser = pages(team.vic)
    job = browser.post(f"{team.url}export/", {"extension": "csv"}).url
    assert "The file is ready" in browser.get(job).text
    assert browser.get(f"{job}file").text.count("\r\n") == 23


def test_an_owner_with_a_members_name_is_that_member(ana, api):
    project = Project.objects.get(pk=post(api(ana), SHEET.replace("Kim", "ANA")).json()["id"])
    action = project.actions.get()
    assert (action.owner.user, action.owner_name) == (ana, "")
