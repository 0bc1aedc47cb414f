import json
import zipfile

from apps.exchange.downloads import Wanted, export
from tests.reviews.travelling import listed, welding
from tests.support.processes import Api
from tests.support.teams import EXAMPLES
from tests.support.writers import Writers


def tables(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: [json.loads(line) for line in archive.open(name)]
            for name in archive.namelist()
            if name.endswith("l")
        }


def test_a_backup_taken_while_people_write_restores_into_postgresql_and_back(
    install, postgres, full, tmp_path
):
    site, first, second, third = install(), *(tmp_path / f"{n}.zip" for n in range(3))
    site.serve()
    api, path = site.api(), tmp_path / "full.json"
    path.write_bytes(export(full.project, Wanted("json")))
    project = api.upload(path)
    api.put(
        "sessions/1/ratings/", json=[{"ref": "R1", "factor": "detection", "belief": "2-3"}]
    ).raise_for_status()
    link = (
        api.post(f"projects/{project}/invitations/", json={}).json()["link"].removeprefix(site.url)
    )
    with Writers(api, api.upload(EXAMPLES / "cans.json")) as writers:
        acknowledged = set(writers.acknowledged)
        site.run("backup", first)
        writers.progress()

    moved = install(DATABASE_URL=postgres.new_database())
    moved.run("restore", first)
    moved.run("backup", second)
    back = install()
    back.run("restore", second)
    back.run("backup", third)
    assert tables(first) == tables(second) == tables(third)

    moved.serve()
    same_token = Api(moved.url, api.headers["Authorization"].split()[1])
    assert acknowledged <= writers.stored(same_token)
    for route in (
        f"projects/{project}/export.json",
        "sessions/1/ratings/",
        f"projects/{project}/results/?wait=true",
    ):
        assert same_token.get(route).json() == api.get(route).json()
    assert same_token.get(moved.url + link).ok
    assert same_token.upload(EXAMPLES / "wire.json") == 3


def test_a_restore_overwrites_only_when_told_and_never_with_a_damaged_file(install, tmp_path):
    site, whole, damaged, after = install(), *(tmp_path / f"{n}.zip" for n in range(3))
    site.run("token", "ana", "--create")
    site.run("backup", whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(damaged, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, b"" if name == "accounts.token.jsonl" else source.read(name))
    site.run("token", "ben", "--create")
    assert "--replace" in site.run("restore", whole, check=False).stderr
    assert "Nothing was changed" in site.run("restore", damaged, "--replace", check=False).stderr
    site.run("token", "ben")
    site.run("restore", whole, "--replace")
    site.run("backup", after)
    assert tables(after) == tables(whole)


def test_a_backup_of_an_older_schema_is_migrated_after_it_is_restored(install, tmp_path):
    old, new = install(), install()
    old.run("token", "ana", "--create")
    old.run("migrate", "scoring", "zero")
    old.run("backup", tmp_path / "old.zip")
    new.run("restore", tmp_path / "old.zip")
    new.serve()
    api = new.api()
    assert (
        api.get(f"projects/{api.upload(EXAMPLES / 'cans.json')}/results/?wait=true").json()["count"]
        == 4
    )


def test_following_and_a_copy_that_is_away_survive_a_backup(install, postgres, tmp_path):
    site, moved = install(), install(DATABASE_URL=postgres.new_database())
    site.serve()
    api, path = site.api(), tmp_path / "tank.json"
    path.write_text(json.dumps(welding()))
    source = f"projects/{api.upload(path)}/"
    api.post(f"{source}releases/", json={})
    made = api.post(f"{source}copy/", json={"name": "Variant", "follow": True}).json()["id"]
    away = api.get(f"{source}export.csv?audience=customer").content
    site.run("backup", backup := tmp_path / "backup.zip")

    moved.run("restore", backup)
    moved.serve()
    api = Api(moved.url, api.headers["Authorization"].split()[1])
    back = {"file": ("back.csv", away.replace(b"Wet gas", b"Damp gas"))}
    review = api.post(f"{source}reviews/", files=back).json()
    renamed = [("R2", "cause", "changed", "Wet gas", "Wet gas", "Damp gas")]
    assert listed(review) == renamed
    api.post(f"{source}reviews/{review['id']}/apply/", json={}).raise_for_status()
    api.post(f"{source}releases/", json={})
    assert [each["behind"] for each in api.get(f"{source}followers/").json()] == [1]
    assert listed(api.post(f"projects/{made}/reviews/", json={}).json()) == renamed
