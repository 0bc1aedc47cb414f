import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.projects.models import Project
from tests.support.teams import example_content, project_file


def upload(client, content):
    file = SimpleUploadedFile("project.json", json.dumps(content).encode())
    return client.post("/api/v1/projects/import/", {"file": file})


def test_an_imported_project_is_ranked_page_by_page(ana, api):
    client = api(ana)
    made = upload(client, example_content("radio"))
    assert (made.status_code, made.json()["warnings"]) == (201, [])
    first = client.get(
        f"/api/v1/projects/{made.json()['id']}/results/?wait=true&page_size=3"
    ).json()
    assert (first["count"], first["stale"], first["revision"]) == (22, False, 1)
    assert [row["ref"] for row in first["rows"]] == ["R10", "R5", "R15"]
    second = client.get(first["next"]).json()
    assert [row["scores"]["rpn"]["value"] for row in second["rows"]] == [400, 315, 168]


def test_a_wrong_file_creates_nothing(ana, api):
    reply = upload(api(ana), project_file({}, {}, {"severity": 11}))
    assert reply.status_code == 400
    assert reply.json()["field"] == "processes[0].failure_modes[2].severity"
    assert not Project.objects.exists()


@pytest.mark.parametrize("route", ["results/", "export.json"])
def test_members_read_and_others_do_not(team, api, client, route):
    assert api(team.vic).get(team.api + route).status_code == 200
    assert api(team.outsider).get(team.api + route).status_code == 404
    assert client.get(team.api + route).status_code == 401


@pytest.mark.parametrize("field", ["method", "stage", "page", "page_size"])
def test_a_wrong_parameter_is_named(team, api, field):
    reply = api(team.vic).get(f"{team.api}results/?{field}=nonsense")
    assert (reply.status_code, reply.json()["field"]) == (400, field)


def test_health_needs_no_login(db, client):
    assert client.get("/healthz").json()["status"] == "ok"
