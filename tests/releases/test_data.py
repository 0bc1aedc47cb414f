"""Whatever a release stored opens today, with the same content and the same scores."""

import gzip
import json

import pytest
import requests

from tests.releases import replies
from tests.releases.keeping import EXPORTS, kept_releases, read_json
from tests.stateful.world import without_ids
from tests.support.processes import Api

pytestmark = pytest.mark.services


@pytest.fixture(params=kept_releases(), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request, install):
    if request.param == "sqlite":
        return install()
    return install(DATABASE_URL=request.getfixturevalue("postgres").new_database())


def with_its_database(site, release):
    (site.folder / "data").mkdir()
    data = gzip.decompress((release / "database.sqlite3.gz").read_bytes())
    (site.folder / "data/fmea.sqlite3").write_bytes(data)
    return site


def logged_in(site, password):
    browser, url = requests.Session(), f"{site.url}/login/"
    browser.trust_env = False
    browser.get(url)
    form = {"username": "ana", "password": password}
    browser.post(url, form | {"csrfmiddlewaretoken": browser.cookies["csrftoken"]})
    return browser


def check_whole(site, release):
    site.serve("--workers", 1)
    about = json.loads((release / "release.json").read_text())
    api, old = Api(site.url, about["tokens"]["ana"]), read_json(release / "answers.json.gz")
    assert list(replies.lost(old, replies.answers(api, old))) == []

    browser = logged_in(site, about["password"])
    sessions = {each["name"]: each["id"] for each in old["projects/1/sessions/"]["results"]}
    boards = [f"sessions/{pk}/{page}" for pk in sessions.values() for page in ("", "discuss/")]
    for page in ("", "ranking/", "before-after/", "history/", "releases/compare/", *boards):
        assert (
            browser.get(f"{site.url}/projects/1/{page}", allow_redirects=False).status_code == 200
        )

    # No reply shows a blind ballot or a deleted row, so bring them to light.
    api.post(f"sessions/{sessions['Still blind']}/close/").raise_for_status()
    changes = api.get("projects/1/changes/?verb=delete&entity=cause").json()["results"]
    [deletion] = [change for change in changes if change["label"] == "R22"]
    api.post(f"projects/1/changes/{deletion['id']}/restore/").raise_for_status()
    for ref, belief in (("R9", "3-4"), ("R22", "5-6")):
        [rating] = api.get(f"projects/1/ratings/?ref={ref}").json()["results"]
        assert rating["belief"] == belief
    assert "Traceback" not in site.server.output


def test_its_database_is_migrated_in_place_and_then_moves_to_postgresql(
    release, install, postgres, tmp_path
):
    upgraded = with_its_database(install(), release)
    upgraded.run("migrate")
    upgraded.run("backup", tmp_path / "moved.zip")
    check_whole(upgraded, release)
    moved = install(DATABASE_URL=postgres.new_database())
    moved.run("restore", tmp_path / "moved.zip")
    check_whole(moved, release)


def test_its_backup_restores(release, site):
    site.run("restore", release / "backup.zip")
    check_whole(site, release)


def test_its_project_file_and_spreadsheets_import_as_they_did(release, site):
    site.serve("--workers", 1)
    api, old = site.api(), read_json(release / "imported.json.gz")
    made = {name: api.upload(release / name) for name in EXPORTS}
    new = {name: replies.results(api, project) for name, project in made.items()}
    assert list(replies.lost(without_ids(old), new)) == []
    again = api.get(f"projects/{made['project.json']}/export.json").json()
    assert list(replies.lost(json.loads((release / "project.json").read_bytes()), again)) == []
